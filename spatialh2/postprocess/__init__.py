"""From a design to its tables and key figures."""
