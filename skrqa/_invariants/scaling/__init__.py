"""Pure functions of curves: where they are straight, and how steep."""
