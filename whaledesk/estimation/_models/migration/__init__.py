"""Jones's seasonal migration between areas."""
