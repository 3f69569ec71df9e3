"""The command `start`."""

import datetime
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pension_core.cli._options import Force, Settings, check_new, print_notes
from pension_core.cli._questions import option_for
from pension_core.errors import InputError

_NEEDED_WITH_ACTIVE_MEMBERS = ("payroll", "service_cost_rate")
_UNUSED = {
    "closed": (*_NEEDED_WITH_ACTIVE_MEMBERS, "payroll_growth", "member_rate", "contribution_rate", "smoothing_years"),
    "open": ("contribution_rate", "smoothing_years"),
    "public": ("deficit_payment",),
}


def _fraction(text: str, least: float = 0, most: float = 1) -> Any:
    return typer.Option(help=text, min=least, max=most, metavar="FRACTION", show_default=False)


def start(
    context: typer.Context,
    kind: Annotated[
        Literal["closed", "open", "public"],
        typer.Argument(help="Closed or open, and valued on the market; or public, at a fixed discount rate."),
    ],
    output: Annotated[Path, option_for("The study file to write.", "--output", "-o")],
    date: Annotated[datetime.datetime, typer.Option(formats=["%Y-%m-%d"], help="Of the valuation.")],
    assets: Annotated[float, option_for("Their value.")],
    liabilities: Annotated[float, option_for("The accrued liability, or technical provisions.")],
    discount_rate: Annotated[float, _fraction("Such as 0.05 for 5%.", -0.1, 0.5)],
    benefits: Annotated[float, option_for("Paid in the coming year.")],
    stocks: Annotated[float, _fraction("Their share of the fund, with other growth assets.")],
    bonds: Annotated[float, _fraction("Their share. The rest is cash.")],
    name: Annotated[str, typer.Option(help="Of the fund.")] = "Our fund",
    currency: Annotated[str, typer.Option(help="Its code.")] = "USD",
    unit: Annotated[str, typer.Option(help="Of all amounts: one, thousand, million and so on.")] = "million",
    duration: Annotated[float | None, option_for("Of the liabilities, in years.")] = None,
    lower_value: Annotated[float | None, option_for("Or their value at a rate one point lower.")] = None,
    market_rate: Annotated[float | None, _fraction("The yield of long government bonds.", -0.1, 0.5)] = None,
    indexed_share: Annotated[float | None, _fraction("The share of pensions that follows prices.")] = None,
    increase_cap: Annotated[float | None, _fraction("The most that they rise in a year.", 0, 0.5)] = None,
    payroll: Annotated[float | None, option_for("Pensionable pay, unless the plan is closed.")] = None,
    payroll_growth: Annotated[float | None, _fraction("A year.", -0.5, 0.5)] = None,
    service_cost_rate: Annotated[float | None, _fraction("Of payroll, with the members' part.")] = None,
    member_rate: Annotated[float | None, _fraction("What members pay, of payroll.")] = None,
    contribution_rate: Annotated[float | None, _fraction("A public plan's total, if the law fixes it.")] = None,
    deficit_payment: Annotated[float | None, option_for("A year, under the recovery plan.")] = None,
    years: Annotated[int | None, option_for("Of the recovery plan, or of a public plan's amortisation.")] = None,
    smoothing_years: Annotated[int | None, option_for("Of a public plan's assets.")] = None,
    settings: Settings = None,
    as_given: Annotated[bool, typer.Option("--as-given", help="Take figures that are questioned.")] = False,
    force: Force = False,
) -> None:
    """Write a first study from the figures of a valuation report."""
    from pension_core.basis import Basis
    from pension_core.basis.starting import Basics, new_study, restated
    from pension_core.reporting.policy import policy_sentence
    from pension_core.reporting.start import assumptions, doubts
    from pension_core.reporting.topics.position.position import TOPIC
    from pension_core.study.changes import parse_changes
    from pension_core.study.file import save_study

    check_new(output, force)
    _check_kind(kind, context.params)
    basics = Basics(**{field.name: context.params[field.name] for field in fields(Basics)} | {"date": date.date()})
    if (questions := doubts(basics)) and not as_given:
        raise InputError(f"{' '.join(questions)} If the figures are right, add --as-given.")
    started = new_study(basics)
    study = restated(started, parse_changes(settings or []))
    understood = f"{TOPIC.finding(Basis(study))} {policy_sentence(Basis(study))}"
    same_shape = study.liabilities.summary and len(study.assets) == len(started.assets)
    assumed = assumptions(basics, study if same_shape else started)
    save_study(study, output)
    print_notes([*assumed, f"Wrote {output}."])
    print(understood)


def _check_kind(kind: str, given: dict[str, Any]) -> None:
    def listed(names: list[str]) -> str:
        return " and ".join(f"--{name.replace('_', '-')}" for name in names)

    if unused := [name for name in _UNUSED[kind] if given[name] is not None]:
        raise InputError(f"A plan that is {kind} has no use for {listed(unused)}. Leave that out, or change the kind.")
    if kind != "closed" and (missing := [name for name in _NEEDED_WITH_ACTIVE_MEMBERS if given[name] is None]):
        raise InputError(f"A plan that is {kind} also needs {listed(missing)}. Take that from the valuation report.")
