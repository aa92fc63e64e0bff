"""The proof of a delivery, as files that anyone can check with OpenSSL."""

import io
import zipfile

from django.template.loader import render_to_string

from portal.as2.models import SentMessage
from portal.as2.protocol.certificates import Certificate


def archive(message: SentMessage) -> bytes:
    files = {
        "README.txt": render_to_string("as2/proof.txt", {"message": message}).encode(),
        "mdn.eml": bytes(message.mdn),
        "partner.pem": Certificate(bytes(message.mdn_certificate)).pem,
        "sent.bin": bytes(message.hashed),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, data in files.items():
            bundle.writestr(name, data)
    return content.getvalue()
