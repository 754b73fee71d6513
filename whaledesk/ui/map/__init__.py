"""Map: sightings, tracks and the regions that they fall in."""
