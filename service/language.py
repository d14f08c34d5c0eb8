"""The language of the command line. It stands alone, as `--help` must not wait for the rest to load."""

import os

from carbonline.models.text import Lang


def language() -> Lang:
    """Chinese where CARBONLINE_LANG, or else the locale, says so."""
    chosen = next(filter(None, map(os.environ.get, ("CARBONLINE_LANG", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    return "zh" if chosen.lower().startswith("zh") else "en"
