"""Draw the manual's pictures again. Those of web pages need Chromium on the path.

Usage: python docs/make_pictures.py [PAGE ...]

A module in docs/figures may have `pictures`, which gives matplotlib figures or the text of web pages, by name. Each is
saved as docs/pictures/NAME.png.
"""

import io
import shutil
import sys

from check_figures import DOCS, module_of, pages_with_figures
from matplotlib.figure import Figure
from palette import MOST_BLENDED_COLOURS, with_palette
from playwright.sync_api import sync_playwright

_DOTS_PER_INCH = 110
_WINDOW = {"width": 1100, "height": 700}
_MILLISECONDS_TO_DRAW = 700


def small_png(picture: Figure | str) -> bytes:
    drawn = io.BytesIO()
    if isinstance(picture, Figure):
        picture.savefig(drawn, format="png", dpi=_DOTS_PER_INCH, bbox_inches="tight")
    else:
        drawn.write(_screenshot(picture))
    return with_palette(drawn.getvalue(), MOST_BLENDED_COLOURS)


def _screenshot(html: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport=_WINDOW, device_scale_factor=1.25, offline=True)
        page.set_content(html)
        page.wait_for_timeout(_MILLISECONDS_TO_DRAW)
        return page.screenshot()


if __name__ == "__main__":
    for page in sys.argv[1:] or pages_with_figures():
        for name, picture in getattr(module_of(page), "pictures", dict)().items():
            (DOCS / "pictures" / f"{name}.png").write_bytes(small_png(picture))
