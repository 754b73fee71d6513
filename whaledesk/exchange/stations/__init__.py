"""Work between stations: a field copy goes out, a parcel of new work comes back, and the curator merges it."""
