"""The files of one solve."""

from pathlib import Path

import geopandas as gpd

from spatialh2.answer import TABLES, Answer
from spatialh2.reports.folder import replacing, write_csv, write_json
from spatialh2.reports.result_report import result_page
from spatialh2.reports.web_map import network_map

RESULT_FORMAT = "spatialh2-result/1"


def write_result(answer: Answer, folder: Path) -> None:
    tables = {name: getattr(answer, name) for name in TABLES}
    if answer.fields is not None:
        tables["fields"] = answer.fields
    with replacing(folder, RESULT_FORMAT, answer.summary()) as scratch:
        write_json(scratch / "problem.json", answer.problem.to_dict())
        write_json(scratch / "design.json", answer._design.to_dict())
        if answer._scenario_toml is not None:
            (scratch / "scenario.toml").write_text(answer._scenario_toml, "utf-8")
        for name, table in tables.items():
            write_csv(scratch / f"{name}.csv", table)
        if answer._has_positions:
            for name, layer in (tables | {"backdrop": answer._backdrop}).items():
                if isinstance(layer, gpd.GeoDataFrame):
                    layer.to_file(scratch / "network.gpkg", layer=name)
            network_map([answer]).save(scratch / "map.html")
        (scratch / "report.html").write_text(result_page(answer).html(), "utf-8")
