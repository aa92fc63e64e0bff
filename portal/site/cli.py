"""The `ackline` command."""

import os
import sys
import textwrap

from portal.site.garbage_collection import collect_less_often
from portal.version import VERSION

_HELP_WORDS = ("help", "--help", "-h")
_VERSION_WORDS = ("version", "--version")
_PRODUCT_PACKAGES = ("portal", "acknowledgments", "changeorders")


def main() -> None:
    try:
        _run()
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has gone, as in `ackline held | head`. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def _run() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.site.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    arguments = sys.argv[2:]
    # Django would answer each of these with its own version.
    if command in _VERSION_WORDS or arguments == ["--version"]:
        print(VERSION)
        return
    if command == "demo":
        # Settings choose the data folder, so they must know before Django starts.
        os.environ["ACKLINE_DEMO"] = "1"
        # Celery reads the first by itself; the others would turn away a visitor on loopback.
        for name in ("CELERY_BROKER_URL", "ACKLINE_URL", "ACKLINE_ALLOWED_HOSTS"):
            os.environ.pop(name, None)

    # Before the imports, which make most of a short command's objects.
    collect_less_often()
    import django
    from django.core.management import execute_from_command_line, get_commands

    django.setup()
    if command in _HELP_WORDS and not arguments:
        print(_overview())
        return
    if command not in (*get_commands(), *_HELP_WORDS):
        print(f"Unknown command: {command}. `ackline help` lists them.", file=sys.stderr)
        sys.exit(2)
    try:
        execute_from_command_line(["ackline", *sys.argv[1:]])
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        sys.exit(130)


def _overview() -> str:
    from django.core.management import get_commands

    own = _product_commands()
    width = max(map(len, own))
    others = ", ".join(sorted(get_commands().keys() - own.keys()))
    return "\n".join(
        [
            f"Ackline {VERSION}. `ackline help COMMAND` shows a command's options.",
            "",
            "Commands:",
            *(f"  {name:{width}}  {summary}" for name, summary in own.items()),
            "",
            "From Django and other libraries:",
            textwrap.fill(others, width=100, initial_indent="  ", subsequent_indent="  "),
        ]
    )


def _product_commands() -> dict[str, str]:
    """Each command's help, by name."""
    from django.core.management import get_commands, load_command_class

    summaries = {}
    for name, app in sorted(get_commands().items()):
        if app.partition(".")[0] not in _PRODUCT_PACKAGES:
            continue
        command = load_command_class(app, name)
        # One that only adjusts a command of Django's, as `flush` does, has no help of its own.
        if "help" in vars(type(command)):
            summaries[name] = command.help
    return summaries
