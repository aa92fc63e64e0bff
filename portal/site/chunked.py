"""Gives a chunked request a length, without which Django takes its body to be empty.

Waitress does this itself. Gunicorn passes on a stream that ends with the last chunk.
"""

from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import IO

from django.conf import settings
from django.core.handlers.wsgi import LimitedStream
from django.http import HttpRequest, HttpResponse

from portal.site import oversize
from portal.site.outages import plain_failure

_STEP_BYTES = 64 * 1024
_BROKEN_OFF = "The request's chunks broke off or were malformed, so none of it was used. Send it again."


class _BrokenOff(Exception):
    pass


def gather_chunks(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """The whole body is in hand before a view runs, so that no view can take a part for the whole."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not _is_chunked(request):
            return get_response(request)
        with SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE) as spool:
            try:
                length = _copy(request.META["wsgi.input"], spool)
            except _BrokenOff:
                return plain_failure(request, "That did not arrive whole", _BROKEN_OFF, 400)
            if length > oversize.REQUEST_BYTES:
                return plain_failure(request, "That is too large", oversize.TOO_LARGE, 413)
            _replace_body(request, spool, length)
            return get_response(request)

    return middleware


def _is_chunked(request: HttpRequest) -> bool:
    # Only a server that has taken the chunks apart says that its stream ends.
    decoded = bool(request.META.get("wsgi.input_terminated"))
    return decoded and "chunked" in request.META.get("HTTP_TRANSFER_ENCODING", "").lower()


def _copy(source: IO[bytes], spool: IO[bytes]) -> int:
    """Stops just past the limit."""
    while spool.tell() <= oversize.REQUEST_BYTES:
        try:
            piece = source.read(_STEP_BYTES)
        # Gunicorn's errors for a bad body have no base in common.
        except Exception as error:
            raise _BrokenOff from error
        if not piece:
            break
        spool.write(piece)
    return spool.tell()


def _replace_body(request: HttpRequest, spool: IO[bytes], length: int) -> None:
    spool.seek(0)
    del request.META["HTTP_TRANSFER_ENCODING"]
    request.META.update({"CONTENT_LENGTH": str(length), "wsgi.input": spool})
    # Django has already wrapped the server's stream, with a length of 0, and may have copied the headers.
    vars(request)["_stream"] = LimitedStream(request.META["wsgi.input"], length)
    vars(request).pop("headers", None)
