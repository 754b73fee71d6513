"""Cormack-Jolly-Seber models from the m-array, and Grove's abundance from them."""
