"""Reports: stored runs as pages."""
