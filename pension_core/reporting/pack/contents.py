"""What the pack says. It draws on the topics that the pages draw on, so the two cannot disagree."""

import datetime
import importlib.metadata
import tomllib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from pension_core.analyses import compare as comparison
from pension_core.analyses import outlook, stress_paths, tracking
from pension_core.analyses import stress as stresses
from pension_core.analyses.catalogue import ANALYSES
from pension_core.basis import Basis
from pension_core.errors import InfeasibleError
from pension_core.reporting import advice
from pension_core.reporting.blocks import Block, Column, Table
from pension_core.reporting.catalogue import finding, lowered_target, out_of_reach, topic
from pension_core.reporting.charts import Chart
from pension_core.reporting.common import SECTOR_NAMES, bad_case, view_in_words
from pension_core.reporting.formats import TEXT, Format, counted, money, percent, years
from pension_core.reporting.pack._model import Chapter, Pack, Page
from pension_core.reporting.pack.standing import GLOSSARY, LEFT_OUT
from pension_core.reporting.policy import policy_sentence
from pension_core.reporting.strategies import strategy_name
from pension_core.reporting.topics import (
    compare,
    contributions,
    corridor_plans,
    decide,
    decide_reasons,
    duration_reach,
    funding,
    outlook_charts,
    position,
    stress,
)
from pension_core.reporting.topics.tracking_charts import TIMES
from pension_core.study.file import fingerprint
from pension_core.study.sections.report import PARTS
from pension_core.study.validation import facts_at
from pension_core.support.resources import app_root

TITLES = {
    "summary": "Summary",
    "position": "Today's position",
    "allocation": "Allocation",
    "corridor": "Contributions",
    "duration": "The hedge",
    "outlook": "The outlook",
    "tracking": "Tracking",
    "compare": "Strategies compared",
    "stress": "Stresses",
    "assumptions": "Assumptions",
    "limits": "What the models leave out",
    "glossary": "Glossary",
}
_ONLY_EVIDENCE = "For comparison only."
_RISKS = ("outlook", "stress")
_TOPICS = {"corridor": "contributions"}
_SIMPLER = "The models are simpler than the world, so real risks are larger than those shown."
_GLOSSARY = Table("Glossary", [Column("Term"), Column("Meaning")], list(GLOSSARY.items()))


def build_pack(basis: Basis, progress: Callable[[float, str], object] = lambda *_: None) -> Pack:
    study = basis.study
    parts, chapters = [part for part in PARTS if part in study.report.sections], {}
    for done, part in enumerate(sorted(parts, key=lambda part: part == "summary")):  # the others' work makes it quick
        progress(done / len(parts), TITLES[part])
        words = [
            line for comment in study.report.commentary if comment.section == part for line in comment.text.splitlines()
        ]
        lines = [line for line in words if line.strip()]
        commentary = [Page(f"Our commentary: {TITLES[part].lower()}", lines)] if lines else []
        chapters[part] = Chapter(TITLES[part], [*_pages(basis, part), *commentary])
    progress(1.0, "Laying it out")
    stamp = (
        f"Pension Dashboard {_version()}; random seed {study.simulation.seed}; study fingerprint {fingerprint(study)}"
    )
    dated = f", as at {study.fund.date.day} {study.fund.date:%B %Y}" if study.fund.date else ""
    inputs = list(_inputs(basis, study.model_dump(exclude_none=True), ()))
    return Pack(
        study.fund.name,
        f"Papers for the investment committee{dated}",
        stamp,
        [*(chapters[part] for part in parts), *_resolution(basis)],
        inputs,
    )


