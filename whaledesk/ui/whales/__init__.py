"""Whales: the list, and each whale's own page."""
