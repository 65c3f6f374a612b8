"""The map and the report, in headless Chromium."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from spatialh2 import alternatives, buildout, check, solve, sweep
from spatialh2.reports.maps.shapes import road_loads
from spatialh2.reports.text.wording import number

ODD_NAMES = [
    'O\'Neil "x" `y` ${z} \\n',
    "</script><img src=x onerror=alert(1)><b>b</b>",
    "{{ 7*7 }} {% x %} $a_1$ 東京 Тверь",
]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails on any console error, dialog or request."""
    troubles, context = [], browser.new_context(offline=True, viewport={"width": 1366, "height": 800})

    def visit(path):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("dialog", lambda dialog: troubles.append(dialog.message) or dialog.dismiss())
        page.on("request", lambda r: r.url == path.as_uri() or r.url.startswith("data:") or troubles.append(r.url))
        page.goto(path.as_uri())
        return page

    yield visit
    context.close()
    assert troubles == []


@pytest.fixture(scope="module")
def saved(rice_result, tmp_path_factory):
    rice_result.save(folder := tmp_path_factory.mktemp("rice"))
    return folder


def test_layers_switch_and_a_popup_has_the_right_figures(visit, saved, rice_result):
    page, plant = visit(saved / "map.html"), rice_result.plants.iloc[0]
    drawn = {
        "centres": ".h2-centres",
        "supply": ".h2-supply",
        "feed": ".leaflet-feed-pane path",
        "mode-pipeline": ".leaflet-deliveries-pane path",
    }
    page.uncheck("input[name=city-pipes]")  # they share the pipeline's pane
    for key, selector in drawn.items():
        shown = page.locator(selector).count()
        page.uncheck(f"input[name={key}]")
        assert (shown > 0, page.locator(selector).count()) == (True, 0)
        page.check(f"input[name={key}]")
        assert page.locator(selector).count() == shown
    page.click(".h2-plants")
    popup = page.inner_text(".h2-popup")
    assert popup.startswith(plant["site"])
    assert f"Capacity\t{round(plant['capacity_kg_per_day'], -3):,.0f} kg/day" in popup
    assert f"${rice_result.cost_per_kg:.2f}/kg" in page.inner_text(".h2-figures")
    assert "OpenStreetMap" in page.inner_text(".leaflet-control-attribution")


def test_the_report_opens_with_the_answer_fits_a_phone_and_prints_a_still_map(visit, saved, rice_result):
    page = visit(saved / "report.html")
    assert page.locator(".answer p").all_inner_texts() == repr(rice_result).splitlines()
    assert page.frame_locator("iframe").locator(".h2-plants").count() == 1
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.locator("td", has_text="tuned").count() == (rice_result.assumptions["status"] == "tuned").sum()
    assert (saved / "report.html").stat().st_size < 5e6
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    page.emulate_media(media="print")
    assert (page.is_visible(".still"), page.is_visible("iframe")) == (True, False)


def test_the_slider_steps_through_the_layouts(visit, towns, tmp_path):
    curve = sweep(towns, start=2, stop=9)
    curve.save(tmp_path / "out")
    page, marks = visit(tmp_path / "out" / "map.html"), set()
    for row, step in curve.steps.iterrows():
        page.fill("input[type=range]", str(row))
        assert page.locator(".h2-plants").count() == step["plants"]
        assert f"${step['from_price_per_kg']:.2f}/kg" in page.inner_text(".h2-slider label")
        marks.add(page.get_attribute(".h2-step", "d"))
    assert len(marks) == len(curve.steps) > 1
    assert visit(tmp_path / "out" / "report.html").frame_locator("iframe").locator("input[type=range]").count() == 1


def test_the_period_slider_shows_what_stands(visit, towns, tmp_path):
    periods = [{"price_per_kg": price} for price in (1, 9, 0)]
    buildout(towns, {"periods": periods, "start_year": 2030, "sites.forbid": ["West", "East"]}).save(tmp_path / "out")
    page, shown = visit(tmp_path / "out" / "map.html"), []
    for step in "012":
        page.fill("input[type=range]", step)
        sold = page.locator(".h2-figures dd").nth(2).inner_text()
        shown.append((page.inner_text(".h2-slider label"), page.locator(".h2-plants").count(), sold != "0 kg/day"))
    assert shown == [
        ("Period 1: 2030 to 2034", 0, False),
        ("Period 2: 2035 to 2039", 1, True),
        ("Period 3: 2040 to 2044", 1, False),
    ]
    assert visit(tmp_path / "out" / "report.html").frame_locator("iframe").locator("input[type=range]").count() == 1


def test_wind_sites_and_rivals_are_on_the_map(visit, towns, tmp_path):
    wind = {"name": ODD_NAMES[0], "lon": -98.9, "lat": 40.1, "cost_per_kg": 1, "max_kg_per_day": 9000}
    rival = {"name": ODD_NAMES[1], "lon": -99.6, "lat": 40, "price_per_tonne": 70, "tonnes_per_year": 5000}
    solve(towns, {"wind": wind, "rivals": rival, "price_per_kg": 7}).save(tmp_path / "out")
    page = visit(tmp_path / "out" / "map.html")
    for layer, name, fact in ("wind", ODD_NAMES[0], "9,000 kg/day"), ("rivals", ODD_NAMES[1], "5,000 t/yr"):
        page.locator(f".h2-{layer}").dispatch_event("click")
        assert page.locator(".h2-popup strong").last.inner_text() == name
        assert fact in page.locator(".h2-popup").last.inner_text()
    assert ODD_NAMES[1] in visit(tmp_path / "out" / "report.html").inner_text("main")


