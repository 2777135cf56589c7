"""Families of features over many scales, made for classification."""
