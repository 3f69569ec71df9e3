"""A calibration check, in words and as a table."""

from pension_core.evidence.calibration import Calibration
from pension_core.reporting.blocks import Cell, Column, Table
from pension_core.reporting.formats import listed, percent


def sentence(found: Calibration) -> str:
    short = [one for one in found.tallies if one.step == found.tallies[0].step]
    share = sum(one.outside for one in short) / sum(one.outcomes for one in short)
    faults = [
        f"{verdict} for {listed(names)}"
        for verdict in ("too narrow", "too wide")
        if (names := [f"{one.series} ({one.step})" for one in found.tallies if one.verdict == verdict])
    ]
    judgement = f"The bands were {' and '.join(faults)}." if faults else "Chance alone could explain the difference."
    return (
        f"From {found.start:%B %Y}, {percent(1)(share)} of {short[0].step} returns fell outside the band that should "
        f"hold 9 in 10. {judgement}"
    )


def table(found: Calibration) -> Table:
    shares = ("Below the band (should be 5%)", "Above it (5%)", "Outside the middle half (50%)")
    columns = [
        *map(Column, ("Series", "Forecasts", "Outcomes", "Outside the band", "Usual by chance")),
        *(Column(title, percent(1)) for title in shares),
        Column("The band is"),
    ]
    rows: list[list[Cell]] = [
        [
            one.series,
            one.step.capitalize(),
            one.outcomes,
            one.outside,
            f"{one.usual[0]} to {one.usual[1]}",
            *(count / one.outcomes for count in (one.below, one.above, one.outside_middle_half)),
            one.verdict.capitalize(),
        ]
        for one in found.tallies
    ]
    caption = (
        "Each forecast comes from two regimes fitted to earlier data alone. With few outcomes, fair proves little."
    )
    return Table("Outcomes against the bands forecast for them", columns, rows, caption=caption)
