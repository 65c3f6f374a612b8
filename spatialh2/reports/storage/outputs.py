"""The files that each command may write, so that a folder can be refused before anything is solved.

The studies' files are spelt out here, because the modules that write them are slow to import.
"""

from collections.abc import Sequence

from spatialh2.postprocess.table_names import LEFT_OUT, TABLES


def _files(*, tables: Sequence[str], charts: Sequence[str], others: Sequence[str]) -> list[str]:
    """A command's own files, with those that every command writes."""
    csv_files = [f"{name}.csv" for name in [*tables, "assumptions"]]
    png_files = [f"{name}.png" for name in charts]
    return [*csv_files, *png_files, *others, "tables.json", "results.xlsx", "report.html"]


OUTPUTS = {
    "solve": _files(
        tables=[*TABLES, "fields", LEFT_OUT],
        charts=[],
        others=["scenario.toml", "problem.json", "design.json", "network.gpkg", "map.html"],
    ),
    "check": _files(
        tables=["supply_points", "candidates", "centres", "offers", "stores", "existing_pipelines", LEFT_OUT],
        charts=["inputs"],
        others=["scenario.toml", "map.html"],
    ),
    "sweep": _files(
        tables=["steps", "entry_plants", "entry_costs"],
        charts=["supply_curve", "removal", "sources", "buyers", "entry_costs", "entry_emissions"],
        others=["scenario.toml", "problem.json", "designs.json", "map.html"],
    ),
    "grid": _files(
        tables=["grid"],
        charts=["costs", "removal"],
        others=["scenario.toml"],
    ),
    "sensitivity": _files(
        tables=["sensitivity", "ranking"],
        charts=["tornado"],
        others=["scenario.toml"],
    ),
    "uncertainty": _files(
        tables=["draws", "spread", "choices", "distributions"],
        charts=["spread", "choices"],
        others=["scenario.toml"],
    ),
    "resource": _files(
        tables=["resource"],
        charts=["resource"],
        others=[],
    ),
    "buildout": _files(
        tables=[
            "periods",
            "additions",
            "plants",
            "feed_flows",
            "deliveries",
            "stations",
            "centres",
            "co2_routes",
            "myopic_periods",
            "myopic_additions",
        ],
        charts=["sales", "value"],
        others=["scenario.toml", "map.html", "network.gpkg", "schedule.json"],
    ),
    "alternatives": _files(
        tables=["alternatives", "site_ranking", "shared"],
        charts=["site_ranking", "plants"],
        others=["scenario.toml", "problem.json", "map.html"],
    ),
    "invest": _files(
        tables=["cash_flows", "plants", "plant_cash_flows", "prices"],
        charts=["cash_flows", "payback", "prices", "plants", "debt_cover"],
        others=["scenario.toml"],
    ),
    "plan": _files(
        tables=["builds", "facilities", "feedstocks", "flows", "cash_flows"],
        charts=["cash_flows", "hydrogen", "biomass", "facilities"],
        others=["scenario.toml"],
    ),
    "plan --scenarios": _files(
        tables=["scenarios", "scenario_facilities", "scenario_feedstocks", "scenario_flows", "scenario_cash_flows"],
        charts=[],
        others=["scenario.toml"],
    ),
    "plan --sensitivity": _files(
        tables=["sensitivity"],
        charts=["sensitivity"],
        others=["scenario.toml"],
    ),
    "wind": _files(
        tables=["cases", "years", "costs", "sizes", "speeds", "months", "plant", "energy", "hours"],
        charts=[
            "costs",
            "payback",
            "speeds",
            "months",
            "sizes",
            "case_costs",
            "case_returns",
            "energy",
            "hours",
            "storage",
        ],
        others=["scenario.toml"],
    ),
    "chp": _files(
        tables=["ranking", "operation", "fronts", "price_sweep", "fuels", "hours", "sizes"],
        charts=["ranking", "fronts", "price_sweep", "operation", "load_duration", "sizes"],
        others=["scenario.toml"],
    ),
    "offgrid": _files(
        tables=["hours", "months", "energy", "hydrogen", "costs", "sensitivity", "alternatives"],
        charts=["months", "hours", "storage", "costs", "sensitivity"],
        others=["scenario.toml"],
    ),
}


def design_folder(rank: int) -> str:
    """The subfolder in which `alternatives` saves each of its designs, counted from 1."""
    return f"design-{rank}"
