"""The rules that say which states recur: one class for each."""
