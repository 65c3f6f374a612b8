"""`invest` against reference values, the optimiser's own money and numpy-financial, and on every kind of input."""

import json
import shlex
from dataclasses import replace

import carbon_cases
import numpy as np
import numpy_financial as npf
import pytest
from locations import STORED
from market_towns import REFINERY, REFORMER, STOP, market, whole_market
from towns import write_towns

import spatialh2
from spatialh2.assembly.cost_ledger import PIPES, Account
from spatialh2.economics.pro_forma import Asset, CashFlows, Operations, ProForma
from spatialh2.network.flows import Flows
from spatialh2.network.pipeline import Pipeline
from spatialh2.reports.storage.outputs import OUTPUTS
from spatialh2.result import data_of, public_result
from spatialh2.studies.invest.appraisal import internal_rates
from spatialh2.studies.invest.terms import TermsInForce
from spatialh2.studies.invest.usage import shared_usage

TAXED = {"finance.tax_rate": 0.25, "finance.debt_share": 0.6, "finance.construction_years": 3}
WIND = {"name": "Ridge", "lon": -98.8, "lat": 40.1, "cost_per_kg": 2.5, "max_kg_per_day": 30_000}
RISE_AND_FALL = [
    {"years": 4, "fleet_share": 0.1, "price_per_kg": 6},
    {"years": 13, "fleet_share": 0.25},
    {"years": 6, "fleet_share": 0.05, "set": {"costs.carbon_price_per_tonne": 40}},
]


@pytest.fixture(scope="module")
def shared_towns(tmp_path_factory):
    return write_towns(tmp_path_factory.mktemp("towns"))


def holding_its_case(case, **options):
    """A result whose inputs need not be read again."""
    return public_result(replace(data_of(spatialh2.solve(case, **options)), case=case))


@pytest.fixture(scope="module")
def designs(shared_towns):
    two_piped_plants = {"sites.max_kg_per_day": 45_000, "delivery.modes": "pipeline", "price_per_kg": 7}
    with_lcfs = whole_market(shared_towns)
    with_lcfs["policy"]["lcfs_price_per_tonne"] = 60
    odd_lives = {"costs.cab_life_years": 3.7, "costs.gasifier_life_years": 12.5, "delivery.modes": "liquid_truck"}
    cases = {
        "plain": spatialh2.prepare(shared_towns, {"wind": WIND}),
        "piped": spatialh2.prepare(shared_towns, two_piped_plants),
        "odd lives": spatialh2.prepare(shared_towns, odd_lives | {"price_per_kg": 8, "costs.discount_rate": 0.07}),
        "market": spatialh2.prepare(with_lcfs),
    }
    return {name: holding_its_case(case, gap=0.05) for name, case in cases.items()}


@pytest.fixture(scope="module")
def plans(shared_towns):
    credited = market(shared_towns, policy={"credits": ["45V", "45Q"]}, price_per_kg=9, start_year=2026)
    periods = [{"years": 7, "set": {"buyers.demand_factor": 0.8}}, {"years": 9}]
    return {
        "growth": spatialh2.buildout(shared_towns, {"periods": RISE_AND_FALL, "wind": WIND}, gap=0.05),
        "credits": spatialh2.buildout(credited, {"periods": periods}, gap=0.05),
    }


def reference_case(**tables):
    return carbon_cases.case_of(capture={}, buyers=[carbon_cases.buyer(must_serve=True)], **tables)


def one_plant(terms, capital, life_years, tax_credit=0.0):
    """The pro forma of a plant alone, whose revenue is then its margin."""
    nothing = np.zeros((1, terms.operating_years))
    asset = Asset(0, terms.operating_years, life_years, takes_building=True)
    return ProForma(terms, {asset: np.array([capital])}, Operations(nothing, nothing, nothing, nothing + tax_credit))


