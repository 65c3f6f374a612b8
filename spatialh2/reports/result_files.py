"""The files of one solve, out and back in."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
import shapely

from spatialh2.common.errors import InputError, SolveError
from spatialh2.inputs.layers.gdal import dataset_at
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem
from spatialh2.postprocess.result_data import TABLES, ResultData
from spatialh2.reports.storage.exact_tables import frame_from, write_exact
from spatialh2.reports.storage.folder import FOLDER_KEYS, read_whole, replacing
from spatialh2.reports.storage.ownership import SUMMARY
from spatialh2.reports.storage.plain_files import write_csv, write_json
from spatialh2.reports.storage.saved_study import STUDY_FORMATS, SavedStudy

RESULT_FORMAT = "spatialh2-result/1"
_NOT_FIGURES = (*FOLDER_KEYS, "answer", "name", "notes", "credits", "inputs", "entry_price_per_kg", "run")
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)


def write_result(answer: ResultData, summary: dict[str, Any], folder: Path) -> None:
    from spatialh2.reports.maps.web_map import network_map
    from spatialh2.reports.result_report import result_page

    tables = {name: getattr(answer, name) for name in TABLES}
    with replacing(folder, RESULT_FORMAT, summary) as scratch:
        write_json(scratch / "problem.json", answer.problem.to_dict())
        write_json(scratch / "design.json", answer.design.to_dict())
        write_exact(scratch, tables)
        if answer.scenario_toml is not None:
            (scratch / "scenario.toml").write_text(answer.scenario_toml, "utf-8")
        if answer.fields is not None:
            tables["fields"] = answer.fields
        for name, table in tables.items():
            write_csv(scratch / f"{name}.csv", table)
        if answer.has_positions:
            write_layers(tables | {"backdrop": answer.backdrop}, scratch / "network.gpkg")
            network_map([answer]).save(scratch / "map.html")
        (scratch / "report.html").write_text(result_page(answer).html(), "utf-8")


def write_layers(layers: dict[str, Any], path: Path) -> None:
    # pyogrio reads a path as a URL, and would write elsewhere if a folder's name held "!" or ";".
    with tempfile.TemporaryDirectory() as plain_folder:
        written = Path(plain_folder, path.name)
        try:
            for name, layer in layers.items():
                if isinstance(layer, gpd.GeoDataFrame):
                    layer.to_file(written, layer=name, promote_to_multi=False)
        except _GDAL_ERRORS as error:
            raise OSError(f"Cannot write {path.name} ({error}). Is the disk full?") from None
        if written.exists():
            shutil.move(written, path)


def read_result(folder: Path) -> ResultData | SavedStudy:
    """A single result, whose design is audited again, or else a study."""
    return read_whole(folder, _read)


def _read(folder: Path) -> ResultData | SavedStudy:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary.get("format") in STUDY_FORMATS:
            return SavedStudy._read(folder, summary)
        if summary.get("format") != RESULT_FORMAT:
            raise InputError(
                f"{folder} holds the unknown format {summary.get('format')!r}. If it is from a later "
                "spatialh2, upgrade."
            )
        tables, design = (json.loads((folder / f"{name}.json").read_bytes()) for name in ("tables", "design"))
        from_scenario = "scenario.toml" in summary["files"]
        fields = backdrop = None
        if from_scenario:
            network = dataset_at(folder / "network.gpkg")
            fields = network.read("fields")
            backdrop = network.read("backdrop")
        frames = {name: frame_from(tables[name]) for name in TABLES}
        return ResultData(
            **frames,
            notes=tuple(summary["notes"]),
            credits=tuple(summary["credits"]),
            inputs=tuple(summary["inputs"]),
            name=summary["name"],
            fields=fields,
            entry_price_per_kg=summary.get("entry_price_per_kg"),
            kpis={key: value for key, value in summary.items() if key not in _NOT_FIGURES},
            design=Design.from_dict(
                Problem.read(folder / "problem.json"), design, summary["status"], summary["solve_seconds"]
            ),
            backdrop=backdrop,
            run=summary.get("run"),
            scenario_toml=(folder / "scenario.toml").read_text("utf-8") if from_scenario else None,
        )
    except InputError:
        raise
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        SolveError,
        shapely.errors.GEOSException,
        *_GDAL_ERRORS,
    ) as error:
        raise InputError(
            f"{folder} holds no whole result ({type(error).__name__}: {error}). Check the path, or solve again."
        ) from None
