"""Look up the Chinese of a help text or a usage error. Without one, the English stands."""

import re
import tomllib
from functools import cache
from importlib.resources import files


@cache
def catalog(name: str) -> dict[str, str]:
    return tomllib.loads(files("carbonline.service.usage").joinpath(f"{name}.toml").read_text("utf-8"))


def help_in_chinese(english: str) -> str:
    return catalog("help").get(" ".join(english.split()), english)


def error_in_chinese(english: str) -> str:
    """Typer keeps only the finished sentence of an error, so its parts are found again by the catalog's patterns."""
    for pattern, chinese in catalog("errors").items():
        expression = re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.*?)", re.escape(pattern))
        if found := re.fullmatch(expression, re.sub(r"\s*\n\s*", " ", english)):
            parts = found.groupdict()
            if "reason" in parts:
                parts["reason"] = error_in_chinese(parts["reason"])
            return chinese.format(**parts)
    return english
