"""Opens gzip, zip and tar files, in memory. No size that an archive declares is trusted, and no name is a path."""

import gzip
import io
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, cast

from portal.core.errors import Refusal
from portal.exchange.wrapping.members import MOST_MEMBERS, Drain, Member

_DAMAGE = (OSError, EOFError, ValueError, OverflowError, zlib.error, struct.error)
_ZIP_DAMAGE = (*_DAMAGE, zipfile.BadZipFile, NotImplementedError)
_ZIP_ENTRY = b"PK\x01\x02"
_ENCRYPTED = 0x1
# What macOS and Windows add to an archive by themselves.
_LITTER = (".ds_store", "thumbs.db", "desktop.ini")
_TAR_BLOCK = 512


def is_gzip(data: bytes) -> bool:
    return data.startswith(b"\x1f\x8b\x08")


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08"))


def is_tar(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:100]


def gzip_members(data: bytes, drain: Drain) -> Iterator[Member]:
    """Streams that were appended to each other are one file, as gunzip has it."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            yield Member("", drain(cast(IO[bytes], stream)))
    except EOFError:
        yield Member("", problem="The gzip file is cut short. Send it again.")
    except _DAMAGE:
        yield Member("", problem="The gzip file is damaged. Send it again, in binary mode if it goes by FTP.")


def zip_members(data: bytes, drain: Drain) -> Iterator[Member]:
    # Counted first, because `zipfile` makes an object of every entry as it opens.
    if data.count(_ZIP_ENTRY) > 2 * MOST_MEMBERS:
        raise Refusal(f"The zip file holds more than {MOST_MEMBERS:,} files, which is the limit. Split it.")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_DAMAGE:
        yield Member("", problem="The zip file is cut short or damaged. Send it again.")
        return
    with archive:
        if "[Content_Types].xml" in archive.namelist():
            yield Member("", problem="This is an Excel or Word file, which the inbox does not read.")
            return
        for entry in archive.infolist():
            if not entry.filename.endswith("/") and not _is_litter(entry.filename):
                yield _zip_member(archive, entry, drain)


def _zip_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, drain: Drain) -> Member:
    name = entry.filename
    if entry.flag_bits & _ENCRYPTED:
        return Member(name, problem="It is protected by a password. Send the zip file without one.")
    # `zipfile` unpacks bzip2 and LZMA with no bound on what one read gives.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        method = zipfile.compressor_names.get(entry.compress_type, "an unknown method")  # type: ignore[attr-defined]
        return Member(name, problem=f"It is packed with {method}. Send it packed with Deflate, the usual method.")
    try:
        with archive.open(entry) as stream:
            return Member(name, drain(stream))
    except _ZIP_DAMAGE:
        return Member(name, problem="It is damaged in the zip file. Send it again.")


def tar_members(data: bytes, drain: Drain) -> Iterator[Member]:
    # A sparse file's map is read whole as the archive opens, and no document is sparse.
    if b"GNU.sparse." in data:
        yield Member("", problem="The tar file holds a sparse file. Send it as a zip file.")
        return
    try:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
            for entry in archive:
                if entry.isfile() and not _is_litter(entry.name) and (stream := archive.extractfile(entry)):
                    yield Member(entry.name, drain(stream))
            # `tarfile` takes a damaged header for the end, which is a block of zeros.
            is_whole = data.count(0, archive.offset) == len(data) - archive.offset >= _TAR_BLOCK
    except (*_DAMAGE, tarfile.TarError, RecursionError, IndexError):
        is_whole = False
    if not is_whole:
        yield Member("", problem="The tar file is cut short or damaged. Send it again.")


def _is_litter(path: str) -> bool:
    name = path.rpartition("/")[2].lower()
    return name in _LITTER or name.startswith("._")
