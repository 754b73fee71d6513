"""Deciding who a sighting is: queues, candidates, conflicts, merging and splitting."""