def _version() -> str:
    try:
        return importlib.metadata.version("pension-dashboard")
    except importlib.metadata.PackageNotFoundError:  # run from a checkout that is not installed
        return str(tomllib.loads((app_root() / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"])


def _pages(basis: Basis, part: str) -> list[Page]:
    """Limits that clash are a finding. Any other refusal stops the pack."""
    try:
        if part not in ANALYSES:
            return _FURTHER[part](basis)
        found = topic(_TOPICS.get(part, part))
        stated, basis = basis.study.objective.surplus_target, found.reachable(basis)
        answer, target = found.answer(basis), basis.study.objective.surplus_target
        caveats = [found.caveat(basis), lowered_target(stated, target) if target != stated else ""]
        sentence = f"{_ONLY_EVIDENCE} {answer.sentence}" if caveats[0] else answer.sentence
        charts = [*answer.charts, *position.payments(basis)] if part == "position" else answer.charts
        return [
            Page(sentence, charts[:2], answer.figures, [*filter(None, caveats), *answer.notes]),
            *_FURTHER[part](basis),
        ]
    except InfeasibleError as error:
        remedy = "No strategy can be optimised until the limits are widened."
        return [Page(out_of_reach(basis, error), [remedy])]


def _summary(basis: Basis) -> list[Page]:
    """Where we stand and the one recommendation. No model's own optimum is part of it."""
    standing, advised = topic("position").answer(basis), topic("decide").answer(basis)
    names = [name for name in _RISKS if name in basis.study.report.sections]
    rows = [[f"With today's policy: {topic(name).question.lower()}", finding(basis, name)] for name in names]
    rows.insert(0, [topic("decide").question, advised.sentence])
    table = Table("The findings", [Column("Question"), Column("Finding")], rows)
    why, beside = decide_reasons.why(basis), decide.side_by_side(basis)
    return [
        Page(standing.sentence, [table], standing.figures, basis.adoption_note),
        Page(advised.sentence, advised.charts, advised.figures, advised.notes),
        Page("This is the recommended policy beside today's, with the trades between them.", beside[:2]),
        Page(decide_reasons.gain_sentence(basis), why[1:3]),
        Page(decide_reasons.dynamic_sentence(basis), why[3:]),
        _told(decide_reasons.the_choice(basis), 1, 2),
        _told(decide_reasons.if_we_are_wrong(basis), 1),
    ]


def _resolution(basis: Basis) -> list[Chapter]:
    """The pack ends with it, if it has the summary."""
    if "summary" not in basis.study.report.sections:
        return []
    try:
        tables = [advice.resolution(basis), *advice.schedule(basis)]
    except InfeasibleError:  # the limits clash, as the summary has said
        return []
    words = ["The committee is asked to adopt this policy.", "This schedule is part of the resolution."]
    return [Chapter("The resolution", [Page(line, [table]) for line, table in zip(words, tables, strict=False)])]


def _allocation(basis: Basis) -> list[Page]:
    figures = topic("allocation").answer(basis).figures
    today, dynamic = (
        f"a {figure.label.split()[-1]} of {figure.format(figure.value)}" for figure in (figures[0], figures[2])
    )
    return [
        Page(
            f"In a bad case the dynamic strategy has {dynamic}, where today's mix has {today}.",
            topic("allocation").details[0].build(basis),
        )
    ]


def _told(blocks: Sequence[Block], *places: int) -> Page:
    """A further view that starts with its own sentence."""
    return Page(str(blocks[0]), [blocks[place] for place in places])


def _contributions(basis: Basis) -> list[Page]:
    second, (chart, figures, rules) = contributions.in_order(basis)[1].answer(basis), funding.other_policies(basis)
    return [
        Page(f"{contributions.introduction(basis)}.", second.charts, second.figures, [second.sentence]),
        _told(corridor_plans.against_fixed_plan(basis), 1, 3),
        Page("Other funding policies trade cost against risk.", [chart, rules]),
        Page("This is what each policy would cost, and what it would leave.", [figures]),
    ]


def _outlook(basis: Basis) -> list[Page]:
    real = outlook.analyse(outlook.prepare(basis)).real.ratios[2]
    after = counted(real.size - 1, "year")
    sentence = f"In purchasing power, the middle future is {percent()(real[-1])} funded after {after}."
    return [Page(sentence, outlook_charts.purchasing_power(basis))]


def _tracking(basis: Basis) -> list[Page]:
    result = tracking.analyse(basis)
    sentence = f"To follow so closely, the rule holds {TIMES(result.leverage_today)} the fund's own assets today."
    return [Page(sentence, topic("tracking").answer(basis).charts[2:])]


def _compare(basis: Basis) -> list[Page]:
    result = comparison.analyse(basis)
    order, what = ", ".join(map(strategy_name, result.ranking)), compare.MEASURE_NAMES[result.measure].lower()
    pages = [
        Page(
            f"{_ONLY_EVIDENCE} From best to worst on the {what}, before any new payments: {order}.",
            compare.scorecard(basis),
        )
    ]
    if basis.study.scenarios:
        blocks, step = compare.pinned(basis), 2 if len(basis.study.scenarios) == 1 else 1
        pages += [
            Page(compare.pinned_sentence(basis), blocks[start : start + step]) for start in range(0, len(blocks), step)
        ]
    return pages


def _stress(basis: Basis) -> list[Page]:
    result, runs = stresses.analyse(basis), stress_paths.path(basis, stress_paths.HAWAII)
    worst, ratios = min(result.shocks, key=result.ratio_after), runs["current"].ratios[:, 0]
    tables, decades = (
        [block for block in stress.every_shock(basis) if isinstance(block, Table)],
        stress.bad_decades(basis),
    )
    charts = [block for block in decades if isinstance(block, Chart)]
    return [
        Page(
            f"The worst shock for today's mix is “{result.shocks[worst].name}”, which leaves it "
            f"{percent()(result.ratio_after(worst))} funded.",
            tables,
            notes=result.notes,
        ),
        Page(
            f"After a crash and {counted(ratios.size - 2, 'poor year')}, today's mix would be {percent()(ratios[-1])} "
            "funded."
            if ratios.all()
            else f"After a crash, poor years would use up all of today's mix by year {ratios.argmin()}.",
            [charts[0], charts[-1]],
            notes=[str(decades[0])],
        ),
    ]


def _assumptions(basis: Basis) -> list[Page]:
    study, fund, amount = basis.study, basis.books, money(basis, basis.books.cash_flows.max())
    rows = [
        ["Short-term view", view_in_words(basis)],
        [
            "Long-term view",
            f"{percent(2, signed=True)(study.views.equity_shift)} a year on the stated returns of stocks",
        ],
        ["Surplus target", f"{percent(1)(study.objective.surplus_target)} a year"],
        ["Bad case", f"The {bad_case(basis)}, in {study.simulation.paths:,} simulated futures"],
        ["Sponsor's sector", SECTOR_NAMES[study.sponsor.sector]],
        [
            "Liabilities",
            f"{study.liabilities.status.capitalize()} plan; {percent()(study.liabilities.indexed_share)} of benefits "
            "follow prices",
        ],
        ["Funding policy", policy_sentence(basis)],
        ["Discounted at", position.discounting(basis)],
        [
            "The market's curve",
            f"{study.curve.source or 'As in the study'}; like a flat {percent(2)(fund.at_market.rate - fund.spread)}",
        ],
        [
            "This year's flows",
            f"Benefits of {amount(fund.benefits)}, and contributions of {amount(basis.first_contributions)}",
        ],
    ]
    if study.fund.description:
        rows.append(["Source", study.fund.description])
    economy = topic("economy").answer(basis)
    table = Table("The settings", [Column("Setting"), Column("As used")], rows)
    return [
        Page(topic("markets").finding(basis), position.assumptions(basis)),
        Page(economy.sentence, [economy.charts[0], economy.charts[3]], economy.figures, economy.notes),
        Page(f"Risk is measured over {counted(basis.horizon, 'year')}, on the settings below.", [table]),
    ]


_FURTHER: dict[str, Callable[[Basis], list[Page]]] = {
    "summary": _summary,
    "position": lambda _: [],
    "allocation": _allocation,
    "corridor": _contributions,
    "duration": lambda basis: [_told(duration_reach.borrowing(basis), 1, 2)],
    "outlook": _outlook,
    "tracking": _tracking,
    "compare": _compare,
    "stress": _stress,
    "assumptions": _assumptions,
    "limits": lambda _: [Page(_SIMPLER, LEFT_OUT)],
    "glossary": lambda _: [Page("These are the terms used in this pack.", [_GLOSSARY])],
}


def _inputs(basis: Basis, data: Any, path: tuple[str | int, ...]) -> Iterator[tuple[str, str, object, Format]]:
    """One row for each value, or list of numbers."""
    nested = isinstance(data, tuple) and any(isinstance(item, dict | tuple) for item in data)
    if isinstance(data, dict) or nested:
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _inputs(basis, value, (*path, key))
    elif data not in ((), ""):
        field = facts_at(path)
        formats = {"percent": percent(2), "money": money(basis, basis.books.liabilities / 100), "years": years()}
        value = data.isoformat() if isinstance(data, datetime.date) else data
        yield (
            ".".join(map(str, path)),
            field.title if field else "",
            value,
            formats.get(field.unit if field else "", TEXT),
        )
