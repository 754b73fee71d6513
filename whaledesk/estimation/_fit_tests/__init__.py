"""Tests of what the models assume."""
