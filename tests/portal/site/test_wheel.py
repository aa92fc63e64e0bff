"""The built distribution, away from the checkout. It borrows this environment's libraries, so it needs no network."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from portal.version import VERSION
from tests.portal.site.visitors import Visitor
from tests.support import needs
from tests.support.processes import ROOT, Installation


def image_context(target):
    """What .dockerignore lets into the image, which must be enough to build from."""
    target.mkdir()
    for name in re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, target / name)
    return target


def install(source, folder):
    def run(*arguments):
        done = subprocess.run([sys.executable, "-m", *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    run("build", "--wheel", "--no-isolation", "--outdir", source / "dist", source)
    venv.create(folder, symlinks=True)
    (wheel,) = (source / "dist").iterdir()
    assert wheel.name.startswith(f"ackline-{VERSION}-")
    run("pip", "--python", folder / "bin" / "python", "install", "--no-index", "--no-deps", "--no-compile", wheel)
    # A folder named here is searched, but its own .pth files, which lead to the checkout, are not read.
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin" / "ackline"


def test_the_installed_wheel_serves_the_demo_with_styles_and_pdfs(tmp_path, monkeypatch):
    needs.pango()
    source = image_context(tmp_path / "source")
    script = install(source, tmp_path / "venv")
    shutil.rmtree(source)
    monkeypatch.chdir(tmp_path)
    installation = Installation(tmp_path, PYTHONPATH="")
    installation.command = lambda *arguments: [script, *arguments]
    where = [script.with_name("python"), "-c", "import portal; print(portal.__file__)"]
    assert Path(subprocess.check_output(where, env=installation.environment, text=True)).is_relative_to(tmp_path)
    assert installation.run("--version").stdout == f"{VERSION}\n"

    with installation.serving("demo") as (url, server):
        admin = Visitor(url)
        home = admin.post("/demo/enter/admin/", follow_redirects=True)
        assert home.status_code == 200
        assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', home.text)
        assert {"/static/css/ackline.css", "/static/js/ackline.js"} <= set(assets)
        assert {asset: admin.get(asset).status_code for asset in assets} == dict.fromkeys(assets, 200)
        assert admin.get("/confirmations/1/").content.startswith(b"%PDF-")
        server.terminate()
        assert server.wait(60) == 0
    assert "Traceback" not in (tmp_path / "server.log").read_text()
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["demo"]
