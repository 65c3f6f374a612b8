"""Run the notebooks, and store their outputs in them. It needs Chromium on the path.

Usage: python docs/refresh_notebooks.py [NAME ...]

A NAME is any part of a notebook's file name, such as 07 or wind. A git host strips scripts and styles from a stored
output, and so does Jupyter until the notebook is trusted. So each map and each result card is stored as a picture.
"""

import base64
import hashlib
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from palette import with_palette
from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
SECONDS_PER_CELL = 600

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
_WINDOW = {"width": 960, "height": 800}
_MILLISECONDS_TO_DRAW = 1000
_BLENDED_COLOURS = 48


def code_hash(notebook: NotebookNode) -> str:
    """Changes with the code, and not with the prose."""
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    return hashlib.sha256("\0".join(code).encode()).hexdigest()


def working_folder(parent: Path) -> Path:
    """A place for a notebook to run and write in, with a copy of the data that it finds beside it in a clone."""
    shutil.copytree(ROOT / "data", parent / "data")
    (parent / "notebooks").mkdir()
    return parent / "notebooks"


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as parent:
        client = NotebookClient(notebook, timeout=SECONDS_PER_CELL, record_timing=False, coalesce_streams=True)
        client.execute(cwd=working_folder(Path(parent)))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-lcd-text"])
        for number, cell in enumerate(notebook.cells, 1):
            cell.id = f"cell-{number}"
            cell.metadata = {}
            for output in cell.get("outputs", []):
                if "data" in output:
                    output.data, output.metadata = _static(output.data, browser), {}
    notebook.metadata = nbformat.from_dict(_METADATA | {"spatialh2": {"code_sha256": code_hash(notebook)}})
    path.write_text(nbformat.writes(notebook) + "\n", "utf-8", newline="\n")


def _static(data: dict[str, str], browser: Browser) -> dict[str, str]:
    """An output in a form that shows without scripts or styles."""
    html = data.get("text/html", "")
    if "<iframe" in html:
        # A map's own text is its address in memory, which differs in each run.
        return {"image/png": _stored(_screenshot(html, "iframe", browser)), "text/plain": "<Map>"}
    if "h2-card" in html:
        return {"image/png": _stored(_screenshot(html, ".h2-card", browser)), "text/plain": data["text/plain"]}
    if "image/png" in data:
        return data | {"image/png": _stored(base64.b64decode(data["image/png"]))}
    return data


def _screenshot(html: str, selector: str, browser: Browser) -> bytes:
    with browser.new_page(viewport=_WINDOW, offline=True) as page:
        page.set_content(f"<!DOCTYPE html>{html}")
        page.wait_for_timeout(_MILLISECONDS_TO_DRAW)
        return page.locator(selector).screenshot()


def _stored(png: bytes) -> str:
    """A picture as a notebook holds it."""
    return base64.b64encode(with_palette(png, _BLENDED_COLOURS)).decode()


def _named(names: list[str]) -> list[Path]:
    for name in names:
        if not any(name in path.name for path in NOTEBOOKS):
            sys.exit(f"No notebook has {name!r} in its name. There are: {', '.join(path.stem for path in NOTEBOOKS)}.")
    return [path for path in NOTEBOOKS if not names or any(name in path.name for name in names)]


if __name__ == "__main__":
    for path in _named([Path(name).name for name in sys.argv[1:]]):
        refresh(path)
        sys.stdout.write(f"{path.name}: {path.stat().st_size // 1000} kB\n")