def test_the_reference_gasifier_has_the_reference_returns():
    macrs = {"tax_rate": 0.2574, "depreciation": "macrs", "depreciation_years": 7}
    case = reference_case(finance=macrs)
    terms = TermsInForce(case, None).terms
    capital = carbon_cases.Plant(case, "Mill").capital("conversion")
    margin = np.full((1, 15), -npf.pmt(0.1, 15, capital))
    credit = 1.04 * 32.85e6 * (np.arange(15) < 10)

    taxed = one_plant(terms, capital, 15).cash_flows(margin)
    credited = one_plant(terms, capital, 15, credit).cash_flows(margin)
    flows = np.vstack([taxed.project_cash_flow + taxed.tax, taxed.project_cash_flow, credited.project_cash_flow])
    before_tax, after_tax, with_credit = internal_rates(flows, 0.1)
    assert before_tax == pytest.approx(0.1)
    assert after_tax == pytest.approx(0.0859, abs=5e-5)
    # The reference says 21.5%. By hand, on the printed MACRS table, it is 21.445%, which that rounds up twice.
    printed = np.array([14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46, *[0] * 7]) / 100
    by_hand = npf.irr([-capital, *(0.7426 * margin[0] + 0.2574 * capital * printed + credit)])
    assert with_credit == pytest.approx(by_hand, abs=5e-6)
    assert round(with_credit, 4) == 0.2145


# H2A's cases, and its prices for 2024, from NREL/ProFAST 1.0.6. All are in dollars of 2020.
WATER = 0.004476
H2A_CASES = {
    # kg a day, CAPEX, fixed cost a year, variable cost with water and wood, MMBtu and its price, kWh and its price
    "steam": (483_024, 318.0e6, 13.81e6, 0.030 + 4.344 * WATER, 0.1558, 4.042, 0.131, 0.06588),
    "autothermal": (660_000, 872.3e6, 34.14e6, 0.258 + 8.116 * WATER, 0.1577, 4.042, 3.495, 0.06588),
    "wood": (155_236, 233.7e6, 12.66e6, 0.327 + 3.451 * WATER + 0.01487 * 51.20, 0.0059, 7.878, 0.98, 0.1028),
}


@pytest.mark.parametrize(
    ("name", "by_formula", "published"), [("steam", 0.91, 0.94), ("autothermal", 1.59, 1.65), ("wood", 1.81, 1.84)]
)
def test_h2a_s_terms_give_its_prices(name, by_formula, published):
    """Each plant is entered as a reformer, whose costs have H2A's form. Delivery is free, as H2A stops at the gate."""
    kg_per_day, capital, fixed, variable, mmbtu, gas_price, kwh, power_price = H2A_CASES[name]
    plant = {
        "capital": capital,
        "reference_kg_per_day": kg_per_day,
        "upkeep": fixed / capital,
        "running_per_kg": variable,
        "mmbtu_per_kg": mmbtu,
        "kwh_per_kg": kwh,
        "life_years": 40,
    }
    free = ["compressor_capital", "storage_capital", "kwh_per_kg", "station_kwh_per_kg", "loss"]
    costs = {f"reformer_{key}": value for key, value in plant.items()} | {f"pipeline_{key}": 0 for key in free}
    costs |= {"pipeline_capital_per_km": 0, "terminal_labour_per_year": 0}
    costs |= {"natural_gas_per_mmbtu": gas_price, "electricity_per_kwh": power_price}
    output = 0.9 * kg_per_day
    case = carbon_cases.case_of(
        capture={},
        costs=costs,
        sites={"file": carbon_cases.places([0], name="Mill"), "forbid": "Mill"},
        sources=[{"name": name, "lon": 0.1, "lat": 0, "technology": "reforming", "max_kg_per_day": 2 * output}],
        buyers=[carbon_cases.buyer(kg_per_day=output, must_serve=True)],
        finance={"preset": "h2a", "own_sources": name},
    )
    investment = spatialh2.invest(case)
    assert investment.capital == pytest.approx(capital)
    assert investment.discount_rate == pytest.approx(0.0485, abs=5e-5)
    assert TermsInForce(case, None).terms.charge_rate(40) == pytest.approx(0.0679, abs=5e-5)
    assert investment.break_even_price_per_kg == pytest.approx(by_formula, abs=0.005)
    assert investment.break_even_price_per_kg == pytest.approx(published, rel=0.05)


@pytest.mark.parametrize(("name", "rate"), [("plain", 0.1), ("piped", 0.1), ("odd lives", 0.07)])
@pytest.mark.parametrize("years", [None, 41])
def test_a_design_sold_at_its_own_cost_returns_the_discount_rate(designs, name, rate, years):
    design = designs[name]
    terms = {"finance.tax_rate": 0, "finance.debt_share": 0, "finance.operating_years": years}
    investment = spatialh2.invest(design, terms, price=design.cost_per_kg)
    assert investment.irr == pytest.approx(rate, abs=1e-9)
    assert investment.break_even_price_per_kg == pytest.approx(design.cost_per_kg, rel=1e-9)
    assert investment.capital == pytest.approx(design.summary()["capital"])


