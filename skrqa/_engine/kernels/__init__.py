"""The compiled code, and the means to compile and keep it.

Nothing here imports code from outside this folder, so the folder's own sources say
whether a compiled kernel is still fresh.
"""
