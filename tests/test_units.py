import pytest

from pension_core import change, load_study, run
from pension_core.analyses.catalogue import ANALYSES

BILLION = 1e9


def numbers(data, path=""):
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from numbers(value, f"{path}.{key}")
    elif isinstance(data, float):
        yield path, data


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_billion_times_the_money_changes_no_weight_ratio_or_probability(analysis):
    quick = {"simulation.paths": 512, "corridor.horizon": 4, "outlook.horizon": 8, "tracking.horizon": 5}
    study = change(load_study("us-closed-plan"), quick | {"sponsor.sector": "cyclical", "funding.members": None})
    amounts = {
        "funding.expenses": 2,
        "funding.owed.0.payment": 3,
        "sponsor.net_assets": 2000,
        "corridor.yearly_cap": 40,
    }
    flows = study.liabilities.cash_flows

    def scaled(factor):
        changes = {key: factor * amount for key, amount in amounts.items()}
        return dict(
            numbers(run(analysis, change(study, changes | {"liabilities.cash_flows": [factor * x for x in flows]})))
        )

    small, large = scaled(1), scaled(BILLION)
    assert small.keys() == large.keys()
    for path, value in small.items():
        in_money = abs(large[path]) > 1e3 * abs(value) + 1e-5
        assert large[path] / (BILLION if in_money else 1) == pytest.approx(value, rel=1e-6, abs=1e-6), path
        assert not (in_money and any(word in path for word in ("ratio.", "probability", "first_year.", "underfunding")))
