"""The evidence that the models are right. It is the same for every study."""

from functools import partial

from pension_core.basis import Basis
from pension_core.evidence.checks import Check, Group, Paper
from pension_core.evidence.papers import differing, papers, unexplained
from pension_core.reporting.blocks import Answer, Block, Cell, Column, Detail, Figure, Table, Topic
from pension_core.reporting.charts import Axis, Chart, Series
from pension_core.reporting.formats import Format, counted, number
from pension_core.reporting.looks import ASSETS, LIABILITIES

_MODELS = ("Allocation", "Contributions", "Duration", "Outlook", "Tracking", "Funding policy")


def _finding(_: Basis | None = None) -> str:
    total, faults = sum(len(paper.checks) for paper in papers()), len(unexplained())
    reasons = f"{counted(faults, 'difference')} cannot be explained: please report this" if faults else "we say why"
    return (
        f"Of {total} published figures and findings, {total - len(differing())} agree with ours. "
        f"For the other {len(differing())}, {reasons}."
    )


def answer(_: Basis | None = None) -> Answer:
    agreeing = [sum(check.agrees for check in paper.checks) for paper in papers()]
    others = [len(paper.checks) - count for paper, count in zip(papers(), agreeing, strict=True)]
    figures = [
        Figure("Agree", sum(agreeing), Format(), "Within rounding or sampling error"),
        Figure("Differ, for a reason", sum(others) - len(unexplained()), Format(), "Each is listed below"),
        Figure("Differ, unexplained", len(unexplained()), Format(), "Any would be a fault"),
        Figure("Could not be checked", sum(len(paper.unchecked) for paper in papers()), Format(), "Tables and figures"),
    ]
    series = [Series("Agree", _MODELS, agreeing, ASSETS, "bar"), Series("Differ", _MODELS, others, LIABILITIES, "bar")]
    return Answer(_finding(), figures, [Chart("The checks, by model", Axis(), Axis("Checks"), series, sideways=True)])


def _row(check: Check) -> list[Cell]:
    return [check.figure, check.published, check.ours, check.difference]


def differences(_: Basis | None = None) -> list[Table]:
    columns = [Column(title) for title in ("Figure", "Published", "Ours", "Difference", "Why")]
    tables = []
    for paper in papers():
        found = [(group, check) for group in paper.groups for check in group.checks if not check.agrees]
        rows = [[f"{group.title}. {one.figure}", *_row(one)[1:], one.why or "Unexplained"] for group, one in found]
        formats = [number(group.decimals) for group, _ in found]
        if rows:
            tables.append(Table(f"{paper.model}: where we differ", columns, rows, formats))
    return tables


def unchecked(_: Basis | None = None) -> list[Table]:
    rows = [[paper.model, *item] for paper in papers() for item in paper.unchecked]
    return [Table("What could not be checked", [Column("Model"), Column("Figure"), Column("Why")], rows)]


def group_table(paper: Paper, group: Group) -> Table:
    numbers = [Column(title, number(group.decimals)) for title in ("Published", "Ours", "Difference", "Tolerance")]
    rows = [[*_row(check), check.tolerance, "Agrees" if check.agrees else "Differs"] for check in group.checks]
    reasons = dict.fromkeys([group.basis, *(check.why for check in group.checks)])
    return Table(
        f"{paper.model}: {group.title}",
        [Column("Figure"), *numbers, Column("Result")],
        rows,
        caption=" ".join(filter(None, reasons)),
    )


def _in_full(place: int, _: Basis) -> list[Block]:
    paper = papers()[place]
    return [f"{paper.source}.", *(group_table(paper, group) for group in paper.groups)]


TOPIC = Topic(
    title="Validation",
    question="Do the models give the papers' own figures?",
    answer=answer,
    finding=_finding,
    details=[
        Detail("Where we differ", differences),
        Detail("Not checked", unchecked),
        *(Detail(model, partial(_in_full, place)) for place, model in enumerate(_MODELS)),
    ],
    controls=(),
    method=[
        "The published figures are stored. Ours are computed on this machine when the page is first opened, from the "
        "papers' own examples and by the code that serves the other pages.",
        "Agreement shows that the models are built as their authors meant. It does not show that they describe the "
        "future. For that, test the forecasts on a history of your own, under Calibration.",
    ],
)
