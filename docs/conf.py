"""Sphinx's settings. `make docs` runs the notebooks and lays out the pages first; see tools/site.py."""

import babylon_nb

project = html_title = "babylon_nb"
author = "The babylon_nb developers"
copyright = f"2026, {author}"
release = babylon_nb.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "tools.markup",
]
exclude_patterns = ["_doctrees"]

nb_execution_mode = "off"
myst_enable_extensions = ["attrs_block", "dollarmath"]
myst_heading_anchors = 3

default_role = "literal"  # docstrings quote code as Markdown does
autodoc_default_options = {
    "members": True,
    "special-members": "__call__",
    "inherited-members": "Result, BaseException, tuple, object",
}
autodoc_inherit_docstrings = False  # or a class that can be called is described by Python's own words
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # most arguments take any array-like, which the docstrings say better
napoleon_google_docstring = False
napoleon_use_param = False  # keeps arguments that share a description together
napoleon_custom_sections = [("Attributes", "params_style")]
add_function_parentheses = False
toc_object_entries_show_parents = "hide"

copybutton_selector = "div:not(.output) > div.highlight pre"
copybutton_exclude = ".gp, .go"  # an example's prompts and outputs

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # the sidebar already has a search box
    "show_toc_level": 2,
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": ["copyright.html"],
}
html_static_path = ["_static"]
html_css_files = ["site.css"]
html_js_files = ["explorers.js", "site.js"]
html_favicon = "_static/icon.svg"
html_copy_source = False
html_context = {"default_mode": "auto"}
html_use_index = False


def skip_tuple_fields(app, what, name, member, skip, options):
    """A named tuple's fields are in its signature already."""
    return skip or (member.__doc__ or "").startswith("Alias for field")


def hide_factories(app, what, name, value, options, signature, returns):
    """A field whose default is made afresh, such as an empty array, would show as `<factory>`."""
    return signature and signature.replace("<factory>", "..."), returns


def setup(app):
    # It only copies MathJax's files, but does not say that this is safe beside other work.
    app.extensions["sphinx-mathjax-offline"].parallel_read_safe = True
    app.connect("autodoc-skip-member", skip_tuple_fields)
    app.connect("autodoc-process-signature", hide_factories)
