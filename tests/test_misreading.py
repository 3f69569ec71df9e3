"""Each kind of file that could be misread gives what a clean one does, or a refusal that names the cause."""

import io
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from command import command
from pension_core import InputError
from pension_core.importing import benefit_payments, histories, yield_curves
from pension_core.importing.questions import Dialogue
from pension_core.importing.tables import read_table
from pension_core.reporting.fits import preview
from pension_core.support.resources import app_root

INPUTS = Path(__file__).parent / "inputs"
TERMS, RATES = [1, 2, 5, 10, 20, 30], [0.04, 0.041, 0.043, 0.045, 0.048, 0.05]
FLOWS, MONTHLY = (
    np.loadtxt(INPUTS / f"{name}.csv", delimiter=",", skiprows=1)[:, 1].tolist()
    for name in ("flows", "flows-by-month-number")
)
SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)


def ran(line):
    return command(*(INPUTS / word if word.endswith((".csv", ".xlsx")) else word for word in line.split()), "--json")


def worth(payments, rate, times=None):
    return float(np.array(payments) @ (1 + np.array(rate)) ** -np.array(times or range(1, len(payments) + 1), float))


def table_of(content, dialogue):
    return read_table(content if isinstance(content, bytes) else content.encode(), "mine.csv", dialogue)


def without_doubt(found, dialogue):
    assert not [question.text for question in dialogue.questions if question.doubtful and question.guessed]
    return found


def curve_of(content, **answers):
    dialogue = Dialogue(answers)
    return without_doubt(yield_curves.curve(table_of(content, dialogue), None, dialogue), dialogue)


def payments_of(content, **answers):
    dialogue = Dialogue(answers)
    table = benefit_payments.by_period(table_of(content, dialogue), dialogue)
    flows = benefit_payments.cash_flows(table, benefit_payments.likely_columns(table), None, dialogue)
    return without_doubt((flows.tolist(), benefit_payments.timing(table, None, dialogue)), dialogue)


def history_of(*contents, **answers):
    dialogue = Dialogue(answers)
    columns = histories.column_labels([table_of(content, dialogue) for content in contents])
    series = histories.investments(columns, histories.likely_series(list(columns)), dialogue)
    return without_doubt(histories.join(series, dialogue), dialogue)


@pytest.mark.parametrize(
    "file",
    [
        *(
            "clean-curve.csv",
            "curve-percent-cells.xlsx",
            "curve-percent-in-title.csv",
            "percent-sign-first-row-only.csv",
        ),
        *("discount-factors.csv", "hidden-sheet.xlsx", "wide-other-sheet.xlsx --sheet Curve", "curve-pandas-index.csv"),
        *("fred-headings.csv", "gsw-headings.csv", "curve-long-form.csv", "two-curves-one-date.csv --label Nominal"),
    ],
)
def test_one_curve_in_many_forms(file):
    expected = worth(FLOWS, np.interp(range(1, 31), TERMS, RATES))
    assert ran(f"value flows.csv --curve-type zero --curve {file}").json["present_value"] == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize(
    ("line", "expected", "tolerance"),
    [
        (
            "flows-in-ten-years.csv --curve curve-low-percent.csv --curve-type zero --units percent",
            100 / 1.0008**10,
            1e-6,
        ),
        ("flows.csv --curve curve-terms-in-months.csv --curve-type zero", 1594.11, 0.01),
        ("flows-by-month-number.csv --rate 0.04", worth(MONTHLY, 1.04 ** (1 / 12) - 1), 20),
        ("flows-from-year-zero.csv --rate 0.05 --timing start", worth([100, 100, 100, 5], 0.05, [0, 1, 2, 3]), 1e-6),
        ("flows-dated-mid-year.csv --rate 0.05 --timing middle", 367.37, 0.01),
        ("mid-year.csv --rate 0.04", worth([100, 80, 50, 2], 0.04, [0.5, 1.5, 2.5, 3.5]), 1e-6),
        ("flows-by-status.csv --rate 0.04", worth([110, 70, 2], 0.04), 1e-6),
        ("flows-by-status.csv --rate 0.04 --label active", worth([10, 20, 1], 0.04), 1e-6),
        ("flows-with-contributions.csv --rate 0.05 --flows-column Benefits", worth([100, 100, 5], 0.05), 1e-6),
        ("year-n.csv --rate 0.04", worth([100, 80, 50, 2], 0.04), 1e-6),
    ],
)
def test_values(line, expected, tolerance):
    assert ran(f"value {line}").json["present_value"] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("value flows-in-ten-years.csv --curve curve-low-percent.csv --curve-type zero", "guess is percent.*--units"),
        ("value flows-from-year-zero.csv --rate 0.05", "year 0.*--timing"),
        ("value flows-dated-mid-year.csv --rate 0.05", "mid-year.*--timing"),
        ("value flows.csv --curve short-end-sheet.xlsx --curve-type zero", r"guess is 4\. spot curve.*--sheet"),
        ("value flows.csv --curve two-curves-one-date.csv --curve-type zero", "Nominal, Real.*--label"),
        (
            "value flows-with-contributions.csv --rate 0 --flows-column Benefits --flows-column Contributions",
            "never added",
        ),
        ("value thereafter.csv --rate 0.04", "Thereafter.*each year"),
        ("value year-range.csv --rate 0.04", "2031-2035"),
        ("value payments-all-errors.csv --rate 0.04", "no number under Benefits"),
        ("fit regimes prices-near-100.csv --as returns", "--as prices"),
        ("fit regimes prices-month-end.csv prices-next-morning.csv", "first of the month.*--first-of-month"),
        (
            "fit autoregression mixed-units.csv --stock stock --bill bill --long-yield long --dividend-yield dy "
            "--price-index cpi --units fraction",
            "--units bill=percent",
        ),
    ],
)
def test_refusals(line, words):
    outcome = ran(line)
    assert outcome.code == 2 and re.search(words, outcome.err), outcome.err


