"""Reports show a technology that they have never heard of: its cost stage, and its energy source."""

import dataclasses

import pandas as pd
import pytest
from matplotlib.colors import to_hex

from spatialh2 import solve
from spatialh2.reports import style
from spatialh2.reports.charts.design import cost_chart
from spatialh2.reports.charts.studies import SupplyTrace, sources_chart, stages_chart

WIND_SENTENCE = "is within its cost per kg."


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def colours_of(figure):
    return [to_hex(bar.get_facecolor()) for bar in figure.axes[0].patches]


def test_spare_colours_differ_from_the_listed_ones_and_never_run_out():
    colours = style.colours_with_spares(["solar", "terminal", "nuclear"], style.STAGE_COLOURS)
    assert colours["terminal"] == style.STAGE_COLOURS["terminal"]
    assert len({colours["solar"], colours["nuclear"]} - set(style.STAGE_COLOURS.values())) == 2
    assert len(style.colours_with_spares(map(str, range(50)), {})) == 50


def test_a_new_stage_has_a_bar_in_the_waterfall():
    figure = cost_chart(pd.DataFrame({"stage": ["feedstock", "solar", "terminal"], "cost_per_kg": [1.0, 2.0, 0.5]}))
    names = [text.get_text() for text in figure.axes[0].get_yticklabels()]
    assert names == ["Feedstock", "Solar", "Terminal", "Delivered cost"]
    assert len(set(colours_of(figure))) == 4


def test_a_grid_stacks_a_new_stage_in_chain_order_and_no_other_figure_per_kg():
    others = {"solar.cost_per_kg": 9.0, "price_per_kg": 5.0, "cost_per_kg": 3.5, "g_co2e_per_kg": 700.0, "gap": 0.0}
    stages = {"terminal_per_kg": 0.5, "solar_per_kg": 2.0, "feedstock_per_kg": 1.0}
    figure = stages_chart(pd.DataFrame([others | stages | {"error": ""}]), ["Case"], ["terminal", "solar", "feedstock"])
    assert legend_of(figure) == ["Feedstock", "Solar", "Terminal"]
    assert [bar.get_x() for bar in figure.axes[0].patches] == [0, 1, 3]


def test_each_source_of_a_sweep_has_a_colour_of_its_own():
    sold = {source: pd.Series([1000.0]) for source in ("biomass", "wind", "solar", "nuclear", "tidal")}
    trace = SupplyTrace("Case", prices=pd.Series([4.0]), kg_per_day=pd.Series([5000.0]), stop=5.0, exact=True)
    assert len(set(colours_of(sources_chart(trace, sold, "Price")))) == 5


@pytest.fixture
def with_wind(towns):
    wind = {"name": "Ridge", "lon": -98.9, "lat": 40.1, "cost_per_kg": 1, "max_kg_per_day": 9000}
    return solve(towns, {"wind": wind, "price_per_kg": 7})


@pytest.fixture
def with_solar(with_wind):
    """The same design, with a source that has capital in the wind site's place."""
    tables = with_wind.tables()
    relabelled = {
        name: tables[name].replace({"energy_source": {"wind": "solar"}}) for name in ("plants", "candidates", "sources")
    }
    relabelled["plants"].loc[relabelled["plants"]["site"] == "Ridge", "capital"] = 7e6
    return dataclasses.replace(with_wind, **relabelled)


def test_another_source_is_mapped_as_a_plant_but_not_called_a_gasifier(with_solar):
    page = with_solar.map().get_root().render()
    assert '["Capital","$7 million"]' in page
    assert '"wind":[]' in page
    assert not any("Wind" in name for name in legend_of(with_solar.static_map()))


def test_the_report_speaks_of_wind_only_if_there_is_any(with_wind, with_solar, tmp_path):
    with_wind.save(tmp_path / "wind")
    with_solar.save(tmp_path / "solar")
    assert WIND_SENTENCE in (tmp_path / "wind" / "report.html").read_text("utf-8")
    assert WIND_SENTENCE not in (tmp_path / "solar" / "report.html").read_text("utf-8")
