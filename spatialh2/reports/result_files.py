"""Writing the folder of one solve, and opening the folder of any result."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
import shapely

from spatialh2.common.errors import InputError, SolveError
from spatialh2.common.stages import announce
from spatialh2.config.run_record import PROBLEM_FILE, SCENARIO_FILE
from spatialh2.inputs.layers.gdal import dataset_at
from spatialh2.inputs.record import left_out_table
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem
from spatialh2.postprocess.antimeridian import cut_at_180, wrapped
from spatialh2.postprocess.result_data import ResultData
from spatialh2.postprocess.table_names import LEFT_OUT, TABLES
from spatialh2.reports.released_results import completed_figures, completed_frames, is_from_first_release
from spatialh2.reports.storage.exact_tables import EXACT_TABLES, frame_from, write_exact
from spatialh2.reports.storage.folder import FOLDER_KEYS, read_whole, replacing_result
from spatialh2.reports.storage.ownership import SUMMARY
from spatialh2.reports.storage.plain_files import UNREADABLE, read_json, write_csv, write_json
from spatialh2.reports.storage.saved_study import DRAFT_FORMAT, STUDY_FORMATS, SavedStudy, read_saved_study

RESULT_FORMAT = "spatialh2-result/1"
_DESIGN_FILE = "design.json"
_GEOPACKAGE = "network.gpkg"
# Every other key of a summary is a KPI.
_NOT_KPIS = (*FOLDER_KEYS, "answer", "name", "notes", "credits", "inputs", "entry_price_per_kg", "run")
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)
# A SolveError here means that the saved design fails its audit.
_SIGNS_OF_DAMAGE = (*UNREADABLE, SolveError, shapely.errors.GEOSException, *_GDAL_ERRORS)


def write_result(result: ResultData, summary: dict[str, Any], folder: Path) -> None:
    """Save one solve, in place of any earlier result in the folder."""
    # folium, matplotlib and XlsxWriter are slow to import, and opening a result does not need them.
    from spatialh2.reports.maps.web_data import map_data
    from spatialh2.reports.maps.web_map import map_from_data
    from spatialh2.reports.result_report import result_page
    from spatialh2.reports.storage.workbook.book import write_workbook

    tables = {name: getattr(result, name) for name in TABLES} | {LEFT_OUT: result.left_out}
    with replacing_result(folder, RESULT_FORMAT, summary) as scratch:
        announce("writing the tables")
        write_json(scratch / PROBLEM_FILE, result.problem.to_dict())
        write_json(scratch / _DESIGN_FILE, result.design.to_dict())
        write_exact(scratch, tables)
        if result.scenario_toml is not None:
            (scratch / SCENARIO_FILE).write_text(result.scenario_toml, "utf-8")
        if result.fields is not None:
            # The fields are not among the exact tables. They are read back from the GeoPackage.
            tables["fields"] = result.fields
        for name, table in tables.items():
            write_csv(scratch / f"{name}.csv", table)
        announce("drawing the map and the report")
        drawing = None
        if result.has_positions:
            write_layers(tables | {"backdrop": result.backdrop}, scratch / _GEOPACKAGE)
            drawing = map_data([result]) | {"slider": None, "bare": False}
            map_from_data(drawing).save(scratch / "map.html")
        page = result_page(result, drawing)
        (scratch / "report.html").write_text(page.html(), "utf-8")
        write_workbook(scratch, summary, tables, command="solve", title=page.kind)


def write_layers(layers: dict[str, Any], path: Path) -> None:
    """Write a GeoPackage with a layer for each GeoDataFrame among `layers`. If there is none, no file is made."""
    # pyogrio reads a path as a URL, and would write elsewhere if a folder's name held "!" or ";".
    with tempfile.TemporaryDirectory() as plainly_named_folder:
        temporary = Path(plainly_named_folder, path.name)
        try:
            for name, layer in layers.items():
                if isinstance(layer, gpd.GeoDataFrame):
                    _write_layer(layer, name, temporary)
        except _GDAL_ERRORS as error:
            raise OSError(f"Cannot write {path.name} ({error}). Is the disk full?") from None
        if temporary.exists():
            shutil.move(temporary, path)


def _write_layer(layer: gpd.GeoDataFrame, name: str, path: Path) -> None:
    """A GIS draws a line the long way round the Earth unless it is cut at 180 degrees."""
    shapes = cut_at_180(layer.geometry.to_numpy())
    layer = layer.set_geometry(gpd.GeoSeries(shapes, index=layer.index, crs=layer.crs))
    if "lon" in layer:
        layer["lon"] = wrapped(layer["lon"].to_numpy(float))
    # Some programs open only a layer whose shapes are all of one type.
    has_cut_routes = set(layer.geom_type) == {"LineString", "MultiLineString"}
    layer.to_file(path, layer=name, promote_to_multi=has_cut_routes)


def read_result(folder: Path) -> ResultData | SavedStudy:
    """Open a single solve, whose design is audited again, or else a study."""
    return read_whole(folder, _read_or_refuse)


def _read_or_refuse(folder: Path) -> ResultData | SavedStudy:
    """Whatever is wrong with the files is raised as an InputError."""
    try:
        return _read_by_format(folder)
    except InputError:
        raise
    except _SIGNS_OF_DAMAGE as error:
        raise InputError(
            f"{folder} holds no whole result ({type(error).__name__}: {error}). Check the path, or solve again."
        ) from None


def _read_by_format(folder: Path) -> ResultData | SavedStudy:
    summary = read_json(folder / SUMMARY)
    file_format = summary.get("format")
    if file_format in STUDY_FORMATS:
        return read_saved_study(folder, summary)
    if file_format == RESULT_FORMAT:
        return _read_single_solve(folder, summary)
    if file_format == DRAFT_FORMAT:
        raise InputError(f"{folder} holds a scenario that `init` drafted, and no result. Solve its {SCENARIO_FILE}.")
    raise InputError(f"{folder} holds the unknown format {file_format!r}. If it is from a later spatialh2, upgrade.")


def _read_single_solve(folder: Path, summary: dict[str, Any]) -> ResultData:
    frames = {name: frame_from(columns) for name, columns in read_json(folder / EXACT_TABLES).items()}
    design = _audited_design(folder, summary)

    # A bare problem has no settings, no fields and no backdrop.
    has_scenario = SCENARIO_FILE in summary["files"]
    backdrop = None
    if has_scenario:
        geopackage = dataset_at(folder / _GEOPACKAGE)
        frames["fields"] = geopackage.read("fields")
        backdrop = geopackage.read("backdrop")

    # Earlier versions told what was left out in their notes alone.
    left_out = frames[LEFT_OUT] if f"{LEFT_OUT}.csv" in summary["files"] else left_out_table([])

    kpis = {key: value for key, value in summary.items() if key not in _NOT_KPIS}
    if is_from_first_release(summary):
        frames = completed_frames(frames, design)
        kpis = completed_figures(kpis, frames, design)
    return ResultData(
        **{name: frames[name] for name in TABLES},
        notes=tuple(summary["notes"]),
        credits=tuple(summary["credits"]),
        inputs=tuple(summary["inputs"]),
        name=summary["name"],
        fields=frames.get("fields"),
        entry_price_per_kg=summary.get("entry_price_per_kg"),
        kpis=kpis,
        design=design,
        backdrop=backdrop,
        left_out=left_out,
        run=summary.get("run"),
        scenario_toml=(folder / SCENARIO_FILE).read_text("utf-8") if has_scenario else None,
    )


def _audited_design(folder: Path, summary: dict[str, Any]) -> Design:
    problem = Problem.read(folder / PROBLEM_FILE)
    return Design.from_dict(problem, read_json(folder / _DESIGN_FILE), summary["status"], summary["solve_seconds"])
