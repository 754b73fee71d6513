"""One season's abundance from the overlap between sites."""