@pytest.mark.parametrize(
    ("file", "first", "rows"),
    [
        ("close-and-volume.csv", 1, 59),
        ("shiller-dates.csv", 1, 59),
        ("missing-code-9999.csv", 3, 57),
        ("year-and-month-columns.csv", 0, 60),
        ("date-column-per-series.csv", 13, 47),
    ],
)
def test_one_history_in_many_forms(file, first, rows):
    clean, found = (history_of((INPUTS / name).read_bytes()) for name in ("clean-returns.csv", file))
    assert found.dates.tolist() == clean.dates[first:].tolist() and len(found.values) == rows
    assert found.values[:, 0] == pytest.approx(clean.values[first:, 0], abs=2e-4)


def test_dates_may_follow_their_values_or_be_day_numbers():
    rows = [line.split(",") for line in (INPUTS / "date-column-per-series.csv").read_text().splitlines()]

    def day(text):
        return str((np.datetime64(text) - np.datetime64("1899-12-30")).astype(int))

    numbered = [rows[0], *([day(row[0]), row[1], day(row[2]), row[3]] for row in rows[1:])]
    for form in ([row[::-1] for row in rows], numbered):
        assert len(history_of("\n".join(map(",".join, form))).values) == 47
    with pytest.raises(InputError, match="two columns of dates"):
        history_of("\n".join(",".join(row[place] for place in (1, 0, 2, 3)) for row in rows))


def test_a_neighbour_says_nothing_of_a_columns_unit():
    dialogue = Dialogue()
    table = table_of((INPUTS / "negative-neighbour.csv").read_bytes(), dialogue)
    assert histories.investment(table, "Stocks", dialogue).values[0] == 0.0208


def test_log_returns_fiscal_years_and_a_short_curve():
    assert history_of((INPUTS / "returns-log.csv").read_bytes()).values[0, 0] == pytest.approx(np.expm1(0.08893))
    years = ran("read fiscal-years-as-months.csv").json
    assert (years["frequency"], years["first"]["date"], years["last"]["date"]) == ("yearly", "2009-12-31", "2016-12-31")
    share = worth([0] * 5 + FLOWS[5:], 0.043) / worth(FLOWS, np.interp(range(1, 31), TERMS[:3], RATES[:3]))
    assert f"{share:.0%} of the value lies past" in ran("value flows.csv --curve short-curve.csv --curve-type zero").err


def test_prices_dated_the_first_join_as_they_are_said_to():
    ends, firsts = ((INPUTS / name).read_bytes() for name in ("prices-month-end.csv", "prices-next-morning.csv"))
    joined = history_of(ends, firsts, **{"first-of-month": "month-before"})
    assert len(joined.values) == 119 and np.corrcoef(joined.values.T)[0, 1] > 0.8


