"""Importing photos and the tracks that place them."""
