"""A PDF made with no fonts but those that deploy/Dockerfile installs."""

import re
import subprocess
import sys

from tests.support import needs
from tests.support.processes import ROOT, Installation

_NAMES = "Größe Łódź Москва 上海五金 締め具 나사 شركة המפעל บริษัท पेंच"
# WeasyPrint warns of each character that it draws as a box.
_LAY_OUT = """
import sys
import logging; logging.basicConfig()
from pathlib import Path
from acknowledgments.pdf.layout import lay_out
document = lay_out(f"<p>{sys.argv[1]}</p><p><b>{sys.argv[1]}</b></p>", Path("static/css/confirmation.css").read_text())
Path(sys.argv[2]).write_bytes(document.write_pdf())
"""


def font_settings(folder):
    files = []
    for package in re.findall(r"\bfonts-[\w-]+", (ROOT / "deploy" / "Dockerfile").read_text()):
        listed = subprocess.run([needs.program("dpkg"), "--listfiles", package], capture_output=True, text=True)
        if listed.returncode:
            needs.missing(f"{package} is not installed")
        files += re.findall(r"^/.+\.(?:ttf|ttc|otf)$", listed.stdout, re.MULTILINE)
    (folder / "fonts").mkdir()
    for file in files:
        (folder / "fonts" / file.rpartition("/")[2]).symlink_to(file)
    settings = folder / "fonts.conf"
    settings.write_text(f"<fontconfig><dir>{folder}/fonts</dir><cachedir>{folder}/cache</cachedir></fontconfig>")
    return str(settings)


def test_chinese_arabic_thai_and_other_scripts_print_without_boxes(tmp_path):
    needs.pango()
    environment = Installation(tmp_path, FONTCONFIG_FILE=font_settings(tmp_path)).environment
    # The last is a private character, which no font has: it shows that a box would be noticed.
    command = [sys.executable, "-c", _LAY_OUT, f"{_NAMES} \U0010fff0", tmp_path / "names.pdf"]
    done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, check=True)
    assert set(re.findall(r"\.notdef glyph .* \((U\+\w+)\)", done.stderr)) == {"U+10FFF0"}
