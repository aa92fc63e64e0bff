"""pyproject.toml against what the source imports. A library that only comes with another may stop coming."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, version

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.processes import ROOT
from tests.support.source import source_files

DECLARED = [
    Requirement(each) for each in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
]


def imported_packages():
    for path in source_files().values():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_library_that_is_imported_is_declared():
    ours = {name.partition(".")[0] for name in source_files()}
    libraries = set(imported_packages()) - ours - sys.stdlib_module_names
    declared = {canonicalize_name(each.name) for each in DECLARED}
    providers = packages_distributions()
    assert "django" in libraries
    assert [name for name in libraries if declared.isdisjoint(map(canonicalize_name, providers[name]))] == []


def test_the_versions_that_are_tested_lie_within_the_declared_bounds():
    wanted = [each for each in DECLARED if not each.marker or each.marker.evaluate()]
    assert [str(each) for each in wanted if version(each.name) not in each.specifier] == []
