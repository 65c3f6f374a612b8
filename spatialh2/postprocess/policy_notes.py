"""Where what policy pays a design is counted twice, or is less than the rules allow."""

import numpy as np

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import Account, Bill
from spatialh2.assembly.fuel_standard import LCFS_STAGE, VEHICLE_KINDS, benchmarks_kg_co2e_per_kg, sells_to_industry
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, KG_PER_TONNE, PIPELINE
from spatialh2.common.errors import listed
from spatialh2.common.natural_order import in_natural_order
from spatialh2.economics.policy import HYDROGEN_CREDIT, tier_earned
from spatialh2.network.design import Design
from spatialh2.postprocess.plant_totals import by_plant, emitted_kg


def policy_notes(case: Case, design: Design, bills: list[Bill]) -> list[str]:
    """The notes on this design's credits. The case must have a scenario."""
    return [*_double_counts(case, bills), *_missed_tiers(case, design, bills), *_lcfs_shortfall(case, design, bills)]


def _double_counts(case: Case, bills: list[Bill]) -> list[str]:
    stages = {bill.stage for bill in bills if bill.annual_cost.any()}
    if "removal_credit" not in stages:
        return []
    notes = []
    if "carbon" in stages:
        notes.append(
            "Each biogenic tonne stored is paid for twice: by the removal price, and by the carbon price, which counts "
            "it as an emission below zero. Unless both would really pay, set policy.removal_price_per_tonne to 0."
        )
    if LCFS_STAGE in stages:
        notes.append(
            "The CO2 stored for vehicles' hydrogen is paid for twice: by the removal price, and by the LCFS. A buyer "
            "of removals may not accept a tonne that has earned LCFS credits."
        )
    return notes


def _gate_kg_co2e_per_kg(design: Design, bills: list[Bill]) -> Floats:
    """By plant, and NaN for one that makes nothing."""
    made = design.flows.made
    return by_plant(bills, emitted_kg) / np.where(made > 0, made * DAYS_PER_YEAR, np.nan)


def _missed_tiers(case: Case, design: Design, bills: list[Bill]) -> list[str]:
    """Name the plants whose mean emissions earn a better tier than their worst feed lets them claim."""
    offers = workings_of(case).offers
    assert case.scenario
    assert offers
    stated = case.scenario.policy.greet_g_co2e_per_kg
    earned = tier_earned(_gate_kg_co2e_per_kg(design, bills))
    sites = in_natural_order(
        plant.choice.site
        for plant, tier in zip(offers.plants, earned, strict=True)
        if plant.credit == HYDROGEN_CREDIT and plant.technology not in stated and tier > plant.choice.tier
    )
    if not sites:
        return []
    return [
        f"The mean emissions at {listed(sites)} would earn a higher 45V tier than is counted, which goes by the feed "
        "that emits most. Once GREET bears that out, state its figure in policy.greet_g_co2e_per_kg."
    ]


def _lcfs_shortfall(case: Case, design: Design, bills: list[Bill]) -> list[str]:
    market = workings_of(case).market
    assert case.scenario
    assert market
    is_vehicle = market.is_of_kind(*VEHICLE_KINDS)
    if not (case.scenario.policy.lcfs_price_per_tonne and is_vehicle.any() and sells_to_industry(market)):
        return []
    note = (
        "Since industry buys too, the LCFS is understated: it takes trucked hydrogen to come from its plant's worst "
        "feed, and piped hydrogen from the worst plant on offer, which favours trucks."
    )
    if design.flows.sold[:, is_vehicle].any():
        counted = 0.0 - sum(bill.annual_cost.sum() for bill in bills if bill.stage == LCFS_STAGE)
        note += (
            f" It counts {counted:,.0f} {case.currency}/yr, where this design's own emissions would earn about "
            f"{_lcfs_at_own_emissions(case, design, bills):,.0f} {case.currency}/yr."
        )
    return [note]


def _lcfs_at_own_emissions(case: Case, design: Design, bills: list[Bill]) -> float:
    """The yearly credit at each plant's mean emissions. All piped hydrogen is taken to be one blend."""
    market = workings_of(case).market
    assert case.scenario
    assert market
    flows = design.flows
    is_vehicle = market.is_of_kind(*VEHICLE_KINDS)
    at_gate = np.nan_to_num(_gate_kg_co2e_per_kg(design, bills))
    on_the_way = [bill for bill in bills if bill.account.kind in ("truck", "local")]
    kg_co2e = sum(emitted_kg(bill)[..., is_vehicle].sum() for bill in on_the_way)
    for number, mode in enumerate(design.problem.modes):
        at_terminal = sum(emitted_kg(bill) for bill in bills if bill.account == Account("terminal", mode))
        by_site = at_gate * flows.intake[number] * DAYS_PER_YEAR + at_terminal
        # Sellers x centres: each site's truck links, or else the one blend.
        sold = flows.sold[number][None] if mode == PIPELINE else flows.trucked[number]
        in_all = sold.sum(axis=1)
        share_to_vehicles = sold[:, is_vehicle].sum(axis=1) / np.where(in_all > 0, in_all, 1)
        kg_co2e += (by_site * share_to_vehicles).sum()
    allowed_kg = benchmarks_kg_co2e_per_kg(case.scenario, market) @ flows.sold.sum(axis=0) * DAYS_PER_YEAR
    return float(case.scenario.policy.lcfs_price_per_tonne * (allowed_kg - kg_co2e) / KG_PER_TONNE)
