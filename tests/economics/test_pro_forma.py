"""Tax, debt and renewals against published tables, numpy-financial and sums done by hand."""

from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatialh2.economics import financing
from spatialh2.economics.finance import every_rate_of_return
from spatialh2.economics.pro_forma import Asset, Operations, ProForma, Terms
from spatialh2.studies.invest.appraisal import internal_rates

PLAIN = Terms(
    discount_rate=0.1,
    equipment_rate=0.1,
    tax_rate=0,
    depreciation="straight_line",
    depreciation_years=None,
    tax_losses="used_at_once",
    debt_share=0,
    interest_rate=0.05,
    loan_years=15,
    construction_years=0,
    operating_years=15,
    salvage_share=1,
)
MACRS_7 = replace(PLAIN, tax_rate=0.2574, depreciation="macrs", depreciation_years=7)
MACRS_20 = replace(MACRS_7, depreciation_years=20)


def flows_of(terms, revenue, *, capital=1.0, life_years=15, **running):
    """One venture with one asset. Each amount is for every year of operation, or a list of them."""

    def yearly(amount):
        return np.broadcast_to(np.array(amount, float), (1, terms.operating_years))

    operations = Operations(*(yearly(running.get(name, 0)) for name in Operations._fields))
    assets = {Asset(0, terms.operating_years, life_years, takes_building=True): np.array([capital])}
    return ProForma(terms, assets, operations).cash_flows(yearly(revenue)).of_ventures(slice(None))


@pytest.mark.parametrize(
    ("years", "percentages"),
    [
        (3, [33.33, 44.45, 14.81, 7.41]),
        (5, [20, 32, 19.2, 11.52, 11.52, 5.76]),
        (7, [14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46]),
        (10, [10, 18, 14.4, 11.52, 9.22, 7.37, 6.55, 6.55, 6.56, 6.55, 3.28]),
        (15, [5, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95]),
        (20, [3.75, 7.219, 6.677, 6.177, 5.713, 5.285, 4.888, 4.522, *[4.462, 4.461] * 6, 2.231]),
    ],
)
def test_macrs_gives_the_printed_percentages(years, percentages):
    shares = financing.macrs_shares(years)
    assert 100 * shares == pytest.approx(percentages, abs=0.01)
    assert shares.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [(PLAIN, 0.1315), (MACRS_7, 0.1442), (MACRS_20, 0.1562), (replace(MACRS_20, construction_years=3), 0.1745)],
)
def test_the_reference_charge_rates_come_from_the_formula_and_from_the_cash_flows(terms, expected):
    charge_rate = terms.charge_rate(15)
    assert charge_rate == pytest.approx(expected, abs=5e-5)
    assert npf.irr(flows_of(terms, charge_rate).project_cash_flow) == pytest.approx(0.1)


def test_a_small_venture_by_hand():
    terms = replace(PLAIN, tax_rate=0.25, debt_share=0.5, interest_rate=0.1, construction_years=2, operating_years=2)
    flows = flows_of(terms, 100, capital=84, life_years=2, operating_cost=20, policy_income=10, tax_credit=[5, 0])

    assert terms.years.tolist() == [-1, 0, 1, 2]
    assert flows.capital == pytest.approx([42, 42, 0, 0])
    assert flows.tax == pytest.approx([0, 0, 12, 12])  # a quarter of 100 + 10 - 20 - 42
    assert flows.project_cash_flow == pytest.approx([-42, -42, 83, 78])
    assert flows.present_value.sum() == pytest.approx(-46.2 - 42 + 83 / 1.1 + 78 / 1.21)
    # 42 is repaid by two payments of 24.2.
    assert flows.interest == pytest.approx([0, 2.1, 4.2, 2.2])
    assert flows.debt_repaid == pytest.approx([0, 0, 20, 22])
    assert flows.equity_tax == pytest.approx([0, -0.525, 10.95, 11.45])
    assert flows.equity_cash_flow == pytest.approx([-21, -22.575, 59.85, 54.35])
    assert flows.cover_cash_flow[2:] == pytest.approx([84.05, 78.55])
    assert flows.debt_service_cost[2:] == pytest.approx([24.2, 24.2])


