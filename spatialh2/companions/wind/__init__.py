"""Electricity and hydrogen from wind, after Rezaei, Khalilpour and Mohamed, with their errors corrected."""
