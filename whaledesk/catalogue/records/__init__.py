"""Whales, sightings, surveys, regions and genotypes, and the edits to them."""