def test_a_loan_agrees_with_numpy_financial():
    flows = flows_of(replace(PLAIN, debt_share=0.6, interest_rate=0.037, loan_years=12), 0, capital=500)
    years = np.arange(1, 13)
    assert flows.interest[1:13] == pytest.approx(-npf.ipmt(0.037, years, 12, 300))
    assert flows.debt_repaid[1:13] == pytest.approx(-npf.ppmt(0.037, years, 12, 300))
    assert not flows.debt_service_cost[13:].any()


def test_a_loss_that_is_carried_forward_waits_for_income():
    income = np.array([-100.0, 30, 90, -10, 50])
    assert financing.income_tax(income, 0.2, carries_losses=False) == pytest.approx([-20, 6, 18, -2, 10])
    assert financing.income_tax(income, 0.2, carries_losses=True) == pytest.approx([0, 0, 4, 0, 8])


def test_what_wears_out_is_renewed_and_its_unused_life_is_recovered():
    flows = flows_of(replace(PLAIN, tax_rate=0.2), 0, capital=100, life_years=10)
    assert np.flatnonzero(flows.capital).tolist() == [0, 10]
    five_years_of_charges = npf.pv(0.1, 5, npf.pmt(0.1, 10, 100))
    assert flows.salvage[-1] == pytest.approx(five_years_of_charges)
    assert flows.tax[-1] == pytest.approx(0.2 * (five_years_of_charges - 10 - 50))
    assert not flows_of(replace(PLAIN, salvage_share=0), 0, life_years=10).salvage.any()


@given(rate=st.sampled_from([0, 0.03, 0.1, 0.4]), life=st.floats(0.05, 60), years=st.integers(1, 45))
def test_renewals_and_salvage_cost_what_the_capital_recovery_factor_charges(rate, life, years):
    terms = replace(PLAIN, discount_rate=rate, equipment_rate=rate, operating_years=years)
    charge = -npf.pmt(rate, life, 1)
    assert npf.npv(rate, flows_of(terms, charge, life_years=life).project_cash_flow) == pytest.approx(0, abs=1e-7)


@given(
    life=st.floats(0.3, 45),
    years=st.integers(1, 40),
    building=st.integers(0, 5),
    loan_years=st.integers(1, 40),
    depreciation=st.sampled_from([("macrs", 20), ("straight_line", None), ("straight_line", 8), ("immediate", 1)]),
)
def test_all_capital_is_deducted_and_every_loan_is_repaid(life, years, building, loan_years, depreciation):
    method, period = depreciation
    terms = replace(PLAIN, depreciation=method, depreciation_years=period, debt_share=0.7, loan_years=loan_years)
    flows = flows_of(replace(terms, construction_years=building, operating_years=years), 0, life_years=life)
    assert flows.depreciation.sum() == pytest.approx(flows.capital.sum())
    assert flows.debt_owed == pytest.approx((flows.debt_drawn - flows.debt_repaid).cumsum(), abs=1e-9)
    assert flows.debt_owed[-1] == 0
    assert npf.npv(0.05, flows.debt_drawn - flows.interest - flows.debt_repaid) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("discount_rate", "irr"), [(0.15, 0.2), (0.3, 0.2), (0.1, 0.1), (0.05, np.nan)])
def test_of_several_rates_the_irr_is_the_one_that_agrees_with_the_npv(discount_rate, irr):
    flows = np.array([[-100.0, 230, -132]])
    assert every_rate_of_return(flows)[0] == pytest.approx([0.1, 0.2])
    assert internal_rates(flows, discount_rate) == pytest.approx([irr], nan_ok=True)


@pytest.mark.parametrize("flows", [[-1.0, -2, -3], [0.0, 0, 0], [0.0, 1, 2], [-100.0, 150, -100]])
def test_some_flows_have_no_irr(flows):
    assert np.isnan(internal_rates(np.array([flows]), 0.1)).all()
