"""POPAN: the super-population and its entries."""
