"""An admin sets, changes or removes a partnership's transport."""

import posixpath
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.utils import timezone

from portal.core.errors import Refusal
from portal.exchange.arrivals import Cause
from portal.exchange.inbound import inbox
from portal.exchange.models import InboundDocument, Mailbox, Transport
from portal.exchange.outbound import dispatch
from portal.exchange.transports.encryption import Secrets, seal, unseal
from portal.exchange.transports.failures import TransportFailure
from portal.exchange.transports.folders import explained, permitted_path
from portal.partners import audit
from portal.partners.actors import Actor
from portal.partners.models import Partnership

FIELDS = {
    "folder": ("incoming_folder", "outgoing_folder", "delete_after_reading", "write_final_name"),
    "sftp": (
        *("host", "port", "username", "outgoing_username", "host_fingerprint"),
        *("incoming_folder", "outgoing_folder", "delete_after_reading", "write_final_name"),
    ),
    "webhook": ("url", "payload"),
    "as2": ("url", "as2_own_id", "as2_partner_id"),
}


def transport_of(partnership: Partnership) -> Transport | None:
    return Transport.objects.select_related("mailbox").filter(partnership=partnership).first()


def other_buyers_in_mailbox(transport: Transport) -> list[str]:
    """Whoever can write to its incoming folder can speak for these too."""
    sharing = Partnership.objects.filter(transport__mailbox=transport.mailbox_id or 0)
    others = sharing.exclude(buyer=transport.partnership.buyer_id)
    return sorted(set(others.values_list("buyer__name", flat=True)))


@transaction.atomic
def configure(
    partnership: Partnership,
    kind: str,
    *,
    by: Actor,
    password: str = "",
    private_key: str = "",
    outgoing_password: str = "",
    outgoing_private_key: str = "",
    **values: Any,
) -> Transport:
    """`values` are the kind's FIELDS. With no password and no key, those saved for the same account stay."""
    by.require_admin()
    old = Transport.objects.select_for_update().filter(partnership=partnership).first()
    new = Transport(partnership=partnership, kind=kind, claimed_until=old.claimed_until if old else None, **values)
    if kind in (Transport.Kind.FOLDER, Transport.Kind.SFTP):
        _prepare_folders(new)
    secrets = _secrets(old, new, Secrets(password, private_key))
    sending = _sending_secrets(old, new, Secrets(outgoing_password, outgoing_private_key))
    new.sealed_secrets = seal(
        replace(secrets, outgoing_password=sending.password, outgoing_private_key=sending.private_key)
    )
    new.save()
    after = {**_settings(new), "secretsChanged": any((password, private_key, outgoing_password, outgoing_private_key))}
    summary = f"Set the transport of {partnership}: {new}"
    audit.record(by, "transport.changed", partnership.subject, summary, before=old and _settings(old), after=after)
    Mailbox.objects.filter(pk=new.mailbox_id or 0).update(
        next_poll_at=timezone.now(), failures=0, problem="", failing_since=None, read_as=partnership
    )
    if new.mailbox_id:
        strangers = InboundDocument.objects.filter(cause__in=(Cause.UNKNOWN_SENDER, Cause.NOT_ALLOWED))
        inbox.wake(strangers.filter(file__mailbox=new.mailbox_id))
    dispatch.hurry(partnership)
    return new


@transaction.atomic
def remove(partnership: Partnership, *, by: Actor) -> None:
    """What is still undelivered then waits for the buyer to collect it."""
    by.require_admin()
    if old := transport_of(partnership):
        summary = f"Removed the transport of {partnership}"
        audit.record(by, "transport.removed", partnership.subject, summary, before=_settings(old))
        old.delete()


def trust_host(transport: Transport, fingerprint: str, *, by: Actor) -> Transport:
    values = {name: getattr(transport, name) for name in FIELDS["sftp"]} | {"host_fingerprint": fingerprint}
    return configure(transport.partnership, transport.kind, by=by, **values)


