"""Turn whatever users bring into one checked form, once."""
