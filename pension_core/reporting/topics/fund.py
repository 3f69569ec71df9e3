"""The fund's own figures."""

from pension_core.analyses.position import actuary_rate, analyse, notes
from pension_core.reporting.blocks import FUNDING_RATIO, Answer, Figure, Topic
from pension_core.reporting.formats import money, percent, years
from pension_core.reporting.topics.position import balance_sheet, payments
from pension_core.study.record import Study


def _finding(study: Study) -> str:
    position, amount, theirs = analyse(study), money(study), study.liabilities.actuary_value
    ours = f"The benefits earned so far are worth {amount(position.liabilities)}"
    if theirs is None:
        return f"{ours}, against assets of {amount(position.assets)}."
    gap, rate = position.liabilities / theirs - 1, actuary_rate(study)
    if abs(gap) < 0.0005:
        return f"{ours}, which agrees with the actuary's figure."
    cause = (
        "check that both are in the same unit"
        if rate is None
        else (
            f"they would agree at a flat rate of {percent(2)(rate)}, where ours is {percent(2)(position.discount_rate)}"
        )
    )
    return f"{ours}, {percent(1)(abs(gap))} {'above' if gap > 0 else 'below'} the actuary's {amount(theirs)}: {cause}."


def _answer(study: Study) -> Answer:
    position = analyse(study)
    figures = [
        Figure("Assets", position.assets, money(study), f"{percent(1)(position.funding_ratio)} of the liabilities"),
        Figure(
            "Liabilities",
            position.liabilities,
            money(study),
            f"As at a flat rate of {percent(2)(position.discount_rate)}",
        ),
        Figure(
            "Their duration",
            position.liability_duration,
            years(),
            "The average wait for a payment",
            "Macaulay duration.",
        ),
        Figure(
            "Their PV01",
            position.liability_pv01,
            money(study, position.liability_pv01),
            "The rise if rates fall 0.01 points",
        ),
    ]
    flows, *others = payments(study)
    return Answer(_finding(study), figures, [flows, balance_sheet(study), *others], notes(study))


TOPIC = Topic("Fund", "What do we hold, and what have we promised?", _answer, _finding, [], {FUNDING_RATIO}, [])
