"""What is done with a folder, whether it is on this machine or behind SFTP."""

import errno
import os
import stat
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import TypeVar

from django.conf import settings

from portal.exchange.transports.failures import NotOpened, TransportFailure, describe

PROCESSED = "processed"
_Result = TypeVar("_Result")


@dataclass(frozen=True, slots=True)
class Entry:
    """A size or a time that the server does not give is 0."""

    name: str
    size: int
    modified: float


@dataclass(frozen=True, slots=True)
class Download:
    """What was read. `failure` is what ended it before the server said that the file was over."""

    content: bytes
    failure: OSError | TransportFailure | None = None


class Upload(Enum):
    """How a file got there. Each is a delivery."""

    RENAMED = auto()
    # The other side took it under its temporary name.
    TAKEN = auto()
    # It was written under its final name, because the other side forbids the usual way.
    RENAME_FORBIDDEN = auto()
    # The same, after a failure that may not recur.
    RENAME_FAILED = auto()


class Folder(ABC):
    """Names are relative to the folder. Each method raises OSError when it cannot do its work."""

    # Whether reading a file may be what deletes it, as at many VANs.
    may_give_once = False

    @abstractmethod
    def entries(self) -> list[Entry]:
        """Its regular files: no folders and no links."""

    @abstractmethod
    def entry(self, name: str) -> Entry: ...

    @abstractmethod
    def read(self, name: str, size: int) -> bytes: ...

    @abstractmethod
    def write(self, name: str, content: bytes) -> None: ...

    @abstractmethod
    def rename(self, name: str, new_name: str) -> None:
        """Takes the place of a file that has the new name."""

    @abstractmethod
    def remove(self, name: str) -> None: ...

    @abstractmethod
    def make_folder(self, name: str) -> None:
        """Unless it is there."""

    def reconnect(self) -> bool:
        """Whether a new connection has taken the place of the one that broke."""
        return False

    def after_upload(self, step: Callable[[], _Result]) -> _Result:
        """Some servers hang up after each upload, so the step that follows one gets a second connection."""
        try:
            return step()
        except TransportFailure:
            if not self.reconnect():
                raise
        return step()

    @contextmanager
    def download(self, entry: Entry, most: int) -> Iterator[Download]:
        """Reads to the end, or to `most` bytes. Nothing more is asked of the server until the block is left."""
        yield Download(self.read(entry.name, most))

    def look_again(self, known: Entry) -> Entry | None:
        """None if it is gone. The listing decides, since `stat` may be forbidden or tell another story."""
        with suppress(OSError):
            if self.entry(known.name) == known:
                return known
        return next((each for each in self.entries() if each.name == known.name), None)

    def put(self, name: str, content: bytes, attempt: int) -> Upload:
        """Where renaming works, the file appears whole or not at all.

        Each attempt has its own temporary name and removes the one before, so a stalled worker
        cannot rename a file that another is still writing.
        """
        if attempt > 1:
            self.discard(f".{name}.{attempt - 1}.part")
        temporary = f".{name}.{attempt}.part"
        try:
            self.put_directly(temporary, content)
        except PermissionError:
            # Some servers allow only names that look like documents.
            self.put_directly(name, content)
            return Upload.RENAME_FORBIDDEN
        except NotOpened:
            self.put_directly(name, content)
            return Upload.RENAME_FAILED
        try:
            self.rename(temporary, name)
        except OSError as refusal:
            return self._without_renaming(temporary, name, content, refusal)
        except TransportFailure:
            # The upload was whole. A later attempt would not know that, and would send again what was taken.
            if not self.reconnect():
                raise
            upload = self._without_renaming(temporary, name, content, ConnectionError())
            return Upload.RENAMED if upload is Upload.TAKEN and self._lists(name) else upload
        return Upload.RENAMED

    def _without_renaming(self, temporary: str, name: str, content: bytes, refusal: OSError) -> Upload:
        if self._was_taken(temporary, refusal):
            return Upload.TAKEN
        withdrawn = self.discard(temporary)
        self.put_directly(name, content)
        forbidden = isinstance(refusal, PermissionError) or refusal.errno in (errno.ENOTSUP, errno.ENOSYS)
        return Upload.RENAME_FAILED if withdrawn and not forbidden else Upload.RENAME_FORBIDDEN

    def _lists(self, name: str) -> bool:
        with suppress(OSError):
            return any(each.name == name for each in self.entries())
        return False

    def put_directly(self, name: str, content: bytes) -> None:
        """A write that fails leaves no part of the file behind, if it can be removed."""
        try:
            self.write(name, content)
        except PermissionError:
            # Nothing was written, and a file of that name is an earlier, whole copy.
            raise
        except OSError:
            self.discard(name)
            raise

    def discard(self, name: str) -> bool:
        """Whether there was such a file, and it could be removed."""
        try:
            self.remove(name)
        except OSError:
            return False
        return True

    def _was_taken(self, name: str, refusal: OSError) -> bool:
        """Whether a whole upload, which could not be renamed, is gone. In doubt it is not: a repeat beats a loss."""
        try:
            if any(each.name == name for each in self.entries()):
                return False
            gone = True
        except FileNotFoundError:
            return False
        except OSError:
            gone = isinstance(refusal, FileNotFoundError)
        # A listing may hide names that start with a dot.
        probes: list[Callable[[str], object]] = [self.entry, partial(self.read, size=1)]
        for probe in probes if isinstance(refusal, FileNotFoundError) else [*probes, self.remove]:
            try:
                probe(name)
            except TransportFailure:
                # Some servers forbid a request by hanging up.
                if not self.reconnect():
                    raise
            except OSError as error:
                gone = gone or isinstance(error, FileNotFoundError)
            else:
                return False
        return gone


