"""The PDF of a 2,000-line order, against a plain WeasyPrint table of the same content"""

import resource
import statistics
import time

from tests.benchmarks.measuring import Figure, database, order_file, peak_megabytes, percentile, seconds, take_in
from tests.benchmarks.reps import Rep
from tests.portal.site.deployments import Embedded

_LINES = 2000
_PLAIN = (
    "<style>table { border-collapse: collapse; font: 9pt sans-serif } td { border: 1px solid; padding: 2px }</style>"
)


def answered_order():
    """Every line has a ship date, and one in twenty is partly backordered."""
    from datetime import date

    from acknowledgments import submission
    from acknowledgments.values import Action, Answer, LineAnswer, accept_line
    from portal.partners.actors import SYSTEM

    order, soon, late = take_in(order_file(1, _LINES)), date(2027, 1, 4), date(2027, 2, 1)
    lines = {line.key: accept_line(line, soon) for line in order.open_lines()}
    for line in order.open_lines()[::20]:
        half = line.quantity / 2
        lines[line.key] = LineAnswer((Action("accepted", half, soon), Action("backordered", half, late)))
    return submission.submit(order, Answer(lines), revision=1, by=SYSTEM)


def main(kind):
    from acknowledgments.assessment import assess
    from acknowledgments.models import Acknowledgment, Confirmation
    from acknowledgments.pdf import confirmations

    if kind == "order":
        return answered_order().pk
    acknowledgment = Acknowledgment.objects.get()
    if kind == "ours":
        Confirmation.objects.all().delete()
        elapsed = seconds(lambda: confirmations.make(acknowledgment.pk))
        return elapsed, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024

    def plain():
        from weasyprint import HTML

        order = acknowledgment.order
        cells = (
            (
                line.label,
                f"{line.item} {line.description}",
                f"{line.quantity} {line.unit} at {line.price} by {each.request.delivery}",
                each.summary,
                each.confirmed_value,
            )
            for each in assess(order.header, order.open_lines(), acknowledgment.answer())
            for line in [each.line]
        )
        rows = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in cells)
        HTML(string=f"{_PLAIN}<table>{rows}</table>").write_pdf()

    return seconds(plain), peak_megabytes()


def page_times():
    """Of the rep's home on the embedded server: while it makes the PDF, and afterwards."""
    with database("sqlite") as made, Embedded(made) as site:
        site.visitor("buyer").upload(order_file(1, _LINES))
        rep = site.visitor("rep")
        Rep(rep, site.order_id("B0")).review()()

        def open_home():
            time.sleep(0.05)
            return seconds(lambda: rep.get("/work/").raise_for_status())

        open_home()
        during = []
        while not made.count("acknowledgments_confirmation"):
            during.append(open_home())
        return during, [open_home() for _ in during]


def run():
    with database("sqlite") as made:
        made.run_module(__name__, "order")
        rounds = [[made.run_module(__name__, kind) for kind in ("ours", "plain")] for _ in range(5)]
    (ours, memory), (plain, plain_memory) = (
        map(statistics.median, zip(*each, strict=True)) for each in zip(*rounds, strict=True)
    )
    yield Figure("as fast as the plain table", plain / ours, at_least=2)
    yield Figure("time", ours, "s")
    yield Figure("memory of the process that lays it out", memory, "MB", at_most=200)
    yield Figure("memory for the plain table", plain_memory, "MB")
    during, after = page_times()
    yield Figure("a page meanwhile, as long as afterwards (p95)", percentile(during, 0.95) / percentile(after, 0.95))
