import numpy as np
import pytest
from scipy.stats import norm

from pension_core.support.memo import memo
from pension_core.support.risk import (
    FAN_LEVELS,
    cvar,
    cvar_influence,
    fan,
    quantile_influence,
    standard_error,
    value_at_risk,
)


def test_cvar_is_exact_for_a_fractional_tail():
    losses = np.random.default_rng(0).permutation(np.arange(1.0, 11))
    assert cvar(losses, 0.75) == pytest.approx(9.2)
    assert cvar(losses, 0.8) == pytest.approx(9.5)
    assert cvar(losses, 0.99) == pytest.approx(10)
    assert value_at_risk(losses, 0.75) == 8
    assert cvar_influence(losses, 0.75).mean() == pytest.approx(9.2)


def test_cvar_and_its_error_match_repeated_normal_samples():
    samples = np.random.default_rng(1).standard_normal((400, 2000))
    estimates = [cvar(sample, 0.95) for sample in samples]
    errors = [standard_error(cvar_influence(sample, 0.95)) for sample in samples]
    assert np.mean(estimates) == pytest.approx(norm.pdf(norm.ppf(0.95)) / 0.05, abs=0.01)
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.1)


@pytest.mark.parametrize("confidence", [0.99, 0.995, 0.999])
def test_a_tail_of_two_paths_or_fewer_still_has_an_error_that_covers_the_truth(confidence):
    samples, boundary = np.random.default_rng(3).standard_normal((400, 200)), norm.ppf(confidence)
    for influence, truth in ((cvar_influence, norm.pdf(boundary) / (1 - confidence)), (quantile_influence, boundary)):
        found = [influence(sample, confidence) for sample in samples]
        errors, misses = np.array([(standard_error(one), abs(one.mean() - truth)) for one in found]).T
        assert np.mean(misses < 2 * errors) > 0.9 and errors.mean() < 3 * misses.mean()
        assert (errors > [standard_error(influence(sample, 0.95)) for sample in samples]).all()


def test_a_fan_is_numpys_quantiles():
    paths = np.random.default_rng(2).standard_normal((3, 101))
    assert fan(paths) == pytest.approx(np.quantile(paths, FAN_LEVELS, axis=-1))


def test_the_cache_sees_a_change_in_any_one_cell_and_shares_nothing_writable():
    calls = []

    @memo
    def doubled(values):
        calls.append(1)
        return 2 * values

    values = np.zeros(200_000)
    first = doubled(values)
    assert doubled(values.copy()) is first
    assert not first.flags.writeable
    for place in (1, 77_777, 199_998):
        values[place] = 1
        assert doubled(values)[place] == 2
    assert len(calls) == 4
