"""One small document with no script and nothing else to fetch, as it is opened on a phone in a warehouse."""

import hashlib
from base64 import b64encode
from importlib.resources import files
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from carbonline.models.naming import clause_text
from carbonline.models.text import Text
from carbonline.service.scan.languages import LANGUAGES

_STYLE = files(__package__).joinpath("scan.css").read_text("utf-8")
_STYLE_HASH = b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
_TEMPLATES = Environment(
    loader=PackageLoader("carbonline.service.scan", "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)

HEADERS = {
    # A cached page could say valid after the end.
    "Cache-Control": "no-store",
    "Vary": "Accept, Accept-Language",
    "Content-Security-Policy": f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; img-src data:; base-uri 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


def status(found: dict[str, Any], lang: str, root: str) -> HTMLResponse:
    """`root` leads from this page up to `public_url`."""
    largest = max(abs(float(stage["value"])) for stage in found["declaration"]["stages"]) or 1
    return _render("status.html", 200, lang, scan=found, root=root, largest=largest)


def missing(code: int, reason: Text, lang: str) -> HTMLResponse:
    return _render("missing.html", code, lang, reason=LANGUAGES[lang].say(reason), passing=code >= 500)


def _render(name: str, code: int, lang: str, **values: object) -> HTMLResponse:
    language = LANGUAGES[lang]

    def t(en: str, zh: str, **blanks: object) -> Markup:
        return escape(language.say(Text(en, zh))).format(**blanks)

    def day(iso: str) -> Markup:
        # A browser would break a day at its hyphens.
        return Markup("<time>{}</time>").format(language.day(iso))

    html = _TEMPLATES.get_template(name).render(
        values,
        language=language,
        languages=LANGUAGES.values(),
        t=t,
        say=lambda text: language.say(Text(**text)),
        own=lambda text: language.own(Text(**text)),
        day=day,
        number=language.number,
        clause_text=clause_text,
        style=_STYLE,
    )
    return HTMLResponse(html, code, HEADERS)
