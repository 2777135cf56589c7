"""Exact counting on bit-packed tiles of recurrence plots.

Everything here works on a *stack*: signals of one length along the first axis, so
that thousands of short plots cost one call. A single signal is a stack of one.
"""