def test_a_credit_is_paid_in_full_and_stops_and_is_worth_what_the_optimiser_counted():
    policy = {"credits": "45V", "greet_g_co2e_per_kg": {"gasification": 100}}
    design = holding_its_case(reference_case(policy=policy))
    investment = spatialh2.invest(design, price=design.cost_per_kg)
    full_rate = 3.11 * 365 * design.summary()["made_kg_per_day"]
    assert investment.cash_flows["tax_credit"].tolist() == pytest.approx([0, *[full_rate] * 10, *[0] * 5])
    assert investment.irr == pytest.approx(0.1)
    assert any("several rates of return" in note for note in investment.notes)
    assert any("cost of running Mill in some years, first in year 11" in note for note in investment.notes)


def test_in_a_market_the_npv_is_the_optimiser_s_profit_and_only_tax_credits_go_untaxed(designs):
    design = designs["market"]
    assert spatialh2.invest(design).npv == pytest.approx(npf.pv(0.1, 15, -design.profit_per_year))
    years = spatialh2.invest(design, {"finance.tax_rate": 0.3}).cash_flows
    assert years[["tax_credit", "policy_income"]].any().all()
    taxable = years.eval("revenue + policy_income + salvage - operating_cost - purchase_cost - depreciation")
    assert years["tax"].to_numpy() == pytest.approx(0.3 * taxable)


@pytest.mark.parametrize("name", ["growth", "credits"])
def test_on_the_optimiser_s_terms_a_build_out_has_its_own_npv(plans, name):
    assert spatialh2.invest(plans[name]).npv == pytest.approx(plans[name].npv, rel=1e-9)


def test_a_build_out_pays_its_credit_for_the_legal_years(plans):
    investment = spatialh2.invest(plans["credits"], {"finance.preset": "h2a"})
    plant = investment.plants.query("owned").iloc[0]
    paid = investment.plant_cash_flows.query("site == @plant.site and tax_credit > 0")
    assert paid["year"].tolist() == list(range(2026, 2026 + {"45V": 10, "45Q": 12}[plant.credit]))
    assert investment.cash_flows["year"].iloc[[0, -1]].tolist() == [2023, 2041]


