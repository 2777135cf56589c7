"""Sphinx settings."""

import skrqa

project, author, release = "skrqa", "the skrqa developers", skrqa.__version__
copyright = f"2026, {author}"

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
exclude_patterns = ["_build"]
templates_path = ["_templates"]
default_role = "py:obj"
html_theme = "furo"
myst_heading_anchors = 2

autodoc_typehints = "none"
numpydoc_show_class_members = False
