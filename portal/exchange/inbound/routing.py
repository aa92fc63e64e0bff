"""Finds the one partnership that a document belongs to."""

from collections.abc import Sequence
from contextlib import suppress

from django.db import IntegrityError, transaction

from portal.core import stored_json
from portal.exchange.arrivals import Cause
from portal.exchange.document_types import DOCUMENT_TYPES, Forwarder, Origin, Parcel
from portal.exchange.models import InboundFile, Transport
from portal.partners.actors import SYSTEM
from portal.partners.models import Partnership
from portal.partners.partnerships import Side, Terms, open_partnership


class Unroutable(Exception):
    def __init__(self, cause: Cause, reason: str, partnership: Partnership | None = None) -> None:
        super().__init__(reason)
        self.cause = cause
        self.partnership = partnership


def buyers_of(mailbox_id: int) -> list[int]:
    """A file in a folder may speak only for the buyers whose transports watch it."""
    return list(Partnership.objects.filter(transport__mailbox=mailbox_id).values_list("buyer_id", flat=True))


class Router:
    """Serves one run of one file, and asks the database once for each pair of ids."""

    def __init__(self, file: InboundFile) -> None:
        self.allowed_buyers = file.allowed_buyers
        self.from_mailbox = file.mailbox_id is not None
        self.by_as2 = file.channel == Transport.Kind.AS2
        if file.mailbox_id:
            # A partnership may have been added to the folder since the file was held.
            self.allowed_buyers = sorted({*self.allowed_buyers, *buyers_of(file.mailbox_id)})
        self.terms = None if file.new_partner_terms is None else stored_json.load(Terms, file.new_partner_terms)
        self._known: dict[tuple[tuple[str, str], tuple[str, str]], list[Partnership]] = {}
        self._forwarders: dict[tuple[str, int], Forwarder] = {}

    def candidates(self, origin: Origin) -> list[Partnership]:
        """The partnerships under the envelope's ids that this file may speak for."""
        address = (origin.sender, origin.receiver)
        if address not in self._known:
            found = Partnership.objects.select_related("buyer", "supplier").filter(
                buyer_isa_id=origin.sender[1], supplier_isa_id=origin.receiver[1]
            )
            if self.allowed_buyers is not None:
                found = found.filter(buyer_id__in=self.allowed_buyers)
            self._known[address] = list(found.order_by("id"))
        qualifiers = (origin.sender[0], origin.receiver[0])
        return [
            each
            for each in self._known[address]
            if origin.any_qualifier or (each.buyer_qualifier, each.supplier_qualifier) == qualifiers
        ]

    def route(self, parcel: Parcel, assigned: int | None = None) -> Partnership:
        """`assigned` is the id of the partnership that an admin gave the document to."""
        if assigned:
            partnership = Partnership.objects.select_related("buyer", "supplier").get(pk=assigned)
        else:
            partnership = self._forwarded(parcel, self._addressee(parcel))
        if partnership.state == Partnership.State.PAUSED:
            raise Unroutable(Cause.NOT_LIVE, f"The partnership of {partnership} is paused.", partnership)
        if partnership.state == Partnership.State.TEST and parcel.origin.usage == "P":
            reason = f"This is a production document, but the partnership of {partnership} is still in test."
            raise Unroutable(Cause.NOT_LIVE, reason, partnership)
        return partnership

    def _addressee(self, parcel: Parcel) -> Partnership:
        matches = self._matches(parcel) or self._open(parcel)
        if len(matches) > 1:
            names = ", ".join(str(match.supplier) for match in matches[:5])
            reason = f"It could be for several suppliers ({names}), and no single vendor number says which."
            raise Unroutable(Cause.UNKNOWN_SENDER, reason)
        if not matches:
            raise self._unknown(parcel)
        return matches[0]

    def _forwarded(self, parcel: Parcel, addressee: Partnership) -> Partnership:
        """The buyer's system does not know that an order was moved, so its documents follow the order."""
        forwarder = getattr(DOCUMENT_TYPES.get(parcel.kind), "forwarder", None)
        if forwarder is None or parcel.reading.value is None:
            return addressee
        key = (parcel.kind, addressee.pk)
        if key not in self._forwarders:
            self._forwarders[key] = forwarder(addressee)
        return self._forwarders[key](parcel) or addressee

    def _matches(self, parcel: Parcel) -> Sequence[Partnership]:
        candidates = self.candidates(parcel.origin)
        numbers = parcel.reading.vendor_numbers
        if numbers:
            named = [each for each in candidates if each.vendor_number in numbers]
            return named or [each for each in candidates if not each.vendor_number]
        choose = getattr(DOCUMENT_TYPES.get(parcel.kind), "choose", None)
        if len(candidates) > 1 and choose and (chosen := choose(parcel, candidates)):
            return list(chosen)
        return [each for each in candidates if not each.vendor_number] or candidates

    def _open(self, parcel: Parcel) -> Sequence[Partnership]:
        origin = parcel.origin
        reading = parcel.reading
        if not self.terms or not getattr(DOCUMENT_TYPES.get(parcel.kind), "opens_partnerships", False):
            return []
        if any(len(q) > 4 or len(isa_id) > 35 for q, isa_id in (origin.sender, origin.receiver)):
            return []
        # Where these ids already serve suppliers told apart by vendor number, so is the new one.
        number = reading.vendor_numbers[0][:80] if self.candidates(origin) else ""
        buyer = Side(*origin.sender, reading.buyer_name)
        supplier = Side(*origin.receiver, reading.supplier_name)
        # Another file may have opened it a moment ago; either way it is there to be found.
        with suppress(IntegrityError), transaction.atomic():
            open_partnership(buyer, supplier, self.terms, vendor_number=number, by=SYSTEM)
        del self._known[origin.sender, origin.receiver]
        return self._matches(parcel)

    def _unknown(self, parcel: Parcel) -> Unroutable:
        sender, receiver = (":".join(side) for side in (parcel.origin.sender, parcel.origin.receiver))
        numbers = parcel.reading.vendor_numbers
        vendor = f" and vendor number {numbers[0]}" if numbers and self.candidates(parcel.origin) else ""
        address = f"sender {sender} with receiver {receiver}{vendor}"
        if self.from_mailbox:
            return self._stranger_in_folder(parcel.origin, address)
        if self.by_as2:
            return self._stranger_by_as2(parcel.origin, address)
        if self.allowed_buyers is not None:
            return Unroutable(Cause.NOT_ALLOWED, f"None of your organisation's partnerships has {address}.")
        return Unroutable(
            Cause.UNKNOWN_SENDER, f"Unknown sender: no partnership has {address}. Add it, then run this again."
        )

    def _stranger_by_as2(self, origin: Origin, address: str) -> Unroutable:
        problem = f"It came by AS2, and no partnership on that connection has {address}."
        owners = Partnership.objects.filter(buyer_qualifier=origin.sender[0], buyer_isa_id=origin.sender[1])
        if owners.filter(buyer_id__in=self.allowed_buyers).exists():
            return Unroutable(Cause.UNKNOWN_SENDER, f"{problem} Add it, then run this again.")
        advice = (
            "Ask the partner why it sent it. If the partner may send orders as that buyer, "
            "choose “Share a connection” on the AS2 page of that buyer's partnership."
        )
        return Unroutable(Cause.NOT_ALLOWED, f"{problem} {advice}")

    def _stranger_in_folder(self, origin: Origin, address: str) -> Unroutable:
        """Whoever can write to a folder can speak for every buyer that uses it, so sharing is never plain advice."""
        problem = f"No partnership that uses this folder has {address}."
        owners = Partnership.objects.filter(buyer_qualifier=origin.sender[0], buyer_isa_id=origin.sender[1])
        if not (owner := owners.select_related("buyer").order_by("id").first()):
            caution = "Whoever can write to this folder could then send orders in that buyer's name."
            advice = "Add it here only if this is a VAN's or a gateway's folder, and you expect that sender."
            return Unroutable(Cause.UNKNOWN_SENDER, f"{problem} {advice} {caution}")
        if owners.filter(buyer_id__in=self.allowed_buyers).exists():
            return Unroutable(Cause.UNKNOWN_SENDER, f"{problem} Add it, then run this again.")
        warning = (
            f"That sender id belongs to {owner.buyer}, whose documents do not come this way: "
            "the file may be misdirected or forged. Ask the folder's owner where it came from. "
            f"Sharing the folder would let whoever can write to it send orders as {owner.buyer}."
        )
        return Unroutable(Cause.NOT_ALLOWED, f"{problem} {warning}")
