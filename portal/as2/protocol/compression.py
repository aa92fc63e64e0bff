"""CMS compression, which is zlib."""

import zlib

from asn1crypto import cms

from portal.as2.protocol.errors import Reason, Unacceptable, reading


def compress(data: bytes) -> bytes:
    content = {
        "version": "v0",
        "compression_algorithm": {"algorithm": "zlib"},
        "encap_content_info": {"content_type": "data", "content": zlib.compress(data)},
    }
    return bytes(cms.ContentInfo({"content_type": "compressed_data", "content": content}).dump())


def decompress(info: cms.ContentInfo, most_bytes: int) -> bytes:
    inflater = zlib.decompressobj()
    with reading("The compressed content", Reason.DECOMPRESSION):
        try:
            data = inflater.decompress(info["content"]["encap_content_info"]["content"].native, most_bytes + 1)
        except zlib.error:
            raise ValueError("not zlib") from None
        if len(data) > most_bytes:
            raise Unacceptable("It is larger than the limit once it is decompressed.", Reason.DECOMPRESSION)
        if not inflater.eof:
            raise ValueError("cut short")
    return data
