import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from portal.exchange import tasks, uploading
from portal.orders.models import Order
from tests.support import edi


@pytest.mark.parametrize(("bytes_over", "is_read"), [(0, True), (1, False)])
def test_files_are_read_now_only_if_together_they_fit_the_limit(
    world, monkeypatch, django_capture_on_commit_callbacks, bytes_over, is_read
):
    queued = []
    monkeypatch.setattr(tasks.process_file, "apply_async", lambda ids, **_: queued.extend(ids))
    sent = [SimpleUploadedFile(f"{po}.edi", edi.order_850(po=po).encode()) for po in ("7001", "7002")]
    files = [uploading.store_upload(each, by=world.actor(world.buyer)) for each in sent]
    limit = sum(each.size for each in sent) - bytes_over
    with django_capture_on_commit_callbacks(execute=True):
        assert uploading.read_or_queue(files, most_bytes=limit) is is_read
    assert Order.objects.count() == (2 if is_read else 0)
    assert queued == ([] if is_read else [file.pk for file in files])
