"""A method's options, stated once. The window makes its form from them, and a command its flags."""
