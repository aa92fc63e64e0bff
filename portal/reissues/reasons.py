"""The reasons that a reissue may correct, where a layout sends them.

A buyer that refuses a reason's code refuses it on every line, and a rejected order cannot be answered again. So one
correction, named such as "reason-rejected-outOfStock", covers all the parts with that status and reason.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from acknowledgments.layouts.needs import needs_of
from acknowledgments.values import Action, ActionStatus, Answer, LineAnswer
from portal.partners.profiles import Profile

REASON = "reason-"
REASON_SOURCES = frozenset(("action.reason", "action.reason_text", "answer.reason"))


@dataclass(slots=True)
class GivenReason:
    """`offered` are the reasons that could stand in its place, and `keys` those of the lines that have it."""

    reason: str
    offered: tuple[str, ...]
    keys: set[int] = field(default_factory=set)


def given_reasons(answer: Answer, profile: Profile) -> dict[str, GivenReason]:
    """By the name of the correction."""
    if not any(layout.written_sources & REASON_SOURCES for layout in profile.layouts.documents.values()):
        return {}
    needs = needs_of(profile)
    offered = {ActionStatus.REJECTED.value: needs.reasons, ActionStatus.BACKORDERED.value: needs.backorder_reasons}
    found: dict[str, GivenReason] = {}
    for key, line in answer.lines.items():
        for action in line.actions:
            if offered.get(action.status) and not _is_buyers_doing(line, action):
                given = GivenReason(action.reason, offered[action.status])
                found.setdefault(_name(action.status, action.reason), given).keys.add(key)
    if answer.reason:
        found.setdefault(_name(ActionStatus.REJECTED, answer.reason), GivenReason(answer.reason, needs.reasons))
    return found


def with_reasons(answer: Answer, corrections: Mapping[str, str]) -> Answer:
    if not any(name.startswith(REASON) for name in corrections):
        return answer
    lines = {
        key: replace(line, actions=tuple(_with_reason(line, action, corrections) for action in line.actions))
        for key, line in answer.lines.items()
    }
    reason = answer.reason and corrections.get(_name(ActionStatus.REJECTED, answer.reason), answer.reason)
    return replace(answer, lines=lines, reason=reason)


def _with_reason(line: LineAnswer, action: Action, corrections: Mapping[str, str]) -> Action:
    if _is_buyers_doing(line, action):
        return action
    return replace(action, reason=corrections.get(_name(action.status, action.reason), action.reason))


def _is_buyers_doing(line: LineAnswer, action: Action) -> bool:
    """What the buyer cancelled needs no reason from a rep."""
    return line.agreed and not action.reason


def _name(status: str, reason: str) -> str:
    return f"{REASON}{status}-{reason}"
