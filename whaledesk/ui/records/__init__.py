"""The workspaces that are tables: Sightings, Surveys and History."""