def test_the_published_curves_as_downloaded(data_dir):
    def value(file, *options):
        return command("value", INPUTS / "flows.csv", "--curve", data_dir / file, *options, "--json")

    found = value("fed_h15_daily.csv", "--curve-type", "par", "--compounding", "semiannual").json
    assert found["present_value"] == pytest.approx(1618.73, abs=0.5)
    assert "guess is 4. spot curve" in value("boe_GLC_nominal_current_month.xlsx", "--curve-type", "zero").err
    assert "guess is SVENY" in value("gsw_nominal_tips_monthly.csv", "--curve-type", "zero").err
    assert (
        0.005 < value("gsw_nominal_tips_monthly.csv", "--curve-type", "zero", "--column", "SVENY").json["rate"] < 0.06
    )


UNITS = [
    ("", 1, ""),
    (" (%)", 100, ""),
    ("", 100, "%"),
    (" (bp)", 10_000, ""),
    (" in basis points", 10_000, ""),
    ("", 100, ""),
]
TIMES = [
    ("Term", "{y}"),
    ("Tenor (M)", "{m}"),
    ("Maturity in months", "{m}"),
    ("Tenor (months)", "{y}Y"),
    ("Term", "{m}M"),
]


@SEEDED
@given(
    st.sampled_from(UNITS),
    st.sampled_from(TIMES),
    st.sampled_from(["down", "reversed", "numbered", "long", "across"]),
    st.sampled_from(["", "Curve at 97.5% (UFR 3.3%)\n\n"]),
    st.floats(-0.025, 0.005),
)
def test_a_curve_in_any_dialect(unit, time, form, title, shift):
    (words, scale, sign), (heading, spelling), rates = unit, time, np.round(np.array(RATES) + shift, 4)
    pairs = [
        (spelling.format(y=term, m=12 * term), f"{rate * scale:.6g}{sign}")
        for term, rate in zip(TERMS, rates, strict=True)
    ]
    lines = {
        "down": [f"{heading},Rate{words}", *map(",".join, pairs)],
        "reversed": [
            f"Rate{words},{heading.replace(' in months', ' (months)')}",
            *(f"{rate},{term}" for term, rate in pairs),
        ],
        "numbered": [
            f",{heading},Rate{words}",
            *(f"{place},{term},{rate}" for place, (term, rate) in enumerate(pairs)),
        ],
        "long": [f"Date,{heading},Rate{words}", *(f"2025-12-31,{term},{rate}" for term, rate in pairs)],
        "across": [
            "Date," + ",".join(f"AA {term}-year{words}" for term in TERMS),
            "2025-12-31," + ",".join(r for _, r in pairs),
        ],
    }
    found = curve_of(title + "\n".join(lines[form]))
    assert found.terms == pytest.approx(TERMS) and found.rates == pytest.approx(rates)


@SEEDED
@given(st.lists(st.integers(1, 500), min_size=3, max_size=9), st.integers(0, 7), st.sampled_from([1, -1]))
def test_payments_in_any_dialect(amounts, form, sign):
    years, months = list(enumerate(sign * 12 * np.array(amounts), 1)), list(enumerate(sign * np.repeat(amounts, 12)))
    names = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
    lines, timing = [
        (["Period,Benefits", *(f"Year {year},{paid}" for year, paid in years)], "end"),
        (["Fiscal year,Benefits", *(f"{2007 + year}/{8 + year:02},{paid}" for year, paid in years)], "end"),
        (["Year,Group,Paid", *(f"{y},{group},{p / 2}" for y, p in years for group in ("Active", "Retired"))], "end"),
        (["Year,Benefits,Contributions", *(f"{year},{paid},7" for year, paid in years)], "end"),
        (["Month,Benefits", *(f"{month + 1},{paid}" for month, paid in months)], "middle"),
        (["Quarter,Benefits", *(f"{month // 3 + 1},{3 * paid}" for month, paid in months[::3])], "middle"),
        (["Date,Benefits", *(f"{2026 + (n + 6) // 12}-{(n + 6) % 12 + 1:02},{paid}" for n, paid in months)], "middle"),
        ([f"Year,{names}", *(f"{2025 + year}" + f",{paid / 12}" * 12 for year, paid in years)], "middle"),
    ][form]
    assert payments_of("\n".join(lines)) == ([12.0 * amount for amount in amounts], timing)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Year,Benefits\n2026,\n2027,90\n2028,80\n", "no payment for 2026"),
        ("Year,Benefits\n2026,100\n2027,90\n2028,#REF!\n", "#REF! on line 4"),
        ("Benefits\n#N/A\n90\n80\n", "would move up"),
        ("Benefits\n100\n90\n\n70\n60\n", "would move up"),
        ("Year,Benefits\n1,100\n2,90\n3,80\n4+,500\n", "several years"),
        ("Year,Benefits\n1,100\n1e30,5\n", "within 150 years"),
        ("Year,Benefits\n1,1e308\n2,1e308\n", "line 2 has 1e.308"),
        ("Year,Benefits\n1,100\n2,-99.99\n3,80\n", "no payment for year 2"),
    ],
)
def test_what_is_no_payment_shifts_nothing(content, words):
    with pytest.raises(InputError, match=words):
        payments_of(content)


