"""An 855 of 2,000 lines from a layout, beside the standard one"""

from tests.benchmarks.measuring import Figure, database, order_file, seconds, take_in


def main():
    from acknowledgments import submission
    from acknowledgments.values import Answer, accept_line
    from portal.exchange.outbound import outbox
    from portal.partners.profiles import build_profile
    from tests.acknowledgments.layouts.profiles import ACK, BAK, profile_data

    order = take_in(order_file(1, 2000, "L-"))
    answer = Answer({line.key: accept_line(line) for line in order.open_lines()}, "SO-1")
    own = profile_data(
        header=[BAK + "****{answer.number}", {"echo": "N1*ST", "with": ["N3", "N4"]}],
        action=[ACK + "*068*{action.ship_date?}"],
    )

    def write():
        rows = submission.rows_855(order, answer, submission.checked_lines(order, answer))
        outbox.preview(order.partnership, "855", rows, order.origin)

    profiles, times = (order.partnership.profile, build_profile(own)), ([], [])
    for _ in range(7):
        for profile, each in zip(profiles, times, strict=True):
            order.partnership.profile = profile
            each.append(seconds(write))
    return tuple(map(min, times))


def run():
    with database("sqlite") as made:
        standard, own = made.run_module(__name__, ACKLINE_LOG_LEVEL="warning")
    yield Figure("checked, written and read back, as long as the standard 855", own / standard, at_most=2)
    yield Figure("time from a layout", own, "s")
