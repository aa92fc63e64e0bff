from django.urls import include, path

# The routes below use its `<id:...>`.
import portal.core.converters  # noqa: F401

# Routes are tried in turn, so the busiest, which save a line, come first.
urlpatterns = [
    path("", include("acknowledgments.urls")),
    path("", include("portal.site.health")),
    path("", include("portal.pages.urls")),
    path("", include("portal.reps.urls")),
    path("", include("portal.stock.urls")),
    path("", include("portal.buyers.urls")),
    path("", include("portal.api.urls")),
    path("", include("portal.as2.urls")),
    path("", include("portal.comments.urls")),
    path("", include("portal.holds.urls")),
    path("", include("portal.order_entry.urls")),
    path("", include("portal.order_exports.urls")),
    path("", include("portal.notifications.urls")),
    path("", include("portal.console.urls")),
    path("", include("portal.reissues.urls")),
    path("", include("portal.audit_log.urls")),
    path("", include("portal.demo.urls")),
    path("", include("portal.partners.urls")),
    path("", include("portal.exchange.urls")),
    path("", include("changeorders.urls")),
]
