"""Puts version 1 of the API together: its operations, its errors and its OpenAPI schema."""

from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, Throttled, ValidationError
from ninja.openapi.schema import OpenAPISchema
from pydantic.json_schema import models_json_schema

from portal.api import bodies, calls, document_routes, export_routes, hold_routes, item_routes, order_routes, responses
from portal.core.errors import Forbidden, Refusal, Stale

_DESCRIPTION = """
Send `Authorization: Bearer <token>` with every request. An admin or an organisation's lead makes
tokens in the portal, under API tokens. A token sees and acts for that one organisation.

A POST that is sent again has one effect. Add an `Idempotency-Key` header to say which requests are the same.
"""


class Api(NinjaAPI):
    def get_openapi_schema(self, **options: Any) -> OpenAPISchema:
        # Anyone may ask for it, so it is made only once.
        return self._schema

    @cached_property
    def _schema(self) -> OpenAPISchema:
        """Operations read their own bodies, to keep numbers exact, so the shapes of those are added here."""
        schema = super().get_openapi_schema()
        shapes = models_json_schema(
            [(shape, "validation") for shape in bodies.SHAPES], ref_template="#/components/schemas/{model}"
        )
        schema["components"]["schemas"] |= shapes[1]["$defs"]
        return schema

    def get_openapi_operation_id(self, operation: Any) -> str:
        return str(operation.view_func.__name__)


api = Api(
    title="Ackline API",
    version="1",
    description=_DESCRIPTION,
    urls_namespace="api",
    auth=calls.BearerToken(),
    docs_url=None,
)
api.add_router("", order_routes.router)
api.add_router("", export_routes.router)
api.add_router("", document_routes.router)
api.add_router("", hold_routes.router)
api.add_router("", item_routes.router)


@api.get("/me", url_name="me", tags=["Token"], **calls.described({200: responses.Caller}))
def read_token(request: HttpRequest) -> HttpResponse:
    """Whose token this is, and the partnerships that it reaches."""
    token = calls.token_of(request)
    partnerships = [
        responses.PartnershipSummary(
            id=str(each.pk),
            buyer=each.buyer.name,
            buyerId=each.buyer_isa_id,
            supplier=each.supplier.name,
            supplierId=each.supplier_isa_id,
            state=each.state,
        )
        for each in calls.partnerships_of(request).select_related("buyer", "supplier").order_by("pk")
    ]
    return calls.reply(
        responses.Caller(
            token=token.name,
            readOnly=token.read_only,
            organisation=token.organisation.name,
            kind=token.organisation.kind,
            partnerships=partnerships,
        )
    )


def errors(status: int, *reasons: str) -> HttpResponse:
    return calls.reply(responses.Errors(detail="\n".join(reasons), errors=list(reasons)), status)


@api.exception_handler(Refusal)
def _refused(request: HttpRequest, error: Refusal) -> HttpResponse:
    if isinstance(error, Forbidden):
        return errors(403, *error.reasons)
    if isinstance(error, Stale):
        return errors(409, *error.reasons)
    return errors(422, *error.reasons)


@api.exception_handler(Http404)
def _not_found(request: HttpRequest, error: Http404) -> HttpResponse:
    return errors(404, "Your organisation has nothing with that id.")


@api.exception_handler(ValidationError)
def _bad_parameter(request: HttpRequest, error: ValidationError) -> HttpResponse:
    return errors(422, *(f"{problem['loc'][1]}: {problem['msg']}." for problem in error.errors[:20]))


@api.exception_handler(AuthenticationError)
def _no_token(request: HttpRequest, error: AuthenticationError) -> HttpResponse:
    given = "Authorization" in request.headers
    problem = "The token is unknown or revoked." if given else "There is no token."
    response = errors(401, f'{problem} Send the header "Authorization: Bearer <token>".')
    response["WWW-Authenticate"] = "Bearer"
    return response


@api.exception_handler(Throttled)
def _too_many(request: HttpRequest, error: Throttled) -> HttpResponse:
    response = errors(429, f"A token may make {calls.REQUESTS_PER_MINUTE} requests a minute. Wait {error.wait} s.")
    response["Retry-After"] = str(error.wait)
    return response


@api.exception_handler(HttpError)
def _other(request: HttpRequest, error: HttpError) -> HttpResponse:
    return errors(error.status_code, error.message)
