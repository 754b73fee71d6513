"""From sightings to capture histories, with a ledger of what each rule removed."""
