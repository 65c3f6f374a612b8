"""Supply points, demand centres, candidate sites and the routes between them.

Start at `layout.lay_out`, which turns a scenario's inputs into a `Geography` in these steps:

1. `terrain` finds the `land`, and divides the roads into `networks`.
2. `supply` clusters the fields of each land mass into supply points.
3. `city_centres` merges population units into `chains`, which `cities` divides among their `towns`.
4. `proposals` proposes candidate sites on open `ground` by the search in `sites`, unless the scenario has its own.
   `network_sites` sees that each network has one.
5. `routing` measures distances, over a `road_graph` if there are roads. `distances` puts a user's table first.
6. `pipes` lists the candidate pipelines.
7. `reach` reports how the roads are divided, and the places that no route joins.
"""
