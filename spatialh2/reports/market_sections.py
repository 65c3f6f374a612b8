"""The sections of a design's report on its market: buyers, competitors, CO2, credits, and who is left out."""

import pandas as pd

from spatialh2.common.constants import CARS, DAYS_PER_YEAR
from spatialh2.economics.charges import CREDIT_STAGES
from spatialh2.postprocess.margins import (
    ADDED_CONSTRAINTS_UNKNOWN,
    COST_CUT_NEEDED,
    PRICE_NEEDED,
    WHY_UNSERVED,
    WHY_UNUSED,
)
from spatialh2.postprocess.result_data import ResultData
from spatialh2.postprocess.row_order import by_name
from spatialh2.reports.page import Section
from spatialh2.reports.text.columns import columns_with_values, without_zero_columns
from spatialh2.reports.text.cost_wording import NO_TAX_ADVICE, cost_per_kg_before_credits, removal_sentence
from spatialh2.reports.text.design_wording import biomass_share, carbon_sentence
from spatialh2.reports.text.market_names import buyer_noun, is_competitor, kinds_in_order, technology_name
from spatialh2.reports.text.sales_terms import sold_by_centre_and_mode
from spatialh2.reports.text.wording import capitalised, counted, label, per_kg, per_tonne, percent, stage_name


def buyer_sections(result: ResultData) -> list[Section]:
    """The totals of each kind of buyer, if there are several, and then a section for each kind that is served."""
    centres = result.centres
    kinds = kinds_in_order(centres["kind"])
    kinds_served = kinds_in_order(centres.loc[centres["sold_kg_per_day"] > 0, "kind"])
    sections = [_kinds_section(centres)] if len(kinds) > 1 else []
    return sections + [_served_section(result, kind) for kind in kinds_served]


def _kinds_section(centres: pd.DataFrame) -> Section:
    rows = []
    for kind in kinds_in_order(centres["kind"]):
        buyers = centres[centres["kind"] == kind]
        demand_kg_per_day = buyers["demand_kg_per_day"].sum()
        sold_kg_per_day = buyers["sold_kg_per_day"].sum()
        sales_per_day = (buyers["sold_kg_per_day"] * buyers["price_per_kg"]).sum()
        row = {
            "kind": capitalised(label(kind)),
            "places_served": f"{(buyers['sold_kg_per_day'] > 0).sum():,} of {len(buyers):,}",
            "demand_kg_per_day": demand_kg_per_day,
            "must_serve_kg_per_day": buyers["must_serve_kg_per_day"].sum(),
            "sold_kg_per_day": sold_kg_per_day,
            "share_of_demand": sold_kg_per_day / demand_kg_per_day if demand_kg_per_day else None,
            "mean_price_per_kg": sales_per_day / sold_kg_per_day if sold_kg_per_day else None,
            "sales_per_year": sales_per_day * DAYS_PER_YEAR,
        }
        rows.append(row)
    return Section("Buyers by kind", table=without_zero_columns(pd.DataFrame(rows), ["must_serve_kg_per_day"]))


def _served_section(result: ResultData, kind: str) -> Section:
    """The buyers of one kind who are served, from the largest sales down."""
    buyers = result.centres[result.centres["kind"] == kind]
    served = by_name(buyers[buyers["sold_kg_per_day"] > 0], "centre")
    served = served.sort_values("sold_kg_per_day", ascending=False, kind="stable")
    sold_by_mode = sold_by_centre_and_mode(result)
    # With `min_count`, a number of stations that is not known stays so, and does not become zero.
    station_counts = result.stations.groupby("centre")["stations"].sum(min_count=1)
    served = served.assign(
        modes=[" + ".join(sold_by_mode[name]) for name in served["centre"]],
        stations=served["centre"].map(station_counts),
    )

    amounts = ["demand_kg_per_day", "must_serve_kg_per_day", "sold_kg_per_day", "share_served"]
    about = "people" if kind == CARS else "price_per_kg"
    table = columns_with_values(served, ["centre", about, *amounts, "modes", "stations"])
    table = without_zero_columns(table, ["must_serve_kg_per_day"])

    noun = buyer_noun(kind)
    unserved_count = len(buyers) - len(served)
    text = f"Not served: {counted(unserved_count, f'other {noun}')}." if unserved_count else ""
    return Section(capitalised(f"{noun}s"), text, table=table, headings={} if kind == CARS else {"centre": "Buyer"})


def why_not_sections(result: ResultData) -> list[Section]:
    """What would bring in the buyers and the feed that are left out, nearest misses first."""
    sections = []
    unserved = result.centres[result.centres[WHY_UNSERVED].notna()]
    if len(unserved):
        sections.append(_unserved_section(unserved, _caveats(result, "rise")))
    unused = result.supply_points[result.supply_points[WHY_UNUSED].notna()]
    if len(unused):
        sections.append(_unused_section(unused, _caveats(result, "cut")))
    return sections


def _unserved_section(unserved: pd.DataFrame, caveats: str) -> Section:
    table = unserved.assign(
        kind=unserved["kind"].map(label), rise_per_kg=unserved[PRICE_NEEDED] - unserved["price_per_kg"]
    )
    columns = ["centre", "demand_kg_per_day", "price_per_kg", PRICE_NEEDED, "rise_per_kg", WHY_UNSERVED]
    if (unserved["kind"] != CARS).any():
        columns.insert(1, "kind")
    text = f"Estimates at the margin: about what price would bring in each one, if no other price changed. {caveats}"
    return Section(
        "Why not these buyers?",
        text,
        table=columns_with_values(table.sort_values("rise_per_kg", kind="stable"), columns),
        headings={"centre": "Buyer", WHY_UNSERVED: "Why not"},
    )


