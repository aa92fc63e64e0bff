from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, include, path
from django.views.decorators.cache import never_cache
from django.views.generic import RedirectView

from portal.api import views
from portal.api.version_1 import api
from portal.api.views import unknown

_operations, _app, _namespace = api.urls
_patterns = [
    path("", RedirectView.as_view(pattern_name="api:docs"), name="api-root"),
    path("docs", views.reference, name="docs"),
    *(each for each in _operations if isinstance(each, URLPattern) and each.name != "api-root"),
    path("<path:rest>", unknown, name="unknown"),
]
for _pattern in _patterns:
    # A token takes the place of the sign-in here.
    _pattern.callback = login_not_required(never_cache(_pattern.callback))

urlpatterns = [
    path("api/v1/", include((_patterns, _app), _namespace)),
    path("api-tokens/", views.token_list, name="api-tokens"),
    path("api-tokens/<id:token_id>/revoke/", views.revoke, name="api-token-revoke"),
    path("api-tokens/made-by/<id:user_id>/revoke/", views.revoke_made_by, name="api-tokens-revoke-made-by"),
]
