import itertools
import re

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from refresh_notebooks import NOTEBOOKS, SECONDS_PER_CELL, code_hash, working_folder

import spatialh2

MOST_BYTES = 400_000
REFRESH = "run docs/refresh_notebooks.py"

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def read(path):
    return nbformat.read(path, as_version=4)


def source(notebook, cell_type):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == cell_type)


def outputs_of(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


@pytest.fixture(scope="module")
def execute():
    """Runs a notebook in a folder. All share one kernel, since a new one spends seconds on imports, but no names."""
    client = NotebookClient(new_notebook(), timeout=SECONDS_PER_CELL)

    def execute(notebook, folder):
        notebook.cells.insert(0, new_code_cell(f"import os\nos.chdir({str(folder)!r})\n%reset -f"))
        client.nb = notebook
        client.reset_execution_trackers()
        for index, cell in enumerate(notebook.cells):
            client.execute_cell(cell, index)

    with client.setup_kernel():
        yield execute


@each_notebook
def test_a_notebook_runs_on_the_public_interface(path, tmp_path, execute):
    notebook = read(path)
    code = source(notebook, "code")
    assert set(re.findall(r"spatialh2\.(\w+)", code)) <= set(spatialh2.__all__)
    assert not re.search(r"\._[a-z]|from spatialh2", code)
    folder = working_folder(tmp_path)
    execute(notebook, folder)
    outputs = outputs_of(notebook)
    assert [
        output.text for output in outputs if output.get("name") == "stderr" and "font cache" not in output.text
    ] == []
    assert any("h2-card" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert list(folder.iterdir()) == [], "running it in a clone would leave files there"


@each_notebook
def test_the_stored_outputs_belong_to_the_stored_code(path):
    notebook = read(path)
    assert notebook.metadata.get("spatialh2", {}).get("code_sha256") == code_hash(notebook), REFRESH
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1)), REFRESH
    assert all(cell.outputs for cell in cells), "every cell shows something"


@each_notebook
def test_the_stored_outputs_show_on_a_git_host(path):
    outputs = outputs_of(read(path))
    assert [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"] == []
    shown = [output.data for output in outputs if "data" in output]
    assert {kind for data in shown for kind in data} <= {"text/plain", "text/html", "image/png"}
    assert any("image/png" in data for data in shown)
    assert not any(re.search(r"<(script|iframe|svg|img)|h2-card", data.get("text/html", "")) for data in shown), REFRESH
    assert path.stat().st_size < MOST_BYTES


@each_notebook
def test_nothing_stored_tells_where_or_when_it_ran(path):
    notebook = read(path)
    assert not any(cell.metadata for cell in notebook.cells), REFRESH
    texts = [output.get("text") or output.data["text/plain"] for output in outputs_of(notebook)]
    assert not re.search(r"(?<![\w$/])/\w+/\w|\b[A-Z]:\\| at 0x", "\n".join(texts))


@each_notebook
def test_a_notebook_has_one_title_and_its_links_lead_somewhere(path):
    prose = source(read(path), "markdown")
    levels = [len(marks) for marks in re.findall(r"^(#+) ", prose, re.MULTILINE)]
    assert prose.startswith("# ")
    assert levels.count(1) == 1
    assert all(after <= before + 1 for before, after in itertools.pairwise(levels))
    assert [link for link in re.findall(r"\]\((?!http)([^)]*)\)", prose) if not (path.parent / link).exists()] == []
