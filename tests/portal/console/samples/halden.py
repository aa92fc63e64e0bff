"""The sample pair that docs/profiles.md teaches from, and ways to draft from others."""

from portal.console.samples.comparison import compare
from portal.console.samples.drafting import draft_profile
from portal.console.samples.pairs import find_pairs
from portal.partners.profiles import build_profile
from tests.support import edi

ORDER = [
    "BEG*00*SA*H-2210**20310106",
    "REF*DP*14",
    "N1*ST*Halden Leeds*92*0031",
    "PO1*1*24*EA*3.10**VN*TROWEL-2*UP*400000000015",
    "PO1*2*6*EA*18**VN*HOSE-30*UP*400000000022",
]
REPLY = [
    "BAK*00*AE*H-2210*20310106****SO-77",
    "REF*DP*14",
    "N1*SF**92*D14",
    "PO1*1*24*EA***VN*TROWEL-2",
    "ACK*AR*24*EA*068*20310110",
    "PO1*2*6*EA***VN*HOSE-30",
    "ACK*IR*6*EA",
    "N9*TD*OOS",
    "CTT*2",
]


def files(*sets):
    return [
        (f"{n}.edi", edi.wrap("850" if rows[0][:3] == "BEG" else "855", rows).encode()) for n, rows in enumerate(sets)
    ]


class Drafted:
    def __init__(self, *sets, **answers):
        answers = {key.replace("_", "-"): value for key, value in answers.items()}
        self.draft = draft_profile(find_pairs(files(*sets)), answers)
        self.draft.require_taken(answers)
        samples = [each.model_dump() for each in self.draft.samples]
        self.profile = build_profile({"name": "own", "title": "Own", "samples": samples, **self.draft.settings})
        self.layout = self.profile.layout["855"]
        self.questions = {each.key: each for each in self.draft.questions}
        self.differences = [each for sample in self.draft.samples for each in compare(sample, self.profile).differences]


def body(document):
    """Between ST and SE."""
    rows = ["*".join(segment) for segment in edi.segments(document)]
    return [row for row in rows if row.partition("*")[0] not in ("ISA", "GS", "ST", "SE", "GE", "IEA")]
