"""Why a transport could not do its work. The text is for an admin, and holds no secret."""


class TransportFailure(Exception):
    """Nothing gets through, so it is no use trying the partner's other documents now."""


class DocumentRefused(TransportFailure):
    """The other side is there, and turned down this one document."""


class NotOpened(OSError):
    """The server would not make the file, and gave no cause that tells a bad name from passing trouble."""


class Unconfirmed(Exception):
    """No failure: the document has gone, and the other side will confirm it later. The sender has set the next try."""


class SignInRefused(TransportFailure):
    """These credentials are no good. Another partnership's, for the same account, may be."""


class UntrustedHost(SignInRefused):
    def __init__(self, message: str, fingerprint: str) -> None:
        super().__init__(message)
        self.fingerprint = fingerprint


def describe(error: BaseException) -> str:
    if isinstance(error, TimeoutError):
        return "no answer in time"
    if isinstance(error, EOFError):
        return "the server hung up"
    return str(getattr(error, "strerror", None) or error or "")[:200].rstrip(".") or type(error).__name__
