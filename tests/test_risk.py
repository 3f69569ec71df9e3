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
    quantiles,
    ranked,
    standard_error,
    tail,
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


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("size", [1, 2, 15, 33, 1000])
def test_quantiles_are_numpys_whatever_the_ties_and_the_tails(size, kind):
    random, levels = np.random.default_rng(size), np.array([0, 0.05, 0.5, 0.777, 1])
    normals = random.standard_normal(size)
    rows = np.array([normals, np.round(normals), np.exp(15 * normals), np.minimum(normals, 0), 0 * normals], kind)
    assert quantiles(rows, levels) == pytest.approx(np.quantile(rows.astype(float), levels, axis=1), rel=1e-12)
    assert [ranked(rows[0], rank) for rank in range(0, size, 7)] == np.sort(rows[0])[::7].tolist()


def test_ranks_put_infinities_at_the_ends_and_nan_last():
    values = np.random.default_rng(0).permutation([*range(40), -np.inf, -np.inf, np.inf, 1e35, -1e35, np.nan, np.nan])
    assert [ranked(values, rank) for rank in range(values.size)] == pytest.approx(np.sort(values).tolist(), nan_ok=True)


def test_a_tail_of_ties_has_each_path_once():
    worst = tail(np.array([1.0, 3, 2, 2, 2, 0, 2, 1]), 0.6)
    assert sorted(worst.positions.tolist()) == [1, 2, 3, 4] and worst.weights.sum() == pytest.approx(1)