@transaction.atomic
def signing_secret(transport: Transport, *, renew: bool, by: Actor) -> str:
    """The receiver needs it, so an admin may read it, on the record."""
    by.require_admin()
    secrets = _readable(transport)
    if renew or not secrets.signing_secret:
        secrets = _with_signing_secret(Secrets())
        transport.sealed_secrets = seal(secrets)
        transport.save(update_fields=["sealed_secrets"])
    action, verb = ("transport.secret_renewed", "Renewed") if renew else ("transport.secret_shown", "Viewed")
    audit.record(by, action, transport.partnership.subject, f"{verb} the webhook secret of {transport.partnership}")
    return secrets.signing_secret


def _prepare_folders(transport: Transport) -> None:
    if not transport.incoming_folder and not transport.outgoing_folder:
        raise Refusal("Give an incoming folder, an outgoing folder, or both.")
    try:
        incoming = _address(transport, transport.username, transport.incoming_folder)
        outgoing = _address(transport, transport.outgoing_username or transport.username, transport.outgoing_folder)
        # Ackline would take its own replies in again before the buyer saw them.
        watched = Mailbox.objects.filter(address=outgoing).filter(
            transports__in=Transport.objects.exclude(pk=transport.pk)
        )
        if incoming == outgoing or watched.exists():
            raise Refusal("The outgoing folder is one that Ackline reads from. Give each direction its own folder.")
        if transport.kind == Transport.Kind.FOLDER:
            for text in filter(None, (transport.incoming_folder, transport.outgoing_folder)):
                with explained(f"make the folder {text}"):
                    permitted_path(text).mkdir(parents=True, exist_ok=True)
    except TransportFailure as failure:
        raise Refusal(str(failure)) from None
    transport.mailbox = Mailbox.objects.get_or_create(address=incoming)[0] if incoming else None


def _address(transport: Transport, username: str, folder: str) -> str:
    if not folder:
        return ""
    if transport.kind == Transport.Kind.FOLDER:
        return str(permitted_path(folder))
    return f"sftp://{username}@{transport.host.lower()}:{transport.port}/{posixpath.normpath(folder)}"


def _secrets(old: Transport | None, new: Transport, given: Secrets) -> Secrets:
    # A saved password is never sent to another server than the one it was entered for.
    same = old and (old.kind, old.host, old.port, old.username) == (new.kind, new.host, new.port, new.username)
    kept = _readable(old) if old and same else Secrets()
    if new.kind == Transport.Kind.WEBHOOK:
        return kept if kept.signing_secret else _with_signing_secret(kept)
    secrets = kept if given == Secrets() else given
    if new.kind == Transport.Kind.SFTP and not (secrets.password or secrets.private_key):
        raise Refusal(f"Give a password or a private key for {new.username} at {new.host}.")
    return secrets


def _sending_secrets(old: Transport | None, new: Transport, given: Secrets) -> Secrets:
    """The password and key of the separate account for sending, if there is one."""
    if not new.outgoing_username:
        if given != Secrets():
            raise Refusal("Give the user name for sending too, or leave its password and key empty.")
        return given
    same = old and (old.host, old.port, old.outgoing_username) == (new.host, new.port, new.outgoing_username)
    if old and same and given == Secrets():
        kept = _readable(old)
        given = Secrets(kept.outgoing_password, kept.outgoing_private_key)
    if given == Secrets():
        raise Refusal(f"Give a password or a private key for {new.outgoing_username} at {new.host}.")
    return given


def _readable(transport: Transport) -> Secrets:
    try:
        return unseal(transport.sealed_secrets)
    except TransportFailure:
        return Secrets()


def _with_signing_secret(secrets: Secrets) -> Secrets:
    from portal.exchange.transports.webhook import new_signing_secret

    return replace(secrets, signing_secret=new_signing_secret())


def _settings(transport: Transport) -> dict[str, Any]:
    """For the audit log. Only the host of a webhook's address, whose path may be a secret."""
    values = {name: getattr(transport, name) for name in FIELDS[transport.kind]}
    if transport.url:
        values["url"] = "/".join(transport.url.partition("?")[0].split("/")[:3])
    return {"kind": transport.kind, **values}
