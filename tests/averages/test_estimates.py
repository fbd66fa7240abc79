import numpy as np
import pytest
from numpy.testing import assert_allclose

import smoothers as sm
from tests.averages import naive
from tests.data import example


def sample(n, d, seed=0):
    generator = np.random.default_rng(seed)
    x = generator.standard_normal((n, d)) * [1, 20, 0.1, 3][:d] + 5
    z = generator.standard_normal((n, 2)) + np.sin(x[:, :1])
    return x, z, z @ [2, -1] + np.cos(x[:, 0]) + generator.standard_normal(n), 0.8 * x.std(axis=0)


@pytest.mark.parametrize(
    ("n", "d", "rtol"), [(150, 1, 1e-7), (150, 2, 1e-7), (150, 3, 1e-7), (150, 4, 1e-7), (1800, 1, 2e-3)]
)
def test_every_estimand_matches_its_pair_sum(n, d, rtol):
    """At 1,800 rows the pairs are summed on a grid."""
    x, z, y, h = sample(n, d)
    order, derivative_order = (2 if d < 4 else 4), (2 if d < 2 else 4)
    for found, g in (
        (sm.average_density(x, h), naive.density(x, h, order)),
        (sm.average_derivative(x, y, h), naive.derivative(x, y, h, derivative_order)),
    ):
        assert_allclose(found.estimate, naive.mean(g), rtol=rtol)
        assert_allclose(found.stderr, naive.stderr(g), rtol=5 * rtol)
    linear = np.array([naive.mean(naive.covariance(x, z, column, h, order)) for column in z.T])
    response = naive.mean(naive.covariance(x, z, y, h, order))
    found = sm.partially_linear(y, z, x, h)
    assert_allclose(found.covariances["linear"], linear, rtol=5 * rtol)
    assert_allclose(found.covariances["response"], response, rtol=5 * rtol)
    assert_allclose(found.estimate, np.linalg.solve(linear, response), rtol=rtol)


def test_the_average_density_of_a_normal_sample():
    found = sm.average_density(np.random.default_rng(1).standard_normal(100_000))
    assert found.stderr == pytest.approx(0.031 * (50 / 100_000) ** 0.5, rel=0.05)  # The efficiency bound.
    assert abs(found.estimate - 1 / (2 * np.sqrt(np.pi))) < 3 * found.stderr


def test_the_direction_of_a_single_index():
    data = sm.simulate("single-index", 2000)
    raw = sm.average_derivative(data[["x1", "x2"]], data.y).estimate
    assert raw[1] / raw[0] == pytest.approx(0.5, abs=0.06)
    slope = 1 + np.exp(-5 / 16)
    assert_allclose(
        sm.average_derivative(data[["x1", "x2"]], data.y, rescaled=True).estimate, [slope, slope / 2], atol=0.06
    )


def test_the_slopes_interval_covers():
    """A thousand samples put the Monte Carlo error at 0.8 points."""
    ends = []
    for seed in range(1000):
        data = sm.simulate("partially-linear", 500, seed=seed)
        ends.append(np.ravel(sm.partially_linear(data.y, data.z, data.w).interval()))
    lower, upper = np.transpose(ends)
    assert 0.92 <= np.mean((lower <= 2) & (upper >= 2)) <= 0.97


def test_the_return_to_education_is_near_that_of_a_quadratic_in_experience():
    data = example("wages_1976")
    design = np.column_stack([data.education_years, *(data.experience_years**power for power in range(3))])
    found = sm.partially_linear(data.log_wage, data.education_years, data.experience_years)
    assert abs(found.estimate[0] - np.linalg.lstsq(design, data.log_wage)[0][0]) < found.stderr[0] < 0.01


def test_results_follow_units_and_ignore_row_order():
    x, z, y, _ = sample(300, 2)
    rows = np.random.default_rng(0).permutation(300)
    first, second = (
        sm.partially_linear(y, z, x),
        sm.partially_linear(1e3 * y[rows], z[rows] * [1, 10], (x * [1e-4, 1] + 7)[rows]),
    )
    assert_allclose(second.estimate, first.estimate * [1e3, 1e2], rtol=1e-6)
    assert_allclose(second.bandwidth.h, first.bandwidth.h * [1e-4, 1], rtol=1e-6)


def test_many_rows_in_two_variables_say_how_they_were_handled():
    x = np.random.default_rng(0).standard_normal((24_000, 2))
    found = sm.average_density(x)
    assert abs(found.estimate - 1 / (4 * np.pi)) < 4 * found.stderr
    assert "chosen on 2,000 of the rows" in " ".join(found.notes) and "random blocks" in " ".join(found.notes)


def test_bad_input_names_its_cause():
    x, z, y, _ = sample(100, 1)
    with pytest.raises(sm.DataError, match="at least 2"):
        sm.MBootstrap(m=1)
    with pytest.raises(sm.DataError, match="only 100 rows"):
        sm.average_density(x, sm.MBootstrap(m=101))
    with pytest.raises(sm.DataError, match=r"z1.*z2|z2.*z1"):
        sm.partially_linear(y, z[:, :1] * [1, 2], x)
    with pytest.raises(sm.DataError, match="at most four"):
        sm.average_density(np.random.default_rng(0).random((50, 5)))
    assert "heavy ties" in " ".join(sm.average_density(x.round()).notes)
