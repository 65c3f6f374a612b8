"""Supply points, demand centres, candidate sites and the routes between them."""
