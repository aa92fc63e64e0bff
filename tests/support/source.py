"""Finds the product's source files."""

from tests.support.processes import ROOT

PACKAGES = ("portal", "acknowledgments", "changeorders")


def source_files():
    """By module name, without the migrations."""
    files = sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return {_module_name(path): path for path in files if "migrations" not in path.relative_to(ROOT).parts}


def _module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
