"""The command line, as a script would use it."""

import json

from tests.support import edi, needs
from tests.support.processes import Installation

ANSWER = {
    "purchaseOrderNumber": edi.PO,
    "status": "changed",
    "lineItems": [
        {
            "purchaseOrderLineId": number,
            "productIds": {"vendorItemNumber": item},
            "actions": [{"status": status, "quantity": {"value": quantity}}],
        }
        for number, item, status, quantity in (
            ("1", "HINGE-6", "backordered", "100"),
            ("2", "BRACE-3", "accepted", "40"),
        )
    ],
}


def test_order_goes_through_its_whole_life(installation):
    needs.pango()
    run, file = installation.run, installation.file
    order = file("order.edi", edi.order_850())
    assert "Unknown sender" in run("ingest", order, exits=1).stderr
    run("ingest", order, "--create-partners", "--setting", "choreography=strict")

    reply = run("acknowledge", edi.PO, "--file", file("answer.json", json.dumps(ANSWER))).stdout
    assert edi.acks(reply) == [("IB", "100"), ("IA", "40")]
    assert run("export", edi.PO, "--format", "855").stdout == reply
    refused = run("acknowledge", edi.PO, "--accept-all", exits=1)
    assert (refused.stdout, "The buyer must decide" in refused.stderr) == ("", True)

    run("decide", edi.PO, "--accept")
    assert run("change", edi.PO, "--accept").stdout == ""
    run("ingest", file("change.edi", edi.change_860("POC*2*DI")))
    assert edi.acks(run("change", edi.PO, "--accept").stdout) == [("ID", "40"), ("IB", "100")]
    run("export", edi.PO, "--format", "pdf", "--output", "confirmation.pdf")
    assert (installation.folder / "confirmation.pdf").read_bytes().startswith(b"%PDF")
    run("mark_received", edi.PO)

    shown = json.loads(run("order", edi.PO, "--json").stdout)
    assert (shown["status"], shown["total"]) == ("received", "250.00")
    assert [(line["lineId"], line["cancelled"]) for line in shown["lines"]] == [("1", False), ("2", True)]
    assert [change["status"] for change in shown["changes"]] == ["accepted", "accepted"]
    assert [sent["type"] for sent in shown["outbound"]] == ["855", "865"]


def test_inspect_prints_json_even_when_it_fails_and_needs_no_database(tmp_path):
    installation = Installation(tmp_path)
    done = installation.run("inspect", installation.file("bad.edi", edi.order_850(["PO1*1*ten*EA"])), "--json", exits=1)
    report = json.loads(done.stdout)
    assert (report["documents"][0]["lines"][0]["quantity"], report["faults"][0]["segment"]) == (None, 5)
    assert list((tmp_path / "data").glob("*.sqlite3")) == []


def test_a_po_number_may_begin_with_a_dash(installation):
    installation.run("ingest", installation.file("order.edi", edi.order_850(po="--7-A")), "--create-partners")
    assert json.loads(installation.run("order", "--7-A", "--json").stdout)["purchaseOrderNumber"] == "--7-A"


def test_wrong_usage_exits_with_2_and_a_wrong_setting_with_1(installation):
    installation.run("acknowledge", edi.PO, exits=2)
    installation.run("frobnicate", exits=2)
    done = installation.run("ingest", "missing.edi", "--create-partners", "--setting", "choreography=loose", exits=1)
    assert "choreography: Input should be 'open' or 'strict'" in done.stderr


def test_without_pango_the_855_goes_out_and_the_pdf_says_what_to_install(installation):
    # WeasyPrint's import raises OSError where it finds no Pango.
    installation.file("weasyprint.py", "print('advice'); raise OSError('cannot load library libpango-1.0-0')")
    installation.environment["PYTHONPATH"] = str(installation.folder)
    installation.run("ingest", installation.file("order.edi", edi.order_850()), "--create-partners")
    assert edi.acks(installation.run("acknowledge", edi.PO, "--accept-all").stdout) == [("IA", "100"), ("IA", "40")]
    refused = installation.run("export", edi.PO, "--format", "pdf", exits=1)
    assert (refused.stdout, "apt install libpango" in refused.stderr) == ("", True)
