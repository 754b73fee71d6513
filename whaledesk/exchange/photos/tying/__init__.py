"""Tying photos to the rows that name them, whichever of the two comes first."""
