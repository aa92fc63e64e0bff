from tests.portal.site.fixtures import peopled  # noqa: F401
