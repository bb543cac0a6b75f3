"""The templates of the page and the chapter. Whatever they are given stays text."""

import re
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup

from fireledger.reports.document.blocks import SYNTHETIC, Figure, Heading, Items, OwnTable, Prose, TableBlock
from fireledger.reports.numbers import legible

_BEFORE_PERCENT = re.compile(r'(?<=\d) (?=%(?!"))')


def typeset(text: str) -> str:
    """No line breaks between a number and its percent sign. A quoted setting is left as it was typed."""
    text = legible(text)
    return _BEFORE_PERCENT.sub("\N{NO-BREAK SPACE}", text) if "%" in text else text


def template(name: str) -> jinja2.Template:
    return _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Markup) else typeset(str(value)),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(SYNTHETIC=SYNTHETIC)
    environment.tests.update(
        table=lambda block: isinstance(block, TableBlock),
        figure=lambda block: isinstance(block, Figure),
        heading=lambda block: isinstance(block, Heading),
        prose=lambda block: isinstance(block, Prose),
        items=lambda block: isinstance(block, Items),
        own_table=lambda block: isinstance(block, OwnTable),
    )
    return environment
