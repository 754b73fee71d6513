"""The analyses beside the abundance report. Each declares its `METHOD`, and `report.registry` lists them."""
