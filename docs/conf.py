"""Sphinx's settings. The source folder is the repository, so that links work alike on the site and on a git host."""

import re
from importlib.resources import files
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import BashLexer, TextLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import spatialh2

project = "spatialh2"
release = spatialh2.__version__
copyright = "The spatialh2 project"
language = "en"

extensions = ["myst_nb"]
root_doc = "docs/index"
include_patterns = ["docs/*.md", "notebooks/*.ipynb", "CONTRIBUTING.md", "CHANGELOG.md", "spatialh2/examples/*.md"]
exclude_patterns = [".*", "build", "out", "tests"]  # only spares the walk through them
nb_execution_mode = "off"  # the notebooks are stored with their outputs
myst_heading_anchors = 4
myst_fence_as_directive = ["math"]
smartquotes = False  # or --gap would get a dash

html_theme = "furo"
html_title = "spatialh2"
html_math_renderer = "mathml"  # browsers set it themselves, so no script is fetched
html_static_path = ["style"]
html_css_files = ["manual.css"]
html_copy_source = False
html_use_index = False
html_theme_options = {"light_css_variables": {"color-brand-primary": "#007A5A", "color-brand-content": "#007A5A"}}

_MATH_FONT = "STIXTwoMath-Regular.ttf"  # under the SIL Open Font License; ziamath ships it
_INLINE_MATH = re.compile(r"\$`([^`]+)`\$")  # as git hosts write it. A bare $ is money
_SECTION = re.compile(r"^## (.+)\n((?:(?!## ).*\n)*)", re.MULTILINE)
_LISTED_PAGE = re.compile(r"^- \[([^\]]+)\]\(([^)#]+)\.(?:md|ipynb)\)", re.MULTILINE)


def _in_myst(_: Sphinx, name: str, source: list[str]) -> None:
    """Add what plain Markdown cannot say: the sidebar, from the lists on the front page."""
    source[0] = _INLINE_MATH.sub(r"{math}`\1`", source[0])
    if name != root_doc:
        return
    for caption, text in _SECTION.findall(source[0]):
        if pages := [f"{title} <{path}>\n" for title, path in _LISTED_PAGE.findall(text)]:
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{''.join(pages)}```\n"


def _write_math(writer: HTML5Translator, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div class="equation">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def _write_front_door(app: Sphinx, _: Exception | None) -> None:
    page = f'<!doctype html><meta http-equiv="refresh" content="0; url={root_doc}.html"><title>{project}</title>\n'
    Path(app.outdir, "index.html").write_text(page, "utf-8")


def _copy_math_font(app: Sphinx, _: Exception | None) -> None:
    """Without a font made for equations, sums and brackets stay small. Not every system has one."""
    static = Path(app.outdir, "_static")
    static.mkdir(exist_ok=True)
    (static / _MATH_FONT).write_bytes((files("ziamath.fonts") / _MATH_FONT).read_bytes())


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    app.add_lexer("console", BashLexer)  # its commands have no prompt
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _in_myst)
    app.connect("build-finished", _write_front_door)
    app.connect("build-finished", _copy_math_font)
