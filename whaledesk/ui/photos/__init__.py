"""Photos: bringing them in, browsing them, and marking the animals in them."""
