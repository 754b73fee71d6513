"""From a selection of sightings to a stored, repeatable run. Internal."""
