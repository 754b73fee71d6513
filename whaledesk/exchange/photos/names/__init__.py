"""Whale IDs, and what else people write, in the names of photos and their folders."""
