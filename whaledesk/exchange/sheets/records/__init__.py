"""Step 4: from rows to sightings, surveys, whales or track points."""
