"""A network on a map, for the browser and for print.

- `web_map` makes the folium map. `web_data` prepares all that its script, `assets/map.js`, draws.
- `static_map` makes the matplotlib map. `static_canvas` is its sheet, and `static_labels` finds room for the names.
- `places` and `shapes` serve both: which places a map opens on and which are wind sites; routes and fields to draw.
"""
