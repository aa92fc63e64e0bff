"""What every API operation shares: who is calling, the body, paging, and how it is described."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

from django.conf import settings
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode
from ninja import Query
from ninja.errors import HttpError, Throttled
from ninja.security import HttpBearer

from portal.api import idempotency, tokens
from portal.api.models import Token
from portal.api.responses import Errors
from portal.core import limits
from portal.core.errors import Forbidden, Refusal
from portal.partners import rate_limits
from portal.partners.models import Partnership

M = TypeVar("M", bound=Model)

REQUESTS_PER_MINUTE: int = settings.API_REQUESTS_PER_MINUTE

Limit = Annotated[int, Query(ge=1, le=200)]
Cursor = Annotated[str, Query(max_length=40, description="`nextCursor` of the page before.")]
Words = Annotated[str | None, Query(max_length=255, pattern=r"^[^\x00]*$")]

# JSON Schemas, by media type.
Schemas = dict[str, dict[str, Any]]
BYTES = {"type": "string", "format": "binary"}
_KEY_HEADER = {
    "name": "Idempotency-Key",
    "in": "header",
    "schema": {"type": "string"},
    "description": "Any text that is unique to this request. A repeat with the same key gets the first result.",
}


class BearerToken(HttpBearer):
    """The only way in: a browser's session counts for nothing here."""

    def authenticate(self, request: HttpRequest, secret: str) -> Token | None:
        token = tokens.find(secret.strip())
        if token and (wait := rate_limits.hit(f"api:{token.pk}", REQUESTS_PER_MINUTE, 60)):
            raise Throttled(wait)
        if token and token.read_only and request.method != "GET":
            raise Forbidden("This token is read-only.")
        return token


def token_of(request: HttpRequest) -> Token:
    return cast(Token, request.__dict__["auth"])


def partnerships_of(request: HttpRequest) -> QuerySet[Partnership]:
    return Partnership.objects.filter(token_of(request).actor.sees(""))


def body_of(request: HttpRequest) -> bytes:
    """Read from the stream, because Django's own limit on `request.body` is for forms and is far lower."""
    declared = request.headers.get("Content-Length", "")
    too_large = declared.isdecimal() and int(declared[:20]) > limits.FILE_BYTES
    body = b"" if too_large else request.read(limits.FILE_BYTES + 1)
    if too_large or len(body) > limits.FILE_BYTES:
        raise HttpError(413, f"The body is larger than the limit of {limits.FILE_MEGABYTES} MB.")
    if body and request.content_type == "multipart/form-data":
        raise HttpError(415, "Send the content as the body itself, not as a field of a form.")
    return body


def once(
    request: HttpRequest, body: bytes, effect: Callable[[], idempotency.Result], state: Callable[[], str] = lambda: ""
) -> tuple[idempotency.Result, bool]:
    key = request.headers.get("Idempotency-Key", "").strip()
    return idempotency.once(token_of(request).organisation_id, key, request.get_full_path(), body, effect, state)


def reply(data: idempotency.Result, status: int = 200, *, repeated: bool = False) -> HttpResponse:
    return JsonResponse(dict(data), status=status, headers={"Idempotent-Replayed": "true"} if repeated else {})


def page_of(rows: QuerySet[M], cursor: str, limit: int) -> tuple[list[M], str | None]:
    """Oldest first. A cursor stands for the last row seen, so rows that come or go shift nothing."""
    try:
        after = int(urlsafe_base64_decode(cursor)) if cursor else 0
    except ValueError:
        raise Refusal("The cursor is not one that this API gave out. Start again without it.") from None
    found = list(rows.filter(pk__gt=after).order_by("pk")[: limit + 1])
    if len(found) <= limit:
        return found, None
    page = found[:limit]
    return page, urlsafe_base64_encode(str(page[-1].pk).encode())


def described(
    responses: dict[int, Any], *errors: int, body: Schemas | None = None, gives: Schemas | None = None
) -> dict[str, Any]:
    """Arguments for an operation. An empty `body` marks a POST that takes none; `gives` is the content of a 200."""
    extra: dict[str, Any] = {} if body is None else {"parameters": [_KEY_HEADER]}
    if body:
        extra["requestBody"] = {"required": True, **_content(body)}
    if gives:
        extra["responses"] = {200: _content(gives)}
    codes = [401, 429, *errors]
    if body is not None:
        codes += [403, 409, 413, 415, 422]
    return {"response": dict.fromkeys(sorted(codes), Errors) | responses, "openapi_extra": extra}


def _content(schemas: Schemas) -> dict[str, Any]:
    return {"content": {media_type: {"schema": schema} for media_type, schema in schemas.items()}}
