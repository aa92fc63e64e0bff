"""What the template formatter does not check."""

import re

from tests.support.processes import ROOT

LONGEST_LINE = 200
# An element whose class shows line breaks, with what it holds.
SHOWS_BREAKS = re.compile(r'<(\w+)\s[^<>]*class="[^"]*\b(?:prose|typed)\b(?!\.)[^"]*"[^>]*>(.*?)</\1>', re.DOTALL)


def templates():
    found = {str(path.relative_to(ROOT)): path.read_text() for path in (ROOT / "templates").rglob("*.*")}
    assert found
    return found


def test_no_template_line_is_too_long_to_read():
    too_long = [
        f"{name}:{number}"
        for name, text in templates().items()
        for number, line in enumerate(text.splitlines(), start=1)
        if len(line) > LONGEST_LINE
    ]
    assert too_long == []


def test_no_template_is_wrapped_where_the_reader_would_see_the_break():
    """To mend one, give the element the class `wraps`, and put the typed text alone in a `<span class="prose">`."""
    elements = [(name, match[2]) for name, text in templates().items() for match in SHOWS_BREAKS.finditer(text)]
    assert elements
    assert [(name, content) for name, content in elements if "\n" in content] == []
