"""Sphinx's settings. The site asks no other host for anything."""

from docutils import nodes
from pygments.lexers import TextLexer

import viscnb
from viscnb.batch.report import as_mathml

project = "viscnb"
release = viscnb.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

html_theme = "furo"
html_title = f"viscnb {release}"
html_show_copyright = False
html_copy_source = False
html_math_renderer = "mathml"
smartquotes = False  # which would turn the -- of a flag into a dash
html_static_path = ["static"]
html_css_files = ["site.css"]

autodoc_typehints = "none"  # the docstrings give each type, with its unit
default_role = "literal"
napoleon_google_docstring = False
napoleon_use_rtype = False

myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"  # build.py has run them
nb_ipywidgets_js = {}
# A panel needs a kernel, so the site shows the words that stand in for it.
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]


def _mathml(display):
    def visit(writer, node):
        writer.body.append(as_mathml(node.astext(), display))
        raise nodes.SkipNode

    return visit, None


def setup(app):
    app.add_html_math_renderer("mathml", _mathml("inline"), _mathml("block"))
    app.add_lexer("csv", TextLexer)
