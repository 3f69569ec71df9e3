"""Which strategy serves the fund best."""

from collections.abc import Sequence

from pension_core.analyses.compare import Result, analyse, as_pinned, reachable
from pension_core.analyses.strategies import broken_limits
from pension_core.basis import Basis
from pension_core.errors import InfeasibleError
from pension_core.reporting import caveats
from pension_core.reporting.blocks import Answer, Block, Cell, Column, Detail, Figure, Table, Topic, measures_table
from pension_core.reporting.common import SECTOR_NAMES, bad_case
from pension_core.reporting.controls import CONTROLS
from pension_core.reporting.formats import Format, counted, listed, money, percent, points
from pension_core.reporting.strategies import strategy_name
from pension_core.reporting.topics import compare_charts as charts
from pension_core.strategies.scorecard import MEASURES, Scorecard
from pension_core.study.record import Study

MEASURE_NAMES = {
    "expected_funding_ratio": "Expected funding ratio",
    "bad_case_funding_ratio": "Bad-case funding ratio",
    "cvar": "Bad-case loss",
    "underfunding": "Chance of a final deficit",
    "ever_underfunded": "Chance of a deficit at any time",
    "target_probability": "Chance of reaching the funding target",
    "expected_payments": "Expected extra payments",
}
PAYMENT_NAMES = {
    "regular": "By our funding policy",
    "recovery": "A fixed recovery plan",
    "corridor": "By the corridor",
}
_IN_MONEY = ("cvar", "expected_payments")


def _value(basis: Basis, card: Scorecard, measure: str) -> float:
    return card[measure] * (basis.books.liabilities if measure in _IN_MONEY else 1)


def _format(basis: Basis, result: Result, measure: str) -> Format:
    error = max(card.error(measure) for card in result.cards.values())
    if measure in _IN_MONEY:
        return money(basis).within(error * basis.books.liabilities)
    return percent(int("ratio" in measure)).within(error)


def written(basis: Basis, result: Result, key: str) -> str:
    """A strategy's score on the chosen measure."""
    form, value = _format(basis, result, result.measure), _value(basis, result.cards[key], result.measure)
    return f"a gain of {form(-value)}" if result.measure == "cvar" and value < 0 else form(value)


def _finding(basis: Basis) -> str:
    result, liabilities = analyse(basis), basis.books.liabilities
    (first, second), measure, lead = result.ranking[:2], result.measure, result.lead
    best, rival, what = result.cards[first], result.cards[second], MEASURE_NAMES[measure].lower()
    if not lead.clear:
        both = f"{strategy_name(first)} and {strategy_name(second)}"
        return f"{both} do best on the {what}, and are too close to call: the difference is within sampling error."
    size = points(1).within(lead.error)(lead.size)
    if measure in _IN_MONEY:
        size = money(basis, lead.size * liabilities).within(lead.error * liabilities)(lead.size * liabilities)
    other = "expected_funding_ratio" if measure in ("cvar", "bad_case_funding_ratio", "expected_payments") else "cvar"
    form, amount = _format(basis, result, other), _format(basis, result, "expected_payments")
    ours, theirs = (form(_value(basis, card, other)) for card in (best, rival))
    price = f"its {MEASURE_NAMES[other].lower()} is {ours} against {theirs}"
    payments = [_value(basis, card, "expected_payments") for card in (best, rival)]
    if any(payments):
        price += f", with extra payments of {amount(payments[0])} against {amount(payments[1])}"
    if first in result.behind:
        price += ", and it misses the surplus target"
    direction = "above" if MEASURES[measure] else "below"
    return f"{strategy_name(first)} does best on the {what}, {size} {direction} {strategy_name(second)}; {price}."


def _answer(basis: Basis) -> Answer:
    result = analyse(basis)
    key, years = result.ranking[0], counted(basis.horizon, "year")
    details = {
        "cvar": f"The {bad_case(basis)}",
        "expected_funding_ratio": f"After {years}",
        "underfunding": f"After {years}",
        "expected_payments": f"Beyond the plan, over {years}",
    }
    figures = []
    for measure, detail in details.items():
        label, form, meaning = MEASURE_NAMES[measure], _format(basis, result, measure), ""
        if measure == "cvar":
            label = f"{strategy_name(key)}: {label.lower()}"
            meaning = "CVaR. A negative loss is a gain, and the sponsor's extra payments do not reduce it."
        best, today = (_value(basis, result.cards[one], measure) for one in (key, "current"))
        figures.append(Figure(label, best, form, f"{detail}; {form(today)} with today's mix", meaning))
    drawn = [charts.risk_and_reward(basis, result), charts.underfunding(result)]
    return Answer(_finding(basis), figures, drawn, _notes(basis, result))


def _notes(basis: Basis, result: Result) -> list[str]:
    notes = list(result.notes)
    if result.behind:
        notes.append(f"Expected to miss the surplus target: {', '.join(map(strategy_name, result.behind))}.")
    for key, rule in result.rules.items():
        if broken := broken_limits(basis, rule):
            notes.append(f"{strategy_name(key)} breaks these limits: {listed(broken)}.")
    return notes