def test_a_buyer_and_a_competitor_at_one_place_can_both_be_clicked(visit, towns, tmp_path):
    place = {"lon": -99.3, "lat": 40.0}
    works = place | {"kind": "industry", "name": ODD_NAMES[1], "kg_per_day": 9000, "must_serve": True}
    imports = place | {"name": ODD_NAMES[2], "cost_per_kg": 1, "g_co2e_per_kg": 0, "max_kg_per_day": 20_000}
    result = solve(towns, {"demand": None, "buyers": [works], "sources": [imports]})
    result.map().save(tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    for layer, name in ("industry", ODD_NAMES[1]), ("purchase", ODD_NAMES[2]):
        page.locator(f".h2-{layer}").click(timeout=20_000)
        assert page.locator(".h2-popup strong").last.inner_text() == name
    legend = page.inner_text(".h2-legend")
    assert ("Industrial buyer" in legend, "Demand centre" in legend, "CO2" in legend) == (True, False, False)


def test_odd_names_show_as_typed(visit, towns, tmp_path):
    centres = pd.read_csv(tmp_path / "towns.csv").assign(name=ODD_NAMES)
    odd = {
        "name": " ".join(ODD_NAMES),
        "credits": ODD_NAMES,
        "demand.file": centres,
        "price_per_kg": 9,
        "demand.fleet_share": 0.05,
    }
    solve(towns, odd).save(tmp_path / "out")
    check(towns, odd).save(tmp_path / "check")
    for folder in tmp_path / "out", tmp_path / "check":
        page, report = visit(folder / "map.html"), visit(folder / "report.html")
        assert page.title() == page.inner_text("h1") == report.inner_text("h1") == odd["name"]
        for name, marker in zip(ODD_NAMES, page.locator(".h2-centres").all(), strict=True):
            marker.dispatch_event("click")
            assert page.locator(".h2-popup strong").last.inner_text() == name
            assert name in page.inner_text(".leaflet-control-attribution")
            assert name in report.locator("td").all_inner_texts()


def test_loads_add_up_where_routes_share_a_road():
    routes = shapely.linestrings([[(0, 0), (1, 0), (2, 0)], [(2, 0), (1, 0), (1, 1)]])
    assert [(load, line.length) for load, line in road_loads(routes, np.array([3.0, 4.0]))] == [(3, 1), (4, 1), (7, 1)]


def test_200000_fields_make_a_map_of_under_10_mb(towns):
    corners = np.random.default_rng(0).uniform([-100.4, 39.7], [-98, 40.3], (200_000, 2))
    fields = gpd.GeoDataFrame(
        {"tonnes": np.full(200_000, 2.0)}, geometry=shapely.box(*corners.T, *(corners + 0.001).T), crs=4326
    )
    page = solve(towns, {"feedstock.file": fields, "feedstock.supply_points": 40}).map().get_root().render()
    assert (page.count('"paths":[['), len(page.encode()) < 10e6) == (40, True)


def test_online_tiles_are_an_option_and_figures_can_be_restyled(rice_result, tmp_path):
    assert "tile.example.org" in rice_result.map(tiles="https://tile.example.org/{z}/{x}/{y}.png").get_root().render()
    figure = rice_result.static_map()
    figure.axes[0].set_title("Mine")
    figure.savefig(tmp_path / "map.svg")
    assert "Mine" in (tmp_path / "map.svg").read_text()


@pytest.mark.parametrize(
    ("value", "text"), [(174_141, "174,000"), (0.012345, "0.0123"), (-2.50, "-2.5"), (999.9, "1,000"), (0, "0")]
)
def test_rounding(value, text):
    assert number(value) == text


def test_names_do_not_collide_and_the_supply_is_shaded(visit, saved):
    page = visit(saved / "map.html")
    boxes = [label.bounding_box() for label in page.locator(".h2-label, .h2-panel").all()]
    areas = [shapely.box(box["x"], box["y"], box["x"] + box["width"], box["y"] + box["height"]) for box in boxes]
    assert len(areas) > 10
    assert shapely.union_all(areas).area == pytest.approx(shapely.area(areas).sum())
    assert page.locator(".leaflet-shading-pane img").evaluate("image => image.naturalWidth") > 0
    assert "t/yr per km²" in page.inner_text(".h2-legend")
    page.uncheck("input[name=shading]")
    assert page.locator(".leaflet-shading-pane img").count() == 0


def test_the_map_of_alternatives_switches_designs_and_shades_sites_under_any_name(visit, towns, tmp_path):
    sites = pd.DataFrame({"name": ODD_NAMES, "lon": [-99.9, -99.2, -98.1], "lat": 40.0})
    study = alternatives(towns, {"sites.file": sites}, within=0.2, count=2)
    study.map().save(tmp_path / "map.html")
    page = visit(tmp_path / "map.html")
    assert page.locator(".leaflet-siteShades-pane path").count() == len(ODD_NAMES)
    for position, result in enumerate(study.results):
        page.locator(".h2-choices input").nth(position).check()
        titles = [plant.get_attribute("title") for plant in page.locator(".h2-plants").all()]
        assert sorted(titles) == sorted(result.plants["site"])
    page.locator(".h2-candidates").first.click()
    assert "A plant here gives up" in page.locator(".h2-popup").inner_text()
    assert study.results[0].plants["site"][0] in page.locator(".h2-choices").text_content()
