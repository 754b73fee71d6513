"""The workspaces that are tables: Whales, Sightings, Surveys and History."""
