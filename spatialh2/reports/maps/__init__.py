"""Web maps and static maps."""
