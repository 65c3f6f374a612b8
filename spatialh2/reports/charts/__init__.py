"""Charts, in one house style. Each module here loads matplotlib, so import it only when there is something to draw.

- `canvas` holds the style, and the pieces that many charts share. The companion models draw with it too.
- `design` charts one solve. It alone loads the GIS libraries.
- `studies` charts a sweep, a grid, a sensitivity, an uncertainty and a resource study.
- `buildout` charts a network that is built over several periods.
"""
