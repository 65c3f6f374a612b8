"""Answers for people: sentences, maps and files."""
