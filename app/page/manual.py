"""The manual, served as `?manual=PAGE`. Each page holds its own pictures, so it asks for nothing more."""

import base64
import re
from functools import cache
from typing import Any

import jinja2
import panel as pn
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors.index import anchors_plugin

from skycore.report.templates import THEME_CSS

from ..toolkit.markup import APP, TEMPLATES

PARTS = {
    "Tutorial": ("tutorial",),
    "Guides": (
        "dashboard", "telescopes", "antennas", "hardware", "design", "band", "measurement", "sweeps", "exports",
        "notebook", "deployment",
    ),
    "Reference": ("reference", "files", "upgrading"),
    "How it works": ("theory", "skies", "memo", "validation", "performance", "architecture"),
}  # fmt: skip
PAGES = tuple(name for names in PARTS.values() for name in names)
# A wheel has it inside the package, and a checkout beside that.
_FOLDER = APP / "manual" if (APP / "manual").is_dir() else APP.resolve().parent / "docs"
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").use(anchors_plugin, max_level=3)
_AS_IT_IS = jinja2.Template("{{ html }}")


def manual(name: str) -> Any:
    """The name only picks from `PAGES`, and any other gives the first."""
    page = pn.Template(_AS_IT_IS)
    page.location = False
    page.add_variable("html", manual_html(name if name in PAGES else PAGES[0]))
    return page


@cache
def manual_html(name: str) -> str:
    body = _MARKDOWN.render(_text(name))
    body = re.sub(r'href="(\w+)\.md', r'href="?manual=\1', body)
    body = re.sub(r'<a href="\.\./[^"]*">(.*?)</a>', r"\1", body)  # files of the repository
    body = re.sub(r'src="(images/[\w-]+\.png)"', _inlined, body)
    titles = {each: _text(each).partition("\n")[0].lstrip("# ") for each in PAGES}
    return TEMPLATES.get_template("manual.html").render(name=name, titles=titles, parts=PARTS, body=body, css=THEME_CSS)


def _text(name: str) -> str:
    return (_FOLDER / f"{name}.md").read_text(encoding="utf-8")


def _inlined(source: re.Match[str]) -> str:
    return f'src="data:image/png;base64,{base64.b64encode((_FOLDER / source[1]).read_bytes()).decode()}"'
