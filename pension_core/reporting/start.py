"""Ways to start: the examples, and what the guided start questions and assumes."""

from pension_core.basis.starting import USUAL, Basics
from pension_core.study.record import Study

KINDS_OF_PLAN = {
    "japan-corporate": "Open company plan, Japan",
    "us-closed-plan": "Closed plan, US",
    "uk-closed-scheme": "Closed scheme, UK",
    "texas-teachers": "Public plan, Texas",
}
EXAMPLES = KINDS_OF_PLAN | {
    "uk-scheme-monitored": "The UK scheme, three meetings on",
    "boyd-yin": "Paper: Boyd and Yin",
    "hainaut": "Paper: Hainaut",
    "huang-mahieu": "Paper: Huang and Mahieu",
    "ieda": "Paper: Ieda",
    "omori": "Paper: Omori",
}
# Shares of the liabilities. Beyond these, two amounts are more likely to be in different units.
_PLAUSIBLE = {"benefits": (0.005, 0.2), "payroll": (0.01, 2.0), "deficit_payment": (0.0002, 0.25)}


def doubts(basics: Basics) -> list[str]:
    """Figures that can hardly belong together."""
    found, names = (
        [],
        {"benefits": "The yearly benefits", "payroll": "The payroll", "deficit_payment": "The deficit payment"},
    )
    for key, (lowest, highest) in _PLAUSIBLE.items():
        amount = getattr(basics, key)
        if amount and basics.liabilities > 0 and not lowest <= amount / basics.liabilities <= highest:
            found.append(
                f"{names[key]}, {amount:,.10g}, would be {amount / basics.liabilities:,.2%} of the liabilities. "
                "Are both in the same unit?"
            )
    total, cost = basics.contribution_rate, basics.service_cost_rate or 0.0
    if total is not None and total < cost:
        found.append(
            f"Contributions of {total:.2%} of payroll do not cover the service cost of {cost:.2%}, so the deficit "
            "grows every year. Do they include what the members pay?"
        )
    if (basics.member_rate or 0) > (cost if total is None else total):
        found.append("Members would pay more than the whole of it. Do the other rates include the members' part?")
    if basics.kind != "closed" and 0 < cost < 0.02:
        found.append(
            f"A service cost of {cost:.2%} of payroll is very low. Was it typed as a fraction, not in percent?"
        )
    if 0 < basics.discount_rate < 0.002 or (basics.kind == "public" and basics.discount_rate < 0.02):
        found.append(f"A discount rate of {basics.discount_rate:.2%} is very low. Was it typed in percent?")
    if 0 < basics.stocks + basics.bonds <= 0.02:
        found.append("The fund would be nearly all in cash. Were stocks and bonds typed in percent?")
    if basics.duration and basics.lower_value:
        found.append("Both the duration and the value at a lower rate are given. Only the duration is used.")
    if basics.smoothing_years and basics.contribution_rate is not None:
        found.append("A fixed total rate does not depend on the assets, so the smoothing plays no part.")
    if basics.kind != "public" and basics.years and not basics.deficit_payment:
        found.append(f"Deficit payments last {basics.years} years, but there are none. Is their amount missing?")
    return found


def assumptions(basics: Basics, study: Study) -> list[str]:
    """What was not typed, and what was taken for it."""
    summary, stocks, bonds = study.liabilities.summary, *study.assets[:2]
    assert summary
    source = "is our guess" if basics.lower_value is None else "follows from the value at a lower rate"
    found = [] if basics.duration else [f"The liabilities' duration, {summary.duration:.1f} years, {source}."]
    found.append("Benefits follow a smooth curve with your value, duration and first payment. Flows fall in mid-year.")
    found.append(f"The fund holds {', '.join(f'{one.weight:.0%} in {one.key}' for one in study.assets)}.")
    if basics.kind != "closed":
        growth = f" Payroll grows by {USUAL['payroll_growth']:.0%} a year." if basics.payroll_growth is None else ""
        found.append(f"The service cost stays the same share of payroll.{growth}")
    if study.funding.rule == "amortisation":
        found.append("Today's deficit is one new layer, and no gains or losses are still to be smoothed in.")
    rises = f"Inflation is {study.liabilities.inflation:.0%}." if basics.indexed_share else "No pension follows prices."
    guessed = " (our guess)" if basics.market_rate is None and basics.kind == "public" else ""
    return [
        *found,
        f"{rises} The market yield is {basics.market_yield:.2%}{guessed}. Stocks earn {stocks.mean:.1%} with "
        f"{stocks.volatility:.0%} volatility, and {bonds.duration:g}-year bonds earn {bonds.mean:.1%}.",
        "The advice takes no more risk than it needs. The papers' strategies aim at a surplus target of "
        f"{study.objective.surplus_target:+.1%} a year.",
    ]
