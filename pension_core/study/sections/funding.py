"""The funding policy: the service cost, a rule for a deficit and a rule for a surplus."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pension_core.study.fields import Section, about
from pension_core.study.sections.fund import Amount

Rule = Literal["regular", "fixed", "amortisation", "corridor"]
_OfPayroll = Annotated[float, Field(ge=0, le=3)]
PAYROLL_FIELDS = ("contribution_rate", "member_rate", "employer_cap")


class FundingSettings(Section):
    rule: Annotated[
        Rule,
        about(
            "The sponsor pays", "Any rule but the regular contributions pays the service cost, and then the deficit."
        ),
    ] = "regular"
    amount: Annotated[
        Amount | None, about("Deficit payment", "In the first year, on top of the service cost.", "money")
    ] = None
    contribution_rate: Annotated[
        _OfPayroll | None,
        about("Total rate", "Of payroll, with the service cost and the members' part. Or give an amount.", "percent"),
    ] = None
    years: Annotated[
        int | None, about("For at most", "By default, for as long as the plan lasts.", "years", ge=1, le=100)
    ] = None
    until_funded: Annotated[
        bool, about("Stop once the deficit has gone", "Deficit payments then end for good, whatever happens later.")
    ] = False
    amortisation_years: Annotated[
        int, about("Spread over", "The years over which a deficit, or a surplus, is paid off.", "years", ge=1, le=100)
    ] = 20
    layers: Annotated[
        Literal["open", "closed"],
        about("That period is", "Open: it starts afresh each year. Closed: each year's loss has its own end date."),
    ] = "closed"
    payment_growth: Annotated[
        float, about("Deficit payments grow by", "Each year. 0 is level in money.", "percent", ge=0, le=0.1)
    ] = 0.0
    smoothing_years: Annotated[
        int, about("Assets smoothed over", "Gains and losses count in equal parts. 1 is none.", "years", ge=1, le=20)
    ] = 1
    member_rate: Annotated[_OfPayroll, about("Members pay", "A share of payroll.", "percent")] = 0.0
    employer_cap: Annotated[_OfPayroll | None, about("The sponsor pays at most", "A share of payroll.", "percent")] = (
        None
    )
    holiday_above: Annotated[
        float | None,
        about("Holiday above", "The sponsor pays nothing while funding is above this.", "percent", ge=0.5, le=5),
    ] = None

    @model_validator(mode="after")
    def _has_one_fixed_payment(self) -> Self:
        if self.amount is not None and self.contribution_rate is not None:
            raise ValueError(
                f"amount = {self.amount:g} and contribution_rate = {self.contribution_rate:g} are two ways to fix the "
                "payment. Clear one of them."
            )
        return self


class Alternative(FundingSettings):
    name: Annotated[str, about("Name", "What it is called on screen.", min_length=1, max_length=60)]


class Funding(FundingSettings):
    threshold: Annotated[
        float | None,
        about(
            "Danger level of funding",
            "By default 40% at a fixed discount rate, and otherwise a fifth under today's or full funding.",
            "percent",
            ge=0.05,
            le=2.5,
        ),
    ] = None
    alternatives: Annotated[tuple[Alternative, ...], Field(max_length=4)] = ()
