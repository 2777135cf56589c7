"""The entropy K2 from the lines of a recurrence plot."""
