"""Redraw the README's picture of the map. Needs Chromium on the path."""

import shutil
from pathlib import Path

from playwright.sync_api import sync_playwright

import spatialh2

if __name__ == "__main__":
    page_text = spatialh2.solve("norcal-rice").map().get_root().render()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 700}, device_scale_factor=1.5, offline=True)
        page.set_content(page_text)
        page.wait_for_timeout(500)
        page.screenshot(path=Path(__file__).parent / "map.png")
