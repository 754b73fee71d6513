"""A day's photos as stacks, each of one whale in one encounter: sorting them, arranging them and deciding them."""
