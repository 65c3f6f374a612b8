import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatialh2.economics.finance import levelised_cost, payback_years, present_value, rate_of_return


def real_rates(flows):
    """Every rate above -100% with a present value of zero, by the eigenvalues of the companion matrix."""
    roots = np.roots(flows)
    return roots[(roots.imag == 0) & (roots.real > 0)].real - 1


def projects(count, years, seed):
    """An outlay, a fading income, and a replacement every few years."""
    random, year = np.random.default_rng(seed), np.arange(years + 1)
    flows = random.uniform(5, 40, (count, 1)) * random.uniform(0.9, 1, (count, 1)) ** year - 8
    flows -= random.uniform(0, 80, (count, 1)) * (year % random.integers(3, 9, (count, 1)) == 0)
    flows[:, 0] = -100
    return flows


def test_present_value_and_rate_of_return_agree_with_numpy_financial():
    flows = projects(600, 20, seed=1)
    rates, discount = rate_of_return(flows), np.linspace(-0.05, 0.3, 600)
    single = ~np.isnan(rates)
    assert single.sum() > 100
    assert rates[single] == pytest.approx([npf.irr(row) for row in flows[single]], abs=1e-10)
    assert present_value(discount, flows) == pytest.approx(list(map(npf.npv, discount, flows)))


@pytest.mark.parametrize(
    "flows",
    [projects(600, 20, seed=2), projects(150, 60, seed=3), np.random.default_rng(4).normal(size=(600, 12))],
    ids=["20 years", "60 years", "noise"],
)
def test_there_is_a_rate_just_when_numpy_finds_one_real_root(flows):
    roots = [real_rates(row) for row in flows]
    assert {0, 1, 2} <= set(map(len, roots))
    expected = [found[0] if len(found) == 1 else np.nan for found in roots]
    assert rate_of_return(flows) == pytest.approx(expected, rel=1e-8, abs=1e-10, nan_ok=True)


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 110], 0.1),
        ([100, -110], 0.1),
        ([0, 0, -100, 0, 121, 0], 0.1),
        ([0, -100, 50, 0, 0], -0.5),
        ([-100, 50, 50], 0),
        ([-1, 1, -1, 1], 0),  # three changes of sign, and a root on the first cut
        ([-1, 1e6], 999_999),
        ([-1e6, 1], -0.999999),
        ([-100, 230, -132], np.nan),  # 10% and 20%
        (np.poly([1.1, 1.1001, 1.5]), np.nan),
        (np.poly([1.1 + 1e-4j, 1.1 - 1e-4j, 1.5]).real, 0.5),
        ([-1, 2, -1], np.nan),  # a double root
        ([-100, -1], np.nan),
        ([0, 0], np.nan),
        ([5], np.nan),
    ],
)
def test_rates_known_by_hand(flows, rate):
    assert rate_of_return(flows) == pytest.approx(rate, abs=1e-9, rel=1e-9, nan_ok=True)


def test_arrays_keep_their_shape():
    flows = projects(6, 10, seed=5).reshape(2, 3, 11)
    assert rate_of_return(flows).shape == (2, 3)
    assert payback_years(np.array([0, 0.1, 0.2, 0.3])[:, None, None], flows).shape == (4, 2, 3)


@pytest.mark.parametrize(
    ("rate", "flows", "years"),
    [
        (0, [-100, 40, 40, 40], 2.5),
        (0.1, [-100, 55, 121], 1.5),
        (0, [-100, 50, 50], 2),
        (0, [-100, 200, -300, 400], 0.5),
        (0, [0, -100, 200], 1.5),
        (0, [0, 10], 0),
        (0.1, [-100, 50, 50], np.nan),
        (0, [-1], np.nan),
    ],
)
def test_payback_by_hand(rate, flows, years):
    assert payback_years(rate, flows) == pytest.approx(years, nan_ok=True)


@given(st.floats(-0.05, 0.4), st.integers(0, 1000))
def test_selling_at_the_levelised_cost_returns_the_discount_rate(rate, seed):
    outputs = np.append(0, np.random.default_rng(seed).uniform(1, 9, 15))
    costs = np.append(500, 0.3 * outputs[1:])
    assert npf.irr(levelised_cost(rate, costs, outputs) * outputs - costs) == pytest.approx(rate, abs=1e-9)
