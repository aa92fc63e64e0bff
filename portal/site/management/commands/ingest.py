import json
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.db import transaction
from pydantic import BaseModel

from portal.console.sample import save_profile, with_kept_samples
from portal.core.errors import Refusal
from portal.core.formats import counted
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, InboundFile
from portal.partners.actors import COMMAND_LINE
from portal.partners.events import Event
from portal.partners.models import AuditEvent, find_profile
from portal.partners.partnerships import Terms
from portal.partners.profiles import DEFAULT, NAME_PATTERN, Profile, shipped_profiles
from portal.partners.stored_profiles import newest_revision, read_profile
from portal.site.management import base
from portal.stock.answering import running

_LONG_IMPORT = 200


def setting(text: str) -> tuple[str, Any]:
    """A list or a table is given as JSON. A field's value is always text."""
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f'"{text}" is not KEY=VALUE')
    key = key.strip()
    if not _takes_json(key):
        return key, value
    try:
        return key, json.loads(value)
    except (ValueError, RecursionError):
        raise ArgumentTypeError(f'{key} takes JSON, such as ["EA", "CA"] or {{"later": "IA"}}') from None


def _takes_json(key: str) -> bool:
    table, point, _ = key.partition(".")
    if point:
        return table in ("layout", "tables", "fields")
    return key in Profile.model_fields and isinstance(Profile.model_fields[key].default, tuple | dict | BaseModel)


def _profile_name(given: str) -> str:
    """A file's profile is stored: as a new one, or as the next revision of its namesake."""
    if given in shipped_profiles() or (re.fullmatch(NAME_PATTERN, given) and not Path(given).is_file()):
        return given
    data = base.read_file(Path(given))
    try:
        profile = read_profile(data)
        shipped = shipped_profiles().get(profile.name)
        if profile != shipped:
            if replaces := newest_revision(profile.name):
                profile = with_kept_samples(profile, find_profile(profile.name))
            save_profile(profile, replaces=replaces, by=COMMAND_LINE)
    except Refusal as refusal:
        raise Refusal(f"Cannot use {given} as a profile:", *refusal.reasons) from None
    return profile.name


class Command(base.Command):
    help = "Takes files into the inbox and applies them. Exits with 1 if anything was held or refused."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
        parser.add_argument("--create-partners", action="store_true", help="open a partnership for an unknown sender")
        parser.add_argument(
            "--profile",
            metavar="NAME|FILE",
            help="the profile of the partnerships that it creates; a TOML or JSON file is stored",
        )
        parser.add_argument(
            "--setting",
            metavar="KEY=VALUE",
            type=setting,
            action="append",
            default=[],
            help="a setting for them; JSON for a list or a table",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        terms = None
        if options["create_partners"]:
            # A profile is not stored if its settings are then refused.
            with transaction.atomic():
                terms = Terms.checked(_profile_name(options["profile"] or DEFAULT), dict(options["setting"]))
        elif options["profile"] or options["setting"]:
            raise CommandError(
                "--profile and --setting shape new partnerships, so they need --create-partners.", returncode=2
            )
        files = []
        clean = True
        for path in options["files"]:
            try:
                data = base.read_file(path)
                files.append(
                    inbox.ingest(
                        data, path.name, channel="command", by=COMMAND_LINE, new_partners=terms, progress=self._progress
                    )
                )
            except Refusal as refusal:
                clean = False
                self.stderr.write(f"{path.name}: refused. {refusal}")
        running.run_for_files([file.pk for file in files])
        # Reported last, because a later file can release what an earlier one left held.
        if not all([clean, *map(self._report, files)]):
            sys.exit(1)

    def _progress(self, done: int, total: int) -> None:
        if total > _LONG_IMPORT and self.stderr.isatty():
            self.stderr.write(f"\rRead {done:,} of {total:,} documents", str, ending="\n" if done == total else "")

    def _report(self, file: InboundFile) -> bool:
        clean = True
        for document in (
            file.documents.order_by("position").only("file", "kind", "reference", "status", "reason").iterator()
        ):
            if document.status == InboundDocument.Status.HELD:
                clean = False
                self.stderr.write(f"{file.name}: {document}: held. {document.reason}")
            else:
                self.stdout.write(f"{file.name}: {document}: {document.status}")
        threads = file.documents.values("thread")
        for event in AuditEvent.objects.filter(
            action=Event.ORDER_INCOMPLETE, subject__in=threads, at__gte=file.received_at
        ):
            reference = file.documents.filter(thread=event.subject).values_list("reference", flat=True).first()
            self.stderr.write(f"{file.name}: PO {reference} needs an admin before it is answered. {event.summary}")
        answered = AuditEvent.objects.filter(action=running.ANSWERED, subject__in=threads, at__gte=file.received_at)
        if count := answered.count():
            self.stdout.write(f"{file.name}: {counted(count, 'order')} answered from the item list")
        return clean
