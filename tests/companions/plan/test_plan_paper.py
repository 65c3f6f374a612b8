"""The Korean example against figures recomputed outside this package, and against the paper's Table 4."""

import numpy as np
import pytest
from published_plan import TABLE_4, as_published
from pytest import approx  # noqa: PT013

import spatialh2

SCENARIOS = ("low", "base", "high")


@pytest.fixture(scope="module")
def korea():
    return spatialh2.plan("korea", scenarios=True)


@pytest.fixture(scope="module")
def published():
    return as_published()


def test_npv_and_energy_security(korea):
    assert list(korea.scenarios["npv"]) == approx([10313.6e6, 10129.9e6, 9901.8e6], rel=2e-4)
    assert list(korea.scenarios["esi_percent"]) == approx([99.6, 85.3, 73.3], abs=0.1)
    assert korea.status == "optimal"
    assert 0 <= korea.gap == approx(korea.npv_bound / korea.npv - 1)
    assert korea.gap <= 1e-4


@pytest.mark.parametrize("name", SCENARIOS)
def test_all_residue_is_converted_from_the_start(korea, name):
    plan = korea.scenario(name)
    used = plan.feedstocks.groupby(["kind", "period"])["harvested_kt_per_year"].sum()
    assert list(used["residue"]) == approx([14160] * 15)
    assert not used["crop"].any()
    assert list(plan.flows["converted_kt_per_year"]) == approx([861.52] * 15, abs=0.01)
    assert list(plan.flows["from_own_biomass_kt_per_year"]) == approx([835.84] * 15, abs=0.01)
    plants = plan.builds.query("stage == 'conversion'")[["period", "size", "built"]]
    assert plants.to_numpy().tolist() == [[1, "large", 6], [11, "large", 6]]


def test_a_late_start():
    late = spatialh2.plan("korea", {"conversion.first_period": 6}, scenarios=True)
    assert list(late.scenarios["npv"]) == approx([2930.7e6, 2731.7e6, 2488.3e6], rel=2e-4)


def test_no_exports():
    assert spatialh2.plan("korea", {"hydrogen.export_limit_kt_per_year": 0}, gap=5e-4).npv == approx(1907e6, rel=2e-3)


def test_sensitivity():
    keys = ["hydrogen.price_per_kg", "conversion.efficiency", "*.sizes.*.capital"]
    plan = spatialh2.plan("korea", {"sensitivity.inputs": keys}, gap=1e-3, sensitivity=True)
    assert list(plan.sensitivity.query("factor > 1")["npv_change_percent"]) == approx([42, 37, -3.5], abs=1)
    assert "hydrogen price, then conversion efficiency, then capital costs" in repr(plan)


@pytest.mark.parametrize(
    ("key", "agreement"),
    [
        ("domestic_kt", {"rel": 0.07}),
        ("delivered_kt", {"rel": 0.031}),
        ("esi_percent", {"abs": 1.1}),
        ("income_per_kg_demanded", {"abs": 0.05}),
        ("outlay_per_kg_demanded", {"abs": 0.1}),
        ("ebi_percent", {"abs": 4.5}),
        ("kg_co2_per_kg_demanded", {"rel": 0.03}),
        ("epi_percent", {"abs": 2.6}),
    ],
)
def test_table_4(published, key, agreement):
    assert [getattr(plan, key) for plan in published.values()] == approx(list(TABLE_4[key]), **agreement)


def test_the_papers_findings(published):
    for name, plan in published.items():
        assert set(plan.cash_flows.nsmallest(2, "cash_flow")["period"]) == {6, 11}
        assert not plan.feedstocks["land_km2"].any()
        assert plan.builds.groupby("size")["built"].sum().idxmax() == "large"
        assert plan.builds.groupby("stage")["built"].sum().idxmax() == "biomass_storage"
        if name != "low":
            assert list(np.flatnonzero(plan.flows["imported_kt_per_year"]) + 1) == [*range(1, 6), *range(9, 16)]
