"""The order of segments in each transaction set.

Brackets enclose a loop, which its first segment opens. `!` marks what is required and `:n` the
most uses in a row. Where versions differ, the outline admits each version's segments.
"""

GROUP_CODES = {"850": "PO", "855": "PR", "860": "PC", "865": "CA", "997": "FA"}
# With those of the documents that are only ever received.
INBOUND_GROUP_CODES = {**GROUP_CODES, "824": "AG", "864": "TX", "999": "FA"}

NAMES = {
    "824": "Buyer's verdict",
    "850": "Purchase order",
    "855": "Order acknowledgment",
    "860": "Change order",
    "864": "Message",
    "865": "Change reply",
    "997": "Document check",
    "999": "Document check",
    "TA1": "Envelope check",
}

# Replies are written in these releases; any other gets the first.
RELEASES = (
    *("004010", "004020", "004030", "004040", "004050", "004060"),
    *("005010", "005020", "005030", "005040", "005050"),
    *("006010", "006020", "006030", "006040"),
)

_PARTY = "(N1 N2:2 IN2 N3:2 N4 NX2 REF:12 PER SI FOB:1 SCH TD1 TD5 TD3 TD4 PKG MSG MTX)"
_NOTES = "(N9 DTM MSG:1000 MTX PWK EFI)"
_HEADER = f"""
    NTE CUR:1 REF PER:3 TAX FOB CTP PAM CSH:5 TC2 (SAC CUR:1) ITD DIS INC DTM:10 LDT LIN SI PID MEA
    PWK PKG TD1 TD5:12 TD3 TD4 MAN PCT CTB TXI (AMT REF DTM PCT) {_NOTES} {_PARTY} (LM LQ)
    (SPI REF DTM MSG MTX) (ADV DTM MTX)
"""
_ITEM = """
    LIN SI CUR:1 CN1 PO3 (CTP CUR:1) PAM MEA (PID MEA) PWK PO4 REF PER:3 (SAC CUR:1 CTP) IT8 CSH ITD:2
    DIS INC TAX FOB SDQ:500 IT3 DTM:10 TC2 TD1 TD5:12 TD3 TD4 PCT MAN MSG MTX SPI TXI CTB
"""
_SUBLINE = f"(SLN MSG MTX SI PID PO3 TC2 ADV DTM CTP PAM PO4 TAX ACK {_NOTES} (SAC CUR CTP) (QTY SI) {_PARTY})"
_ITEM_END = f"""
    (QTY SI) (SCH TD1 TD5 TD3 TD4 REF) (PKG MEA) (LDT QTY MSG MTX REF) {_NOTES} {_PARTY} {_SUBLINE}
    (AMT REF PCT) (LM LQ)
"""
_ADVICE = """
    NTE REF DTM (N1 N2 N3 N4 REF PER) (OTI REF DTM PER AMT QTY NM1 NTE (TED CTX NTE RED) (LM (LQ RED)))
"""
_SUMMARY = "(CTT AMT:1) SE!:1"

OUTLINES = {
    "850": f"ST!:1 BEG!:1 {_HEADER} (PO1 {_ITEM} {_ITEM_END}) {_SUMMARY}",
    "855": f"ST!:1 BAK!:1 {_HEADER} (PO1 {_ITEM} PKG (ACK DTM:1) AMT {_ITEM_END}) {_SUMMARY}",
    "860": f"ST!:1 BCH!:1 {_HEADER} (POC {_ITEM} {_ITEM_END}) {_SUMMARY}",
    "865": f"ST!:1 BCA!:1 {_HEADER} (POC {_ITEM} PKG (ACK DTM:1) AMT {_ITEM_END}) {_SUMMARY}",
    "997": "ST!:1 AK1!:1 (AK2 (AK3 AK4:99) AK5!:1) AK9!:1 SE!:1",
    "999": "ST!:1 AK1!:1 (AK2 (IK3 CTX (IK4 CTX)) IK5!:1) AK9!:1 SE!:1",
    "824": f"ST!:1 BGN!:1 {_ADVICE} SE!:1",
    "864": "ST!:1 BMG!:1 DTM REF N9 (N1 N2 N3 N4 REF PER) (MIT REF N9 (N1 N2 N3 N4 REF PER) MSG MTX NTE) SE!:1",
}
