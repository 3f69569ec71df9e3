"""A file's curve or payments, held against what the study already knows."""

from pension_core.fund.curve import Compounding
from pension_core.importing.questions import Dialogue
from pension_core.importing.yield_curves import Quotes
from pension_core.study.record import Study
from pension_core.study.sections.fund import DiscountCurve
from pension_core.study.validation import validate_section


def market_curve(
    quotes: Quotes, kind: str, compounding: Compounding, study: Study | None, dialogue: Dialogue
) -> DiscountCurve:
    quoting = {} if quotes.from_factors else {"kind": kind, "compounding": compounding}
    quoted = {"terms": quotes.terms, "rates": quotes.rates, "source": quotes.source[:400], **quoting}
    return validate_section(DiscountCurve, "curve", quoted)
