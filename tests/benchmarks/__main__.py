"""Runs the benchmarks and prints each figure beside its target. Exits with 1 if one is missed."""

import argparse
import importlib
import os
import platform
import sys

NAMES = (
    "reading",
    "ingest",
    "large_file",
    "worst_shapes",
    "against_release",
    "saving",
    "pages",
    "submitting",
    "layouts",
    "items",
    "pdf",
    "load",
    "as2",
    "silent_server",
    "kills",
    "stories",
)


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--stories", type=int, default=2000, metavar="COUNT", help="how many to tell (default: 2000)")
    arguments = parser.parse_args()
    names = arguments.names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"unknown benchmark: {', '.join(sorted(unknown))}")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    missed = 0
    for name in names:
        module = importlib.import_module(f"tests.benchmarks.{name}")
        print(f"\n{module.__doc__.splitlines()[0]}", flush=True)
        for figure in module.run(arguments.stories) if name == "stories" else module.run():
            missed += not figure.is_met
            print(f"  {figure}", flush=True)
    sys.exit(1 if missed else 0)


main()
