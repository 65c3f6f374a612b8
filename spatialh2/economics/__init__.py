"""Engineering costs and emissions, with no geography in them but distances."""
