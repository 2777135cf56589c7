"""The correlation dimension D2."""
