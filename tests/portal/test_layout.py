"""The conventions that let a newcomer find things."""

import inspect
from collections import Counter
from functools import partial

from django.urls import URLResolver, get_resolver

from tests.support.source import PACKAGES, source_files

MOST_MODULES = 24
STANDING_APART = "portal.site.health."


def views_of(patterns):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from views_of(pattern.url_patterns)
        else:
            view = inspect.unwrap(pattern.callback)
            if isinstance(view, partial):
                view = view.func
            yield getattr(pattern.callback, "view_class", view)


def test_every_view_is_in_a_views_module_or_package():
    """The API's operations are reached through django-ninja's own views, so they are not among these."""
    views = {f"{view.__module__}.{view.__name__}" for view in views_of(get_resolver().url_patterns)}
    ours = {view for view in views if view.split(".")[0] in PACKAGES and not view.startswith(STANDING_APART)}

    assert "acknowledgments.views.submit" in ours
    assert {view for view in ours if ".views." not in view} == set()


def test_no_folder_has_more_than_about_twenty_modules():
    sizes = Counter(name.rpartition(".")[0] for name, path in source_files().items() if path.stem != "__init__")

    assert sizes["portal.x12"] > 0
    assert {package: size for package, size in sizes.items() if size > MOST_MODULES} == {}
