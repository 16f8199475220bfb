"""Settings for `make docs`, which builds these pages and the docstrings into a site."""

from pathlib import Path
from typing import Any

import oascrypt

project, release = "oascrypt", oascrypt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
include_patterns = ["README.md", "SECURITY.md", "docs/**.md", "docs/*.rst"]
root_doc = "docs/index"
html_theme = "furo"
html_show_copyright = False

default_role = "code"  # so that `this` means in a docstring what it does in Markdown
myst_heading_anchors = 4  # links to headings then work here as they do on a Markdown host
autodoc_typehints = "none"  # each docstring gives the types, in words
autodoc_member_order = "groupwise"
napoleon_custom_sections = [("Samplers", "params_style"), ("Proofs and checks", "params_style")]
napoleon_use_ivar = True
napoleon_use_rtype = False

_FRONT_DOOR = '<!doctype html><meta http-equiv="refresh" content="0; url=docs/index.html">\n'


def setup(app: Any) -> None:
    """The site mirrors the repository, so its first page is a folder down."""
    app.connect("build-finished", lambda *_: Path(app.outdir, "index.html").write_text(_FRONT_DOOR))