def test_scenarios_are_not_added_up_without_a_question():
    content = "Year,Case,Paid\n1,Base,10\n2,Base,5\n1,High,12\n2,High,6\n"
    with pytest.raises(AssertionError, match="each Case"):
        payments_of(content)
    assert payments_of(content, label="High") == ([12, 6], "end")


def test_a_long_history_and_one_whose_months_run_across():
    long = "Date,Fund,Price\n" + "".join(
        f"2020-{n:02},{name},{100 * step**n}\n" for n in range(1, 7) for name, step in (("A", 1.01), ("B", 0.98))
    )
    assert history_of(long).names == ("A", "B") and history_of(long).values == pytest.approx(
        np.tile([0.01, -0.02], (5, 1))
    )
    across = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual\n" + "".join(
        f"{y}{',1%,-2%' * 6},9%\n" for y in (2020, 2021)
    )
    assert history_of(across).values[:, 0].tolist() == [0.01, -0.02] * 12


def workbook(write):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        write(book, book.add_worksheet())
    return stream.getvalue()


@pytest.mark.parametrize(("style", "scale"), [("0.000%", 1), ('0.00"%"', 100)])
def test_a_cells_own_format_decides(style, scale):
    def write(book, sheet):
        sheet.write_row("B2", ["Term", "Rate (%)"])
        sheet.write_column("B3", TERMS)
        sheet.write_column("C3", [scale * rate / 10 for rate in RATES], book.add_format({"num_format": style}))

    assert curve_of(workbook(write)).rates == pytest.approx(np.array(RATES) / 10)


@pytest.mark.parametrize("corner", ["XFD1048576", "CQ1040000", "XFD6000"])
def test_a_cell_in_a_far_corner_cannot_end_this_process(corner):
    with pytest.raises(InputError, match="cells"):
        table_of(workbook(lambda _, sheet: [sheet.write("A1", 1), sheet.write(corner, 1)]), Dialogue())


def test_twenty_million_empty_lines_are_refused_by_name():
    with pytest.raises(InputError, match="20,000,002 lines"):
        table_of(b"Year,Paid\n1,5\n" + b"\n" * 20_000_000 + b"2,4", Dialogue())


def test_the_fuzzer_finds_nothing_in_a_short_run():
    script = [sys.executable, app_root() / "scripts" / "fuzz_readers.py", "--rounds", "300", "--text-only"]
    done = subprocess.run(script, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "300 files" in done.stdout, done.stdout + done.stderr


def test_a_long_table_shows_its_labels_and_no_note_that_the_question_belies():
    dialogue = Dialogue()
    table = table_of((INPUTS / "two-curves-one-date.csv").read_bytes(), dialogue)
    assert [row[:3] for row in preview(table).rows] == [["2025-12-31", "Nominal", "4"], ["2025-12-31", "Real", "1"]]
    assert "1 row repeats" in dialogue.remarks and dialogue.remarks.count("mine.csv") == 1
    yield_curves.curve(table, None, dialogue)
    assert dialogue.notes == ["mine.csv: the curve is read as percent."]


def test_a_row_that_is_refused_is_not_also_said_to_be_left_out():
    outcome = ran("value thereafter.csv --rate 0.04")
    assert outcome.code == 2 and "covers several years" in outcome.err and "left out" not in outcome.err
