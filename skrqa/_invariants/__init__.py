"""The dynamical invariants.

Each goes through three steps: count on a ladder of radii, fit the curves, and diagnose
the fit. `status` turns every diagnosis into a status, by the thresholds of `criteria`.
"""
