"""From rates and numbers of neighbours to radii."""