def _unused_section(unused: pd.DataFrame, caveats: str) -> Section:
    table = unused.assign(feedstock=[label(kind) or None for kind in unused["feedstock"]])
    columns = ["supply_point", "feedstock", "tonnes_per_year", "cost_per_tonne", COST_CUT_NEEDED, WHY_UNUSED]
    text = f"Estimates at the margin: about how much cheaper each would have to be, if no other cost changed. {caveats}"
    return Section(
        "Why not this feed?",
        text,
        table=columns_with_values(table.sort_values(COST_CUT_NEEDED, kind="stable"), columns),
        headings={WHY_UNUSED: "Why not"},
    )


def _caveats(result: ResultData, noun: str) -> str:
    """How far the estimates can be trusted. `noun` is what they call the step that a place needs."""
    text = (
        f"Each is where one change to this design breaks even, and may be for only part of the place. A smaller {noun} "
        "may do if the network is planned anew, so solve again to be sure."
    )
    if result.design.status != "optimal":
        text += " This design is not proven to be the best, and a better one would have other margins."
    if ADDED_CONSTRAINTS_UNKNOWN in result.notes:
        text += f" {ADDED_CONSTRAINTS_UNKNOWN}"
    return text


def competitor_sections(result: ResultData) -> list[Section]:
    """Every competitor on offer, used or not. There is no section if there is none."""
    share = biomass_share(result)
    if share is None:
        return []
    competitors = result.candidates[is_competitor(result.candidates["technology"])]
    plants = result.plants.set_index("site")
    made_kg_per_day = competitors["site"].map(plants["made_kg_per_day"])
    columns = {
        "site": competitors["site"],
        "technology": competitors["technology"].map(technology_name),
        "existing": competitors["existing"],
        "made_kg_per_day": made_kg_per_day.fillna(0.0),
        "gate_cost_per_kg": competitors["site"].map(plants["annual_cost"]) / (made_kg_per_day * DAYS_PER_YEAR),
    }
    table = by_name(pd.DataFrame(columns), "site").sort_values("made_kg_per_day", ascending=False, kind="stable")
    text = f"Biomass wins {percent(share)} of the sales."
    if competitors["existing"].any():
        text += " A plant that exists already costs no capital, but its terminals are new."
    return [Section("Competitors", text, table=columns_with_values(table, list(columns)))]


def carbon_sections(result: ResultData) -> list[Section]:
    """Where the captured CO2 goes. There is no section if capture was not on offer and nothing is stored."""
    kpis = result.kpis
    sentences = [carbon_sentence(result)] if kpis["co2_stored_tonnes_per_year"] else []
    if kpis["cost_per_tonne_removed"] is not None:
        sentences.append(removal_sentence(result))
    if kpis["net_cost_per_tonne_removed"] is not None:
        sentences.append(_net_removal_sentence(kpis["net_cost_per_tonne_removed"], result.currency))
    if result.plants["co2_stored_tonnes_per_year"][is_competitor(result.plants["technology"])].any():
        sentences.append("A reformer with capture pays for its own storage, and has no route here.")

    table = None
    if len(result.co2_routes):
        table = _co2_routes_table(result)
        sentences.append("The cost and capital below are those of the route.")
    elif len(result.stores):
        sentences.append("Gasifiers were offered with capture, and none is built with it.")
    return [Section("CO2 capture", " ".join(sentences), table=table)] if sentences else []


def _co2_routes_table(result: ResultData) -> pd.DataFrame:
    fees = result.stores.set_index("store")["fee_per_tonne"]
    routes = result.co2_routes.assign(fee_per_tonne=result.co2_routes["store"].map(fees))
    columns = ["site", "store", "mode", "km", "tonnes_per_year", "fee_per_tonne", "annual_cost", "capital"]
    return columns_with_values(routes, columns)


def _net_removal_sentence(net_cost_per_tonne: float, currency: str) -> str:
    if net_cost_per_tonne <= 0:
        return "Sales of hydrogen pay for the whole design, even without credits or a carbon price."
    return (
        f"Taken as a way to remove CO2, the whole design costs {per_tonne(net_cost_per_tonne, currency)} of net "
        "removal, after its sales and before any credit or carbon price."
    )


def credit_sections(result: ResultData) -> list[Section]:
    """What each credit pays. There is no section if none is claimed."""
    if not result.kpis["credits_per_year"] or result.cost_per_kg is None:
        return []
    credits = result.costs[result.costs["stage"].isin(CREDIT_STAGES)]
    columns = {
        "credit": [capitalised(stage_name(stage)) for stage in credits["stage"]],
        "worth_per_year": -credits["annual_cost"],
        "worth_per_kg": -credits["cost_per_kg"],
    }
    before = per_kg(cost_per_kg_before_credits(result), result.currency)
    after = per_kg(result.cost_per_kg, result.currency)
    text = f"Credits take the delivered cost from {before} to {after}. They are {NO_TAX_ADVICE}."
    return [Section("Credits", text, table=pd.DataFrame(columns))]
