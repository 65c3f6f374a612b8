import re
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

import check_figures
import make_reference
import pytest
from check_figures import blocks
from locations import ROOT

from spatialh2.cli import main

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", make_reference.PAGES)
def test_generated_pages_are_current(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == make_reference.PAGES[name](), "run docs/make_reference.py"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_the_python_in_a_page_runs(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_the_commands_in_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "(?:toml|csv)"):
        if named := re.match(r"# ([\w./-]+)\n", block):
            Path(named[1]).write_text(block, "utf-8")
    for command in "".join(blocks(page, "console")).replace("\\\n", " ").splitlines():
        monkeypatch.setattr(sys, "argv", shlex.split(command.removeprefix("python -m "), comments=True))
        with pytest.raises(SystemExit) as stop:
            main()
        assert stop.value.code == 0, command


def test_every_page_is_listed_on_the_front_page():
    listed = re.findall(r"^- \[.*?\]\((.*?)\)", (ROOT / "docs" / "index.md").read_text("utf-8"), re.MULTILINE)
    pages = {*(ROOT / "docs").glob("*.md"), *(ROOT / "notebooks").glob("*.ipynb")} - {ROOT / "docs" / "index.md"}
    assert pages <= {(ROOT / "docs" / path).resolve() for path in listed}


def test_every_picture_is_shown():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert set(re.findall(r"pictures/([\w-]+\.png)", text)) == {
        path.name for path in (ROOT / "docs/pictures").iterdir()
    }


@pytest.mark.parametrize(
    ("phrase", "holds"),
    [("costs $2.51/kg over 25 km", True), ("5 km", False), ("costs $2.5", False), ("costs $2.52/kg", False)],
)
def test_the_check_of_figures_tells_a_stale_one(tmp_path, monkeypatch, phrase, holds):
    (tmp_path / "page.md").write_text("It costs **$2.51/kg**\nover [25 km](roads.md).", "utf-8")
    monkeypatch.setattr(check_figures, "DOCS", tmp_path)
    monkeypatch.setattr(check_figures, "module_of", lambda _: SimpleNamespace(phrases=lambda: [phrase]))
    assert check_figures.main(["page"]) == (0 if holds else 1)
