"""Templates, and the headers that every page carries."""

import hashlib
import math
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from carbonline.models.alerts import SEVERITY_NAMES
from carbonline.models.naming import clause_text, rule_text, unit_text
from carbonline.models.people import ROLE_NAMES
from carbonline.models.places import in_chinese
from carbonline.models.rounding import display, percent
from carbonline.models.rules import RULES, names
from carbonline.models.text import Lang, Text
from carbonline.service.manual.topics import help_url
from carbonline.service.pages.evidence import attached
from carbonline.service.pages.factor_versions import factor_version

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    # A status that was true an hour ago must not come back with the Back button.
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@cache
def static_files() -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in files("carbonline.service.pages").joinpath("static").iterdir()}


@cache
def _static_url(name: str) -> str:
    return f"/static/{name}?v={hashlib.sha256(static_files()[name]).hexdigest()[:10]}"


def grouped(value: float | None) -> str:
    """A quantity, rounded as everywhere else, with its thousands set apart."""
    return display(value, grouped=True)


def as_entered(value: float) -> str:
    """A factor with all of its figures, and with no exponent or zero added."""
    return f"{Decimal(repr(value)).normalize():f}"


def signed(value: float, beside: float = 0) -> str:
    """A change. Beside the figure that it changes, it keeps one decimal more than that one."""
    if beside:
        value = round(value, 4 - math.floor(math.log10(abs(beside))))
    return f"+{display(value)}" if value > 0 else display(value)


def tenths(share: float | None, *, signed: bool = False) -> str:
    """A share that is read at a glance. One that is compared with a limit keeps its figures."""
    if share is not None and not signed and 0 < share < 0.0005:
        return "<0.1%"
    return percent(None if share is None else round(share, 3), signed=signed)


@cache
def environment(lang: Lang) -> Environment:
    """A `Text` prints in the page's language. The demo keeps its banner in its own folder under `service/`."""
    found = Environment(
        loader=ChoiceLoader([PackageLoader("carbonline.service.pages"), PackageLoader("carbonline.service", "")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value(lang) if isinstance(value, Text) else "" if value is None else value,
    )
    found.filters.update(display=display, percent=percent, grouped=grouped, signed=signed, tenths=tenths)
    found.filters.update(as_entered=as_entered)
    found.filters.update(
        unit=lambda unit: unit_text(unit)(lang) if unit else "",
        rule=lambda rule: rule_text(rule)(lang),
        clause=lambda cited: clause_text(cited)(lang) if cited else "",
        field=lambda name: Text(name, in_chinese(name))(lang),
    )
    found.globals.update(
        lang=lang,
        t=lambda en, zh: Text(en, zh)(lang),
        static=_static_url,
        help_url=lambda request: help_url(request.url.path, lang),
        names=names,
        rules=RULES,
        role_names=ROLE_NAMES,
        attached=attached,
        factor_version=factor_version,
        severities=SEVERITY_NAMES,
    )
    return found


def html(lang: Lang, template: str, context: Mapping[str, Any], status: int = 200) -> HTMLResponse:
    # An event's text can hold half of a surrogate pair.
    page = environment(lang).get_template(template).render(context).encode(errors="backslashreplace")
    return HTMLResponse(page, status, _HEADERS)
