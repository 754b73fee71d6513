"""Original photos, their crops and scores, and the fluke index."""
