"""Geography and costs, put together as the problem that the solver takes."""
