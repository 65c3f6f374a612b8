"""Road networks, from files, graphs or a download."""
