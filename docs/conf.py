"""The manual as a site. Build it from the repository's root, as ``tox -e docs`` does.

The pages stay plain Markdown: the README is the front page, and its table of pages is the menu.
"""

import re
import shutil
from html import escape
from pathlib import Path

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

project = "organswap"
copyright = "the organswap authors"

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "NOTICE.md", "docs/**.md", "docs/**.rst"]
exclude_patterns = [".*", "build", "dist"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4

autodoc_default_options = {"members": True, "show-inheritance": True}
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
autodoc_type_aliases = {"ArrayLike": "ArrayLike"}  # or NumPy's long union would stand for it
autoclass_content = "both"
napoleon_numpy_docstring = False
napoleon_use_ivar = True
add_module_names = False
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_copy_source = False
html_math_renderer = "mathml"

TYPE_NAMES = {
    r"(numpy\.integer)\[~?typing\.Any\]": r"\1",
    r"TypeAliasForwardRef\('(\w+)'\)": r"\1",
    r"~?numpy\.ndarray\[tuple\[[^]]*\], ~?numpy\.dtype\[~?numpy\.(\w+)\]\]": r"NDArray[\1]",
    r"~?(collections\.abc|polars\.dataframe\.frame)\.": "",
}


def add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    """Make each row of the README's table of pages a part of the menu.

    A page that no row links to is then in no menu, which Sphinx reports.
    """
    if page == root_doc:
        for row in re.findall(r"^\| (\w[^|]*) \| (\[.*) \|$", source[0], re.MULTILINE):
            pages = re.findall(r"\]\(([\w/-]+)\.md\)", row[1])
            source[0] += _toctree(pages, f":caption: {row[0]}")
    elif page == "docs/reference":
        source[0] += _toctree(re.findall(r"\]\(([\w/.]+)\.rst\)", source[0]))


def _toctree(pages: list[str], *options: str) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", *options, *pages, "```", ""])


def write_formula(translator: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """Write a formula as MathML, which browsers draw with no script and no network."""
    # docutils knows two common commands only by their other names.
    formula = node.astext().replace(r"\dots", r"\ldots").replace(r"\texttt", r"\mathtt")
    try:
        markup = tex2mathml(formula, as_block=isinstance(node, nodes.math_block))
    except MathError as error:
        logging.getLogger(__name__).warning(str(error), location=node)
        markup = escape(formula)
    translator.body.append(markup)
    raise nodes.SkipNode


def shorten_types(app: Sphinx, domain: str, kind: str, content: nodes.Element) -> None:
    """Name each parameter's type as its annotation does, where Python has spelled it out."""
    for field in content.findall(nodes.field):
        if field[0].astext().startswith(("type ", "vartype ", "rtype")):
            for text in list(field[1].findall(nodes.Text)):
                short = str(text)
                for pattern, name in TYPE_NAMES.items():
                    short = re.sub(pattern, name, short)
                text.parent.replace(text, nodes.Text(short))


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    """Give the README the name under which a web server looks for it."""
    if error is None and app.builder.format == "html":
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    """Add the menu, short types, the formulas and the front page."""
    app.connect("source-read", add_menu)
    app.connect("object-description-transform", shorten_types, priority=900)  # after autodoc's
    app.connect("build-finished", add_front_page)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
