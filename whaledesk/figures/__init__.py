"""Plots of results, shared by the screen and the report. Internal."""
