"""Stored documents leave the portal only as attachments, never as pages."""

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header


def download(content: bytes | memoryview, name: str, content_type: str = "application/octet-stream") -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=safe_name(name)) or "attachment"
    return HttpResponse(bytes(content), content_type, headers={"Content-Disposition": disposition})


def safe_name(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9._-]+", "_", name).lstrip(".") or "document"
