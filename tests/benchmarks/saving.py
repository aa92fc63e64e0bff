"""Saving one line of a draft, through the whole Django stack"""

from tests.benchmarks.measuring import Figure, database, medians, order_file, signed_in, take_in
from tests.benchmarks.reps import Rep
from tests.portal.site.databases import KINDS

urlpatterns = []


def main():
    from django.conf import settings
    from django.shortcuts import render
    from django.urls import path

    from portal.partners.models import Organisation
    from portal.site import urls

    def one_query(request):
        return render(request, "refused.html", {"reasons": [Organisation.objects.first()]})

    urlpatterns.extend([*urls.urlpatterns, path("one-query/", one_query)])
    settings.ROOT_URLCONF = __name__
    client = signed_in("rita@example.com")
    short, long = (Rep(client, take_in(order_file(1, lines, f"L{lines}-")).pk) for lines in (10, 5000))
    for rep in (short, long):
        client.post(f"{rep.draft}all/", {"do": "accept", "revision": 1})
        rep.versions = dict.fromkeys(range(1, 11), "1")

    def page():
        assert client.get("/one-query/").status_code == 200

    return medians(300, page=page, short=short.save_a_line, long=long.save_a_line)


def run():
    for kind in KINDS:
        with database(kind) as made:
            times = made.run_module(__name__, ACKLINE_LOG_LEVEL="warning")
        yield Figure(f"{kind}: as long as a signed-in page with one query", times["short"] / times["page"], at_most=3)
        yield Figure(f"{kind}: in 5,000 lines, as long as in 10", times["long"] / times["short"], at_most=1.5)
        yield Figure(f"{kind}: time", times["short"] * 1000, "ms")
