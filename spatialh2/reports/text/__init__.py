"""Figures and answers in plain words."""
