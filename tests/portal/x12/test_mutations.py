from hypothesis import given, settings
from hypothesis import strategies as st

from portal.exchange.inspection import inspect
from portal.partners.profiles import shipped_profiles
from tests.support.samples import SEEDS

PIECES = [
    b"",
    b"*",
    b"~",
    b">",
    b"\n",
    b"\0",
    b"-",
    b".",
    b"ISA*",
    b"~SE*",
    b"~GS*",
    b"~IEA*1*",
    b"9" * 40,
    b"\xb2",
    b'"',
]


@st.composite
def mutated(draw):
    data = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 5))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 1, 2, 7, 40, 4000]))
        data = data[:start] + draw(st.sampled_from(PIECES) | st.binary(max_size=4)) + data[end:]
    return data


@settings(max_examples=700)
@given(mutated(), st.sampled_from([None, *shipped_profiles().values()]))
def test_mutated_file_gives_documents_or_faults_and_never_a_crash(data, profile):
    report = inspect(data, profile)
    assert report.documents or report.faults
    assert all(fault.message for fault in report.faults)


@settings(max_examples=150)
@given(st.integers(0, len(SEEDS[0]) - 4))
def test_order_cut_short_anywhere_is_an_error(length):
    assert "error" in {fault.severity for fault in inspect(SEEDS[0][:length]).faults}


@settings(max_examples=100)
@given(data=mutated())
def test_mutated_file_is_stored_and_each_document_is_applied_or_held_with_a_reason(shared_world, data):
    with shared_world() as world:
        documents = world.ingest(data)
        assert documents[0].file.read() == data
        for document in documents:
            assert document.status == "applied" or (document.status == "held" and document.reason)
            assert document.cause != "failed"
