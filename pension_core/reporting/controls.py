"""The study keys of the five controls that every page shares."""

SHORT_TERM_VIEW = "views.expansion_probability"
LONG_TERM_VIEW = "views.equity_shift"
FUNDING_RATIO = "fund.funding_ratio"
SURPLUS_TARGET = "objective.surplus_target"
SPONSOR_SECTOR = "sponsor.sector"
CONTROLS = (SHORT_TERM_VIEW, LONG_TERM_VIEW, FUNDING_RATIO, SURPLUS_TARGET, SPONSOR_SECTOR)
