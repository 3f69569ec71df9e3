from dataclasses import replace

import numpy as np
import pytest

from pension_core.models.tracking.problem import Benchmark, Problem
from pension_core.models.tracking.simulate import TrackingSampling, costs, simulate
from pension_core.models.tracking.solve import solve, value_matrix
from pension_core.support.risk import standard_error


def steady(years=80, rate=0.0, premium=0.06, growth=0.0, flow=0.0, fixed=0.0, proportional=0.0, correlation=0.0):
    """One asset of 10% volatility, and one component that starts at 1."""
    ones = np.ones((years, 1))
    covariance = np.tile([[0.01, 0.1 * correlation], [0.1 * correlation, 1]], (years, 1, 1))
    benchmark = Benchmark(
        np.ones(1), ones, np.ones(1), growth * ones[:, None], 0 * ones, fixed * ones, proportional * ones
    )
    return Problem(np.full(years, rate), premium * ones, covariance, np.full(years, flow), benchmark, 1.0)


def general(seed, years=3):
    """Two assets and two components, with every coefficient at work and changing each year."""
    draw = np.random.default_rng(seed).uniform
    factors = draw(-1, 1, (years, 4, 6))
    factors *= np.array([0.1, 0.2, 1, 1])[:, None] / np.linalg.norm(factors, axis=2, keepdims=True)
    weights = np.tile(draw(0.4, 0.8, 2), (years, 1))
    benchmark = Benchmark(
        draw(0.5, 1, 2),
        weights,
        weights[-1],
        draw(-0.1, 0.1, (years, 2, 2)),
        *draw(0, 0.15, (3, years, 2)),
    )
    covariance = factors @ factors.transpose(0, 2, 1)
    return Problem(
        draw(-0.01, 0.05, years), draw(0, 0.04, (years, 2)), covariance, draw(-0.1, 0, years), benchmark, 2.0
    )


def simulated_costs(problem, rule, sampling):
    return costs(simulate(problem, rule, 0.9, sampling), sampling, problem.terminal_weight)


@pytest.mark.parametrize("seed", range(3))
def test_the_value_function_is_the_simulated_cost(seed):
    problem = general(seed)
    found = simulated_costs(problem, solve(problem, 50), TrackingSampling(12_000, 3, 50, 1))
    state = problem.opening_state(0.9)
    value = state @ value_matrix(problem) @ state
    assert abs(found.mean() - value) < 3 * standard_error(found) + 0.01 * value


@pytest.mark.parametrize("seed", range(3))
def test_the_exact_first_row_agrees_with_the_integrated_value_function(seed):
    problem = general(seed)
    weights = problem.benchmark.weights * [[1.0], [1.3], [0.7]]
    problem = replace(problem, benchmark=replace(problem.benchmark, weights=weights))
    assert solve(problem, 4).first_row[0] == pytest.approx(value_matrix(problem)[0], rel=1e-6)


def test_moving_any_gain_either_way_raises_the_cost():
    problem, sampling = general(0), TrackingSampling(4000, 3, 24, 1)
    rule = solve(problem, 24)
    best = simulated_costs(problem, rule, sampling).mean()
    for place in np.ndindex(2, 4):
        for change in (-0.25, 0.25):
            gains = rule.gains.copy()
            gains[:, *place] += change
            assert simulated_costs(problem, replace(rule, gains=gains), sampling).mean() > best


def test_the_stationary_closed_forms():
    rate, growth, flow, volatility, correlation, sharpe = 0.01, 0.02, -0.03, 0.08, 0.7, 0.6
    problem = steady(rate=rate, growth=growth, flow=flow, proportional=volatility, correlation=correlation)
    square = 1 / (sharpe**2 - 2 * rate)
    cross = -1 / (sharpe**2 - rate - growth + volatility * correlation * sharpe)
    assert solve(problem, 4).first_row[0] == pytest.approx([square, cross, flow * square / (sharpe**2 - rate)])


def test_without_a_premium_the_rule_holds_only_the_hedge():
    problem = steady(years=5, premium=0.0, proportional=0.08, correlation=0.5)
    assert solve(problem, 4)(0, problem.opening_state(0.6)) == pytest.approx([0.5 * 0.08 / 0.1])


def test_the_printed_equations_double_the_last_aim_and_halve_the_noise_term():
    problem = steady(fixed=0.2, correlation=0.8)
    right, printed = solve(problem, 4).first_row, solve(problem, 4, published=True).first_row
    assert printed[-1] == pytest.approx([1, -2, 0]) and right[-1] == pytest.approx([1, -1, 0])
    assert right[0, 2] == pytest.approx(0.2 * 0.8 / 0.6**3)
    assert printed[0] == pytest.approx(right[0] * [1, 1, 0.5])


def test_a_very_rewarding_market_does_not_make_quarterly_steps_explode():
    problem = steady(years=10, premium=0.5)
    rule = solve(problem, 4)
    assert rule.restrained and not solve(steady(), 4).restrained
    assert simulate(problem, rule, 0.5, TrackingSampling(500, 10, 4, 1)).wealth[-1] == pytest.approx(1, abs=1e-4)


def test_a_real_funds_assets_stay_at_zero():
    problem = steady(years=10, flow=-0.1, proportional=0.1)
    paths = simulate(problem, solve(problem, 4), 0.2, TrackingSampling(500, 10, 4, 1), real_fund=True)
    gone = np.logical_or.accumulate(paths.wealth <= 0)
    assert 0 < gone[-1].mean() < 1
    assert not paths.wealth[gone].any() and not paths.invested[gone[:-1]].any()
