"""What the workspaces share: the open catalogue, workers, pictures, preferences and the theme."""
