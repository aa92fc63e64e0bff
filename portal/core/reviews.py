"""The step between a form and what cannot be taken back.

A page's form posts `review`, and gets a review that carries its fields on. From there they are posted again without
it, to send them, or with `edit`, to get the form back as it was typed. A program leaves out both, and sends at once.
"""

from django.http import HttpRequest

_OWN_FIELDS = ("csrfmiddlewaretoken", "review", "edit")


def wants_review(request: HttpRequest) -> bool:
    return "review" in request.POST


def wants_form(request: HttpRequest) -> bool:
    return "edit" in request.POST


def carried(request: HttpRequest) -> list[tuple[str, str]]:
    """For parts/carried.html."""
    return [
        (name, value) for name, values in request.POST.lists() for value in values if value and name not in _OWN_FIELDS
    ]
