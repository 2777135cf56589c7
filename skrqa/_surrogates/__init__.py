"""Random signals that share chosen properties with a given one, and their test."""