@pytest.mark.parametrize("seed", range(12))
def test_on_any_terms_plants_sum_to_the_whole_and_the_break_even_price_breaks_even(designs, plans, seed):
    solved = [*designs.values(), *plans.values()][seed % 6]
    random = np.random.default_rng(seed)
    finance = {
        "tax_rate": random.uniform(0, 0.5),
        "depreciation": random.choice(["straight_line", "macrs", "immediate"]).item(),
        "tax_losses": ["used_at_once", "carried_forward"][seed // 6],
        "debt_share": random.uniform(0, 0.9),
        "loan_years": int(random.integers(1, 30)),
        "construction_years": int(random.integers(0, 5)),
        "discount_rate": random.uniform(0.06, 0.2),
        "salvage_share": random.uniform(),
    }
    investment = spatialh2.invest(solved, {"finance": finance})
    years = investment.cash_flows
    lines = ["sold_kg_per_year", *CashFlows._fields]
    by_year = investment.plant_cash_flows.groupby("year")[lines].sum()
    assert by_year.to_numpy() == pytest.approx(years[lines].to_numpy(), abs=1e-3)
    assert investment.plants["npv"].sum() == pytest.approx(investment.npv)

    rate = finance["discount_rate"]
    to_start_up = (1 + rate) ** max(finance["construction_years"] - 1, 0)
    assert investment.npv == pytest.approx(npf.npv(rate, years["project_cash_flow"]) * to_start_up)
    assert npf.npv(investment.irr, years["project_cash_flow"]) == pytest.approx(0, abs=1)
    at_break_even = spatialh2.invest(solved, {"finance": finance}, price=investment.break_even_price_per_kg)
    assert at_break_even.npv == pytest.approx(0, abs=1)
    assert at_break_even.irr == pytest.approx(rate)


def test_hydrogen_mixes_where_pipes_meet(designs):
    """West and Middle feed Alba, which passes 20 on to Brae, where East adds 60."""
    piped = {("West", "Alba"): 30.0, ("Middle", "Alba"): 10.0, ("Alba", "Brae"): 20.0, ("East", "Brae"): 60.0}
    problem = replace(designs["piped"].problem, pipelines=tuple(Pipeline(*ends, 1.0) for ends in piped))
    flows = replace(Flows.zero(problem.arrays), piped=np.array(list(piped.values())))
    usage = shared_usage(flows, problem.modes, np.arange(3))
    assert [site.id for site in problem.sites] == ["West", "Middle", "East"]
    assert usage[PIPES] == pytest.approx(np.array([[30, 0, 0], [0, 10, 0], [15, 5, 0], [0, 0, 60]]))
    assert usage[Account("local", "pipeline")][:2] == pytest.approx(np.array([[15, 5, 0], [15, 5, 60]]))


def test_each_plant_sells_what_it_pipes(designs):
    design = designs["piped"]
    sold = spatialh2.invest(design).plant_cash_flows.query("year == 1").set_index("site")["sold_kg_per_year"]
    made = design.plants.set_index("site")["made_kg_per_day"]
    assert len(made) > 1
    assert not design.pipelines["start"].isin(made.index).all()
    assert sold.to_numpy() == pytest.approx(365 * made[sold.index] * design.problem.delivered_fraction["pipeline"])


def test_a_competitor_s_plant_is_bought_from_unless_the_investor_builds_it(towns):
    scenario = market(towns, buyers=[REFINERY | {"must_serve": True}], sources=[REFORMER | {"max_kg_per_day": 50_000}])
    design = holding_its_case(spatialh2.prepare(scenario), gap=0.05)
    reformer = design.plants.set_index("site").loc["Reformer"]
    buying = spatialh2.invest(design)
    owning = spatialh2.invest(design, {"finance.own_sources": "Reformer"})
    assert buying.cash_flows["purchase_cost"][1] == pytest.approx(reformer["annual_cost"])
    assert owning.capital - buying.capital == pytest.approx(reformer["capital"])
    assert not owning.cash_flows["purchase_cost"].any()
    assert owning.npv == pytest.approx(buying.npv)


def test_buyers_with_their_own_price_move_with_the_break_even_price(towns):
    buyers = [REFINERY | {"must_serve": True, "price_per_kg": 5, "kg_per_day": 20_000}, STOP | {"must_serve": True}]
    investment = spatialh2.invest(market(towns, buyers=buyers, capture=None), gap=0.05)
    price = investment.break_even_price_per_kg
    mean_price = (20_000 * (price - 2) + 15_000 * price) / 35_000
    assert investment.summary()["break_even_mean_price_per_kg"] == pytest.approx(mean_price)
    assert "move by the same amount" in repr(investment)


def test_a_design_that_pays_on_credits_alone_breaks_even_at_zero(towns):
    investment = spatialh2.invest(market(towns, policy={"removal_price_per_tonne": 900}), gap=0.05)
    assert investment.break_even_price_per_kg == 0
    assert "pays even at a base price of zero" in repr(investment)


def test_a_design_that_is_given_away_has_no_irr_and_no_payback(designs):
    investment = spatialh2.invest(designs["plain"], {"finance.salvage_share": 0}, price=0)
    assert (investment.irr, investment.payback_years) == (None, None)
    assert "there is no IRR. It never pays back." in repr(investment)


def test_payback_and_debt_cover_by_hand():
    same_lives = {f"{item}_life_years": 15 for item in ("pipeline", "pipeline_storage")}
    design = holding_its_case(reference_case(costs=same_lives))
    investment = spatialh2.invest(design, {"finance.debt_share": 0.5, "finance.construction_years": 4})
    capital = design.summary()["capital"]
    margin = design.profit_per_year - npf.pmt(0.1, 15, capital)
    assert investment.payback_years == pytest.approx(capital / margin)
    assert investment.least_debt_cover == pytest.approx(margin / -npf.pmt(0.05, 15, capital / 2))
    assert investment.equity_irr == pytest.approx(npf.irr(investment.cash_flows["equity_cash_flow"]))


def test_one_key_is_enough_and_every_default_is_labelled(designs):
    plain = spatialh2.invest(designs["plain"])
    taxed = spatialh2.invest(designs["plain"], {"finance.tax_rate": 0.25})
    geared = spatialh2.invest(designs["plain"], {"finance.debt_share": 0.6})
    assert "optimiser's own" in repr(plain)
    assert "finance.tax_rate" in repr(plain)
    assert taxed.irr < plain.irr == geared.irr < geared.equity_irr
    statuses = taxed.assumptions.query("group == 'finance'").set_index("name")["status"]
    assert statuses.pop("finance.tax_rate") == "user"
    assert set(statuses) == {"assumed"}
    assert {"finance.depreciation.straight_line", "finance.interest_rate", "finance.loan_years"} <= set(statuses.index)


def test_euros_get_american_tax_only_when_asked_and_with_a_note(towns):
    euros = spatialh2.prepare(towns, {"costs.preset": "eu-2024", "price_per_kg": 12, "delivery.modes": "gas_truck"})
    design = holding_its_case(euros, gap=0.05)
    assert not spatialh2.invest(design).cash_flows["tax"].any()
    american = spatialh2.invest(design, {"finance.preset": "h2a"})
    assert "$" not in repr(american)
    assert any("those of the United States" in note for note in american.notes)


def test_the_finance_table_changes_no_problem(towns):
    with_terms = spatialh2.prepare(towns, TAXED | {"finance.preset": "h2a"})
    assert with_terms.problem.to_dict() == spatialh2.prepare(towns).problem.to_dict()


def test_nothing_built_is_an_answer(run, towns, tmp_path):
    status, output, _ = run("invest", towns, "--price", 1, "--set", "finance.debt_share=0.5", "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert status == 0
    assert [summary[key] for key in ("irr", "npv", "break_even_price_per_kg", "plants")] == [None, None, None, []]
    assert "Nothing is built" in output
    assert "Something is built above $" in output


def test_a_price_holds_in_every_period_of_a_scenario(towns):
    investment = spatialh2.invest(towns, {"periods": RISE_AND_FALL[:1]}, price=7, gap=0.05)
    assert investment.summary()["mean_price_per_kg"] == pytest.approx(7)
    assert investment.summary()["operating_years"] == 4


def test_the_results_of_other_studies_are_taken_up(towns):
    case = spatialh2.prepare(towns, {"delivery.modes": "gas_truck"})
    assert spatialh2.invest(spatialh2.market_entry(case, gap=0.02)).irr == pytest.approx(0.1)
    curve = spatialh2.sweep(case, prices=[50], over="carbon", gap=0.02)
    assert spatialh2.invest(curve.at(50)).npv == pytest.approx(npf.pv(0.1, 15, -curve.at(50).profit_per_year))
    with pytest.raises(spatialh2.InputError, match=r"SupplyCurve is not one design.*at\(price\)"):
        spatialh2.invest(curve)


def refuse_to_solve(monkeypatch):
    for name in "solve", "buildout":
        monkeypatch.setattr(f"spatialh2.studies.invest.solving.{name}", lambda *_, **__: pytest.fail("It was solved."))


KINDS = pytest.mark.parametrize(
    ("command", "settings"),
    [("solve", {}), ("buildout", {"periods": [{"fleet_share": 0.1}, {}]})],
    ids=["solve", "buildout"],
)


@KINDS
@pytest.mark.usefixtures("undrawn")
def test_a_saved_folder_needs_no_solve_but_needs_its_inputs(run, towns, tmp_path, monkeypatch, command, settings):
    solved = getattr(spatialh2, command)(towns, settings | {"delivery.modes": "gas_truck"}, gap=0.05)
    saved = tmp_path / "saved"
    solved.save(saved)
    refuse_to_solve(monkeypatch)
    words = ["invest", saved, "--set", "finance.tax_rate=0.25", "--price", 6]

    assert run(*words, "--out", tmp_path / "out")[0] == 0
    summary = spatialh2.load_result(tmp_path / "out").summary()
    assert summary["npv"] == pytest.approx(spatialh2.invest(solved, {"finance.tax_rate": 0.25}, price=6).npv)
    assert shlex.split(summary["run"]["command"])[2:-2] == [*map(str, words[1:-1]), "6.0"]
    status, _, errors = run(*words, "--out", saved)
    assert (status, "would replace" in errors) == (2, True)
    status, _, errors = run("invest", tmp_path / "out", "--out", tmp_path / "other")
    assert (status, "holds no design to appraise" in errors) == (2, True)

    farms = towns.parent / "farms.csv"
    original = farms.read_text()
    moved = original.replace("40.01", "40.2")
    smaller = original.replace("0000\n", "000\n")
    for text, message in (moved, "inputs now give"), (smaller, "no longer fits"):
        farms.write_text(text)
        with pytest.raises(spatialh2.InputError, match=message):
            spatialh2.invest(saved)
    farms.unlink()
    with pytest.raises(spatialh2.InputError, match="cannot be read again"):
        spatialh2.invest(saved)


@KINDS
def test_a_finished_solve_is_resumed_on_any_terms(towns, tmp_path, monkeypatch, command, settings):
    case = spatialh2.prepare(towns, settings | {"delivery.modes": "gas_truck"})
    options = {"gap": 0.05, "resume": tmp_path / "kept"}
    news = []
    first = spatialh2.invest(case, progress=news.append, **options)
    assert isinstance(news[-1], spatialh2.Progress)
    refuse_to_solve(monkeypatch)
    again = spatialh2.invest(case, {"finance.debt_share": 0.5}, **options)
    assert again.npv == pytest.approx(first.npv)
    with pytest.raises(spatialh2.InputError, match="different inputs"):
        spatialh2.invest(case, price=6, **options)


def test_the_command_writes_its_files_and_keeps_users_text_as_text(run, towns, tmp_path):
    sites = towns.parent / "sites.csv"
    sites.write_text(sites.read_text().replace("Middle", "<b>$M_{$</b>"))
    settings = ["finance.preset=h2a", "sites.max_kg_per_day=45000", "delivery.modes=gas_truck"]
    out = tmp_path / "out"
    status, output, errors = run("invest", towns, *(f"--set={each}" for each in settings), "--gap", 0.05, "--out", out)
    summary = json.loads((out / "summary.json").read_text())
    report = (out / "report.html").read_text("utf-8")
    assert (status, "Solving" in errors, "<b>$M_{$</b>" in output) == (0, True, True)
    assert {*summary["files"], "results.xlsx"} == set(OUTPUTS["invest"])
    assert not (out / ".spatialh2-unfinished").exists()
    assert "&lt;b&gt;$M_{$" in report
    assert "<b>$M" not in report
    assert spatialh2.invest(out / "scenario.toml", gap=0.05).npv == pytest.approx(summary["npv"])


@pytest.mark.parametrize(
    ("overrides", "options", "message"),
    [
        ({"finance.tax_rate": 25}, {}, "finance.tax_rate: .* for 25%, write 0.25"),
        ({"finance.debt_share": -0.1}, {}, "finance.debt_share: .* not a fraction"),
        ({"finance.taxrate": 0.2}, {}, "unknown key finance.taxrate. Did you mean 'tax_rate'"),
        ({"finance.construction_years": 2.5}, {}, "finance.construction_years should be a valid integer"),
        ({"finance.depreciation": "macrs", "finance.depreciation_years": 8}, {}, "MACRS has no period of 8"),
        ({"finance.depreciation": "immediate", "finance.depreciation_years": 8}, {}, "has no effect"),
        ({"finance.discount_rate": 0.1, "finance.equity_return": 0.1}, {}, "Remove one"),
        ({"finance.own_sources": "Rigde"}, {}, "Did you mean 'Ridge'"),
        ({"finance.own_sources": "Ridge"}, {}, "'Ridge' has no CAPEX"),
        ({"costs.discount_rate": 0.05}, {}, "costs.discount_rate cannot be set .* give its scenario"),
        ({}, {"gap": 0.1}, "takes no gap"),
        ({}, {"price": -1}, "price should be greater than or equal to 0"),
    ],
)
def test_bad_input_names_its_key_and_the_remedy(designs, overrides, options, message):
    with pytest.raises(spatialh2.InputError, match=message):
        spatialh2.invest(designs["plain"], overrides, **options)


def test_bad_terms_and_a_bare_problem_are_refused_before_any_solve(run, towns, tmp_path, monkeypatch):
    refuse_to_solve(monkeypatch)
    problem = STORED / "result-1" / "problem.json"
    for words, message in ([problem], "no CAPEX"), ([towns, "--set", "costs.gasifier_life_years=900"], "200 years"):
        status, _, errors = run("invest", *words, "--out", tmp_path / "out")
        assert (status, message in errors) == (2, True)
    with pytest.raises(spatialh2.InputError, match="no CAPEX"):
        spatialh2.invest(spatialh2.solve(problem, price=0.1, gap=0.1))
