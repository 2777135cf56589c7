"""Recurrence quantification: the measures, and each way to read a plot."""
