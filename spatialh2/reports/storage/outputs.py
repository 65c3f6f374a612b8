"""The files that each command may write, so that a folder can be refused before anything is solved."""

from spatialh2.postprocess.result_data import TABLES


def _files(tables: str, charts: str = "", others: str = "scenario.toml") -> list[str]:
    return [
        *(f"{name}.csv" for name in [*tables.split(), "assumptions"]),
        *(f"{name}.png" for name in charts.split()),
        *others.split(),
        "tables.json",
        "report.html",
    ]


OUTPUTS = {
    "solve": _files(" ".join([*TABLES, "fields"]), "", "scenario.toml problem.json design.json network.gpkg map.html"),
    "check": _files("supply_points candidates centres", "inputs", "scenario.toml map.html"),
    "sweep": _files(
        "steps entry_plants entry_costs",
        "supply_curve sources entry_costs entry_emissions",
        "scenario.toml problem.json designs.json map.html",
    ),
    "grid": _files("grid", "costs"),
    "sensitivity": _files("sensitivity ranking", "tornado"),
    "uncertainty": _files("draws spread choices distributions", "spread choices"),
    "resource": _files("resource", "resource", ""),
    "buildout": _files(
        "periods additions plants feed_flows deliveries stations centres myopic_periods myopic_additions",
        "sales value",
        "scenario.toml map.html network.gpkg",
    ),
    "plan": _files("builds facilities feedstocks flows cash_flows", "cash_flows hydrogen biomass facilities"),
    "plan --scenarios": _files("scenarios scenario_facilities scenario_feedstocks scenario_flows scenario_cash_flows"),
    "plan --sensitivity": _files("sensitivity", "sensitivity"),
    "wind": _files(
        "cases years costs sizes speeds months", "costs payback speeds months sizes case_costs case_returns"
    ),
    "chp": _files("ranking operation fronts price_sweep fuels", "ranking fronts price_sweep operation"),
    "offgrid": _files(
        "hours months energy hydrogen costs sensitivity alternatives", "months hours storage costs sensitivity"
    ),
}
