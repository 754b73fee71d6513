"""Step 5: reconciling a sheet's records with the catalogue, and adding them."""