def scorecard(basis: Basis) -> list[Block]:
    result, liabilities = analyse(basis), basis.books.liabilities
    cards, amount = list(result.cards.values()), money(basis, liabilities / 10)
    names = (
        MEASURE_NAMES | {"target_probability": f"Chance of reaching {percent(1)(result.conditions.target)}"}
    ).items()
    rows: list[tuple[str, Format, Sequence[Cell]]] = [
        *((name, _format(basis, result, key), [_value(basis, one, key) for one in cards]) for key, name in names),
        ("Bad-year extra payment", money(basis), [card.bad_year_payment * liabilities for card in cards]),
        ("Yearly turnover", percent(), [card.turnover for card in cards]),
        ("Expected trading costs", amount, [card.costs * liabilities for card in cards]),
    ]
    if basis.opening.swaps:
        hedges = [basis.hedge_ratio(rule.today(basis.first_ratio)) for rule in result.rules.values()]
        rows.append(("Rate risk hedged today", percent(), hedges))
        rows.append(("Chance that the hedge is cut", percent(), [card.hedge_cut for card in cards]))
    if any(card.exhausted for card in cards):
        rows.append(("Chance that the assets run out", percent(1), [card.exhausted for card in cards]))
    caption = (
        f"Over {counted(basis.horizon, 'year')}, on the same {basis.study.simulation.paths:,} futures. The "
        f"sponsor pays: {PAYMENT_NAMES[basis.study.compare.contributions].lower()}. Extra payments are those beyond "
        "what is paid if all goes as assumed. Bad cases are the worst "
        f"{100 - 100 * basis.study.objective.confidence:.3g}%: the loss is their mean, and the ratio and payment their "
        "mildest."
    )
    return [measures_table("The scorecard", [strategy_name(key) for key in result.cards], rows, caption)]


def pinned_sentence(basis: Basis) -> str:
    winners = [
        f"{strategy_name(result.ranking[0]) if result else 'out of reach'} under “{one.name}”"
        for one in basis.study.scenarios[:3]
        for result in [_within_reach(as_pinned(basis.study, one))]
    ]
    return f"On the {MEASURE_NAMES[basis.study.compare.measure].lower()}, the best strategy is {listed(winners)}."


def pinned(basis: Basis) -> list[Block]:
    if not basis.study.scenarios:
        return ["Nothing is pinned yet. Pin the present settings, move the sliders, and see both here."]
    titles = [*(one.name for one in basis.study.scenarios), "Now"]
    each = [*(as_pinned(basis.study, one) for one in basis.study.scenarios), basis.study]
    settings: list[tuple[str, Format, Sequence[Cell]]] = [
        ("Short-term view", percent(1), [float(Basis(one).market.first_year[0]) for one in each]),
        ("Long-term view", percent(2, signed=True), [one.views.equity_shift for one in each]),
        ("Funding ratio", percent(), [one.fund.funding_ratio for one in each]),
        ("Surplus target", percent(1), [one.objective.surplus_target for one in each]),
        ("Sponsor sector", percent(), [SECTOR_NAMES[one.sponsor.sector] for one in each]),
        ("Horizon, years", Format(), [one.objective.horizon for one in each]),
        ("The sponsor pays", percent(), [PAYMENT_NAMES[one.compare.contributions] for one in each]),
    ]
    results = [_within_reach(one) for one in each]
    blocks: list[Block] = [measures_table("The settings", titles, settings)]
    if shown := next(filter(None, results), None):
        for measure in dict.fromkeys([basis.study.compare.measure, "expected_funding_ratio", "expected_payments"]):
            columns = [Column("Strategy"), *(Column(title, _format(basis, shown, measure)) for title in titles)]
            rows: list[list[Cell]] = [
                [
                    strategy_name(key),
                    *(_value(basis, one.cards[key], measure) if one else "Out of reach" for one in results),
                ]
                for key in shown.cards
            ]
            blocks.append(Table(MEASURE_NAMES[measure], columns, rows))
    return blocks


def _within_reach(study: Study) -> Result | None:
    try:
        return analyse(Basis(study))
    except InfeasibleError:
        return None


TOPIC = Topic(
    title="Compare",
    question="Which strategy serves us best?",
    answer=_answer,
    finding=_finding,
    details=[
        Detail("Scorecard", scorecard),
        Detail("Funding fans", charts.fans),
        Detail("Mixes", charts.mixes),
        Detail("One future", charts.one_future, tuple(charts.FUTURE_NAMES.items())),
        Detail("If our view is wrong", charts.wrong_view),
        Detail("Pinned", pinned),
    ],
    controls=CONTROLS,
    reachable=reachable,
    caveat=caveats.of_compare,
    method=[
        "Every strategy meets the same simulated futures, which none was fitted to, and each decision uses only what "
        "has already happened. More cash always improves funding, so the sponsor's payments stand beside every "
        "funding figure.",
        "All have the same assets, swaps, limits, costs and funding policy. Today's mix, our glide path and our own "
        "mixes are shown as they are. Each of the others is set to the least risk that meets the surplus target.",
        "Static and Dynamic come from the Allocation page, and Responsive's later mix follows the funding ratio. "
        "Hedged applies the Duration page's criterion to our own assets. Tracking is that page's rule within our "
        "limits. The best glide path is in round numbers, and its growth share never rises.",
        "Responsive usually takes more risk when the fund is well funded, which is the opposite of a glide path. It "
        "must earn the target on average, and does so where a loss is furthest from the bad cases, and where more "
        "money is of least use. So it is never recommended.",
    ],
)