@contextmanager
def explained(doing: str) -> Iterator[None]:
    """`doing` completes "Could not"."""
    try:
        yield
    except OSError as error:
        raise TransportFailure(f"Could not {doing}: {describe(error)}.") from None


def permitted_path(text: str) -> Path:
    """A relative path lies under the first root. Links are followed before the check."""
    roots: list[Path] = [root.resolve() for root in settings.FOLDER_ROOTS]
    try:
        path = (roots[0] / text).resolve()
    except (OSError, RuntimeError) as error:
        raise TransportFailure(f"{text} is not a usable path: {describe(error)}.") from None
    if not any(path.is_relative_to(root) for root in roots):
        allowed = " or ".join(map(str, roots))
        raise TransportFailure(f"{text} is not inside {allowed}. To allow it, add it to ACKLINE_FOLDER_ROOTS.")
    return path


class LocalFolder(Folder):
    def __init__(self, text: str) -> None:
        self.path = permitted_path(text)

    def entries(self) -> list[Entry]:
        found = []
        for path in self.path.iterdir():
            with suppress(FileNotFoundError):
                status = path.lstat()
                if stat.S_ISREG(status.st_mode):
                    found.append(Entry(path.name, status.st_size, status.st_mtime))
        return found

    def entry(self, name: str) -> Entry:
        status = (self.path / name).lstat()
        return Entry(name, status.st_size, status.st_mtime)

    def read(self, name: str, size: int) -> bytes:
        with open(self.path / name, "rb", opener=_open_no_link) as file:
            return file.read(size)

    def write(self, name: str, content: bytes) -> None:
        with open(self.path / name, "wb", opener=_open_no_link) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def rename(self, name: str, new_name: str) -> None:
        (self.path / name).replace(self.path / new_name)
        # Until the folder itself is on disk, a power cut could undo a delivery that is on record.
        with suppress(OSError):
            descriptor = os.open(self.path, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)

    def remove(self, name: str) -> None:
        (self.path / name).unlink()

    def make_folder(self, name: str) -> None:
        permitted_path(str(self.path / name)).mkdir(exist_ok=True)


def _open_no_link(path: str, flags: int) -> int:
    """The partner can write to the folder, and a link there could point anywhere."""
    return os.open(path, flags | getattr(os, "O_NOFOLLOW", 0), 0o666)
