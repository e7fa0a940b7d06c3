"""The manual as a site: sphinx-build -W --keep-going docs build/site"""

import sys
from pathlib import Path

import wsu2

sys.path.insert(0, str(Path(__file__).parent))
from generate import extend_page

project = "wsu2"
author = "The wsu2 developers"
release = wsu2.__version__

extensions = ["myst_parser"]
# The pages use only what GitHub renders too: $...$, fences of math, and links to headings.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
nitpicky = True
smartquotes = False  # it would turn the two hyphens of an option into a dash

html_theme = "furo"
html_title = f"wsu2 {release}"
html_show_copyright = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]


def extend_source(app, name, source):
    source[0] = extend_page(name, source[0])


def setup(app):
    app.connect("source-read", extend_source)
