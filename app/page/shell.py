"""The page's fixed HTML, with a place for the bridge and for each plot."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import jinja2
import panel as pn

from skycore.layouts.lofar import field_names
from skycore.report.templates import THEME_CSS
from skycore.scenarios.presets import FIGURE_PRESETS
from skycore.scenarios.scenario import FIELDS
from skycore.scenarios.telescopes import TELESCOPES

from ..tabs import TABS
from ..toolkit.markup import APP, TEMPLATES, WEB
from ..transport.unofficial import serve_scripts_locally
from .controls import AIMS, GROUPS
from .declared import VIEWS
from .starters import STARTERS

_OWN = ("page", "history", "kept", "files", "cards", "guide")


@cache
def _compiled() -> jinja2.Template:
    """Our own template is rendered once. What it leaves, each root's place and the scripts, is Panel's to fill."""
    html = TEMPLATES.get_template("page.html").render(
        fields=FIELDS,
        tabs=TABS,
        views={view.NAME: TEMPLATES.get_template(view.path(".html").as_posix()).module for view in VIEWS},
        presets={"Ellingson's 2008 memo": FIGURE_PRESETS, "Real hardware": TELESCOPES},
        groups=GROUPS,
        aims=AIMS,
        starters=STARTERS,
        lofar_fields={name: _lofar_label(name) for name in field_names()},
        css=THEME_CSS + _joined(".css"),
        script=_joined(".js"),
    )
    environment = jinja2.Environment(
        variable_start_string="<?",
        variable_end_string="?>",
        block_start_string="<%",
        block_end_string="%>",
        comment_start_string="<#",
        comment_end_string="#>",
    )
    environment.filters["deferred"] = _deferred
    return environment.from_string(html)


def _lofar_label(name: str) -> str:
    _, station, mode = name.split(":")
    return f"LOFAR {station} {mode.replace('hba', 'HBA').removeprefix('lba').replace('-', ' ').strip()}".strip()


def _joined(suffix: str) -> str:
    """The page's own style sheets or scripts, and then each view's."""
    paths = [*(WEB / f"{name}{suffix}" for name in _OWN), *(APP / view.path(suffix) for view in VIEWS)]
    return "\n".join(path.read_text(encoding="utf-8") for path in paths if path.exists())


def _deferred(scripts: str) -> str:
    """Panel's scripts, to be fetched and compiled while the page is laid out. No plot uses WebGL."""
    scripts = re.sub(r"<script[^>]*bokeh-gl[^>]*></script>|Bokeh\.set_log_level\(.*", "", scripts)
    return re.sub(r"<script(?=[^>]* src=)", "<script defer", scripts)


def template(document: Any, bridge: Any, placed: list[str], shown: Mapping[str, Any]) -> Any:
    """`placed` names the cards that already have a root, and `shown` is the state that the page opens with."""
    serve_scripts_locally(document)
    page = pn.Template(_compiled(), items={"bridge": bridge})
    page.location = False
    page.add_variable("placed", placed)
    page.add_variable("shown", shown)
    return page


def full_room() -> Any:
    page = pn.Template(TEMPLATES.get_template("full.html").render())
    page.location = False
    return page
