"""A profile says, as data, what one buyer's system accepts.

The answer form, the 855 writer and the checker all read the same profile.
"""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError, field_validator

from portal.core.errors import Refusal
from portal.partners.layouts.model import Layouts
from portal.partners.layouts.parsing import parse_layouts
from portal.x12.definitions.segments import SEGMENTS
from portal.x12.definitions.sets import RELEASES

Choice = Literal["accepted", "backordered", "rejected", "substituted", "onHold"]
Extra = Literal["BAK05", "BAK08", "BAK09", "CUR", "REF", "FOB", "SAC", "ITD", "DTM", "N9", "N1", "PID", "SDQ"]
Code = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]{2}$")]
Tolerance = Annotated[Decimal, Field(ge=0, le=100)] | None

# The settings that say what a buyer means by a change that has two meanings.
CHANGE_MEANINGS = ("partial_delete", "partial_cancel", "other_unit", "order_lines_in_change", "resent_change")
DEFAULT = "generic"
# Unlike the other status codes it stands in POC02, and the ACKs below it give the promise that stands.
REFUSED_CHANGE = "RC"
NAME_PATTERN = r"^[a-z0-9][a-z0-9-]{0,49}$"
MOST_SAMPLES = 10
SAMPLE_LENGTH = 60_000
_SampleText = Annotated[str, StringConstraints(pattern=r"^ST[^\n\x00][^\x00]*$", max_length=SAMPLE_LENGTH)]


