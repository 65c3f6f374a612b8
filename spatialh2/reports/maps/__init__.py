"""A network on a map, for the browser and for print.

- `web_map` makes the folium map. `web_data` prepares all that its script, `assets/map.js`, draws,
  with the texts of `popups` and the pictures of `web_shading`.
- `static_map` makes the matplotlib map. `static_canvas` is its sheet, `static_ground` draws the land and its supply,
  `static_symbols` the buyers, competitors and stores, and `static_labels` finds room for the names.
- `places`, `routes`, `symbols` and `shapes` serve both: the layers of places and of routes, and their outlines.
  So do `subject`, which is what a map opens on, and `density` and `shading`, which are the supply and its colours.
  `site_shades` colours the sites by what they give up.
"""
