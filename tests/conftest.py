import gc
import os
import re
import sys
from pathlib import Path

import pytest
from hypothesis import settings
from towns import write_towns

import spatialh2
from spatialh2.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# With so many libraries loaded, a search for cycles is slow, and by default one follows every 700 new objects.
gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPATIALH2_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def real_data():
    """Gives the path of a file that the repository cannot hold, by its name or a pattern, or else skips the test."""
    folder = os.environ.get("SPATIALH2_TEST_DATA")
    advice = 'see "Tests that need outside data" in CONTRIBUTING.md'

    def find(name):
        if not folder:
            pytest.skip(f"needs {name}, and SPATIALH2_TEST_DATA is not set; {advice}")
        path = min(Path(folder).resolve().glob(name), default=None)
        if path is None:
            pytest.skip(f"needs {name}, which is not in {folder}; {advice}")
        if path.suffix == ".toml":  # a scenario is of no use without the files that it names
            for named in re.findall(r'^file = "(.+?)"', path.read_text("utf-8"), re.MULTILINE):
                find((Path(name).parent / named).as_posix())
        return path

    return find


@pytest.fixture
def towns(tmp_path):
    """The path of a small synthetic scenario, with its files beside it."""
    return write_towns(tmp_path)


@pytest.fixture(scope="session")
def rice():
    return spatialh2.prepare("norcal-rice")


@pytest.fixture(scope="session")
def rice_result(rice):
    return spatialh2.solve(rice)


@pytest.fixture
def undrawn(monkeypatch):
    """For tests that read no chart or report: a save writes those files, but spends no time on drawing them."""
    monkeypatch.setattr("spatialh2.reports.charts.canvas.save_chart", lambda _, path: path.write_bytes(b"a chart"))
    monkeypatch.setattr("spatialh2.reports.page.Page.html", lambda _: "a report")


@pytest.fixture
def run(monkeypatch, capsys):
    """Runs the command line, and gives its exit status, output and errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["spatialh2", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
