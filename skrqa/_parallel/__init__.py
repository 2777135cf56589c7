"""Spreading work: joblib, batches of signals, progress, cancelling, the store."""
