"""The dynamical invariants: one module each, on a shared preparation."""