class _Data(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class StatusCodes(_Data):
    """ACK01 for each kind of answer."""

    accepted: Code = "IA"
    later: Code = "DR"
    quantity: Code = "IQ"
    price: Code = "IP"
    substituted: Code = "IS"
    backordered: Code = "IB"
    rejected: Code = "IR"
    on_hold: Code = "IH"
    deleted: Code = "ID"
    change_refused: Code = REFUSED_CHANGE


class SamplePair(_Data):
    """A buyer's sample 850 and 855, each from ST to SE with one segment a line.

    `meanings` gives the status of a code in ACK01. The rest is from the reply's envelope, if it had one.
    """

    order: _SampleText
    reply: _SampleText
    meanings: dict[str, Literal["accepted", "backordered", "rejected", "onHold"]] = {}
    day: str = ""
    version: str = ""
    delimiters: str = ""


class Profile(_Data):
    """docs/profiles.md explains each field."""

    name: Annotated[str, StringConstraints(pattern=NAME_PATTERN)]
    title: Annotated[str, StringConstraints(min_length=1, max_length=100)]
    description: str = ""
    revision: int = 1

    # What a rep may say
    actions: Annotated[tuple[Choice, ...], Field(min_length=1)] = (
        *("accepted", "backordered", "rejected", "substituted", "onHold"),
    )
    allow_more_than_ordered: bool = True
    require_price: bool = False
    require_backorder_date: bool = False
    list_price: bool = False
    units: tuple[Code, ...] = ()
    warn_price_increase: bool = False
    warn_reopened_line: bool = False
    warn_revision_after_hours: Annotated[int, Field(gt=0)] | None = None
    soft_reject_limit: Annotated[int, Field(ge=2, le=10)] | None = None
    hard_reject_limit: Annotated[int, Field(ge=2, le=10)] | None = None
    reject_gap_hours: Annotated[int, Field(gt=0)] | None = None

    # How it is written
    codes: StatusCodes = StatusCodes.model_construct()
    reason_codes: dict[str, Code] = {}
    code_meanings: dict[Code, str] = {}
    acknowledgment_type: Literal["status", "quantity-and-price"] = "status"
    revised_purpose: Code = "05"
    price_in: Literal["PO104", "CTP03"] = "PO104"
    price_basis: Code | Literal[""] = ""
    price_digits: Annotated[int, Field(ge=4, le=17)] = 17
    id_types: tuple[Code, ...] = ()
    most_ids: Annotated[int, Field(ge=1, le=10)] = 10
    extras: tuple[Extra, ...] = (
        *("BAK05", "BAK08", "BAK09", "CUR", "REF", "FOB", "SAC", "ITD", "DTM", "N9", "N1", "PID"),
    )
    closed: bool = False
    other_codes: tuple[Code, ...] = ()
    require_lines: bool = False

    # The reply as data, which `portal.partners.layouts` reads. `field` holds a partnership's values of `fields`.
    layout: dict[str, Any] = {}
    tables: dict[str, Any] = {}
    fields: dict[str, Any] = {}
    field: dict[str, str] = {}
    file_name: str = ""
    samples: Annotated[tuple[SamplePair, ...], Field(max_length=MOST_SAMPLES)] = ()

    # The envelope
    version: str = ""
    delimiters: str = "*>~^"
    line_breaks: bool = True
    ascii_only: bool = True
    send_997: bool = True
    expect_997: bool = True

    # The order's life
    choreography: Literal["open", "strict"] = "open"
    change_reply: Literal["865", "855", "none"] = "865"
    change_quantity: Literal["auto", "new", "old-new", "old-delta"] = "auto"
    partial_delete: Literal["ask", "line", "quantity"] = "ask"
    partial_cancel: Literal["ask", "order", "lines"] = "ask"
    other_unit: Literal["ask", "same-price", "convert"] = "ask"
    order_lines_in_change: Literal["ask", "apply", "ignore"] = "ask"
    resent_change: Literal["ask", "repeat", "new"] = "ask"
    portal_change_reply: Literal["855", "865", "none"] = "855"
    tolerance_price_percent: Tolerance = None
    tolerance_quantity_percent: Tolerance = None
    tolerance_days_late: Annotated[int, Field(ge=0, le=365)] | None = None

    # What would otherwise be held
    on_altered_order: Literal["ask", "replacement", "new", "cancel", "dismiss"] = "ask"
    on_blanket_release: Literal["ask", "replacement", "new", "dismiss"] = "ask"
    on_new_release: Literal["ask", "replacement", "change", "new", "dismiss"] = "ask"
    on_partial_change: Literal["ask", "change", "replacement", "dismiss"] = "ask"
    on_unknown_replacement: Literal["ask", "new", "dismiss"] = "ask"
    on_reissued_order: Literal["ask", "new", "dismiss"] = "ask"
    on_reused_number: Literal["ask", "new", "replacement", "dismiss"] = "ask"
    trust_counts: bool = False
    dismiss_unsupported: bool = False

    @field_validator("version")
    @classmethod
    def _known_version(cls, version: str) -> str:
        if version and (version[:6] not in RELEASES or len(version) > 12 or not version.isalnum()):
            raise ValueError(f"must be a release from {RELEASES[0]} to {RELEASES[-1]}, or empty to reply in kind")
        return version

    @field_validator("delimiters")
    @classmethod
    def _distinct_delimiters(cls, marks: str) -> str:
        usable = marks.isascii() and not any(mark.isalnum() or mark in " .-\r\0" for mark in marks)
        if len(marks) != 4 or len(set(marks)) != 4 or not usable or marks.find("\n") not in (-1, 2):
            raise ValueError("must be four different signs: element, component, segment and repetition")
        return marks

    @field_validator("codes")
    @classmethod
    def _standard_codes(cls, codes: StatusCodes) -> StatusCodes:
        in_acks = dict(codes)
        if codes.change_refused == REFUSED_CHANGE:
            del in_acks["change_refused"]
        _require_status_codes(in_acks)
        return codes

    @field_validator("reason_codes")
    @classmethod
    def _standard_reason_codes(cls, codes: dict[str, str]) -> dict[str, str]:
        _require_status_codes(codes)
        return codes

    @field_validator("other_codes")
    @classmethod
    def _standard_other_codes(cls, codes: tuple[str, ...]) -> tuple[str, ...]:
        _require_status_codes({f"entry {place}": code for place, code in enumerate(codes, 1)})
        return codes

    @field_validator("revised_purpose")
    @classmethod
    def _standard_purpose(cls, code: str) -> str:
        known = SEGMENTS["BAK"].elements[0].codes
        if code not in known:
            raise ValueError(f"must be one of X12's purpose codes: {', '.join(sorted(known))}")
        return code

    @property
    def label(self) -> str:
        """What a sent document records of the rules that it was written under."""
        return f"{self.name}/{self.revision}"

    @property
    def layouts(self) -> Layouts:
        return parse_layouts(self.__dict__)[0]

    def rejection_code(self, reason: str) -> str:
        return self.reason_codes.get(reason, self.codes.rejected)

    def with_settings(self, settings: Mapping[str, Any]) -> "Profile":
        """A name with a point, such as `field.site` or `codes.later`, sets one entry of a table."""
        if not settings:
            return self
        data = self.model_dump()
        for name, value in settings.items():
            table, point, key = name.partition(".")
            if point and isinstance(data.get(table), dict):
                data[table] = {**data[table], key: value}
            else:
                data[name] = value
        return build_profile(data)


def _require_status_codes(codes: Mapping[str, str]) -> None:
    for name, code in codes.items():
        if code not in SEGMENTS["ACK"].elements[0].codes:
            raise ValueError(f"{code} (for {name}) is not an X12 line status code")


def build_profile(data: Mapping[str, Any]) -> Profile:
    try:
        profile = Profile.model_validate(data)
    except ValidationError as error:
        raise Refusal(*map(_reason, error.errors())) from None
    if faults := parse_layouts(profile.__dict__)[1]:
        raise Refusal(*map(str, faults))
    return profile


def _reason(problem: Mapping[str, Any]) -> str:
    if problem["type"] == "extra_forbidden":
        return f"There is no setting called {problem['loc'][-1]}."
    path = ".".join(map(str, problem["loc"][:2]))
    return f"{path}: {problem['msg'].removeprefix('Value error, ')}."


@cache
def shipped_profiles() -> dict[str, Profile]:
    sources = sorted(files(__package__).joinpath("shipped").iterdir(), key=lambda source: source.name)
    profiles = [build_profile(tomllib.loads(source.read_text("utf-8"))) for source in sources]
    return {profile.name: profile for profile in profiles}
