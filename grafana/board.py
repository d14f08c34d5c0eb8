"""Build a dashboard's JSON in one language.

In SQL, a column that ends in `_LANG` is the one for that language, and `CHOSEN(name)` is a variable's values.
"""

import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from carbonline.grafana.settings import DATA_SOURCE
from carbonline.models.text import Lang, Text

Json = dict[str, Any]
Colour = Literal["green", "orange", "red", "blue", "text"]
Steps = tuple[tuple[float | None, Colour], ...]

TAG = "carbonline"
BAD_FROM_ONE: Steps = ((None, "green"), (1, "red"))
ODD_FROM_ONE: Steps = ((None, "green"), (1, "orange"))

_WIDTH = 24
_ON_LOAD, _ON_TIME_CHANGE = 1, 2
_LEGEND: Json = {"showLegend": True, "displayMode": "list", "placement": "bottom", "calcs": []}


class Column(NamedTuple):
    """How a column of a table, or a series of a chart, is shown."""

    title: Text
    unit: str | None = None
    decimals: int | None = None
    words: Mapping[str, tuple[Text, Colour]] | None = None  # so that no state is told by colour alone
    steps: Steps | None = None
    link: str | None = None
    dashed: Colour | None = None


def sql_for(sql: str, lang: Lang) -> str:
    quoted = re.sub(r"CHOSEN\((\w+)\)", r"ANY (dashboards.chosen(ARRAY[${\1:sqlstring}]::text[]))", sql)
    return re.sub(r"_LANG\b", f"_{lang}", " ".join(quoted.split()))


def query(sql: str, lang: Lang, shape: Literal["table", "time_series"] = "table") -> Json:
    editor = {"rawQuery": True, "editorMode": "code"}
    return {"refId": "A", "datasource": DATA_SOURCE, "format": shape, "rawSql": sql_for(sql, lang), **editor}


class Board:
    """Panels are placed in the order in which they are added, left to right."""

    def __init__(self, uid: str, title: Text, lang: Lang, since: str) -> None:
        self._uid, self._title, self._lang, self._since = uid, title, lang, since
        self._panels: list[Json] = []
        self._variables: list[Json] = []
        self._annotations: list[Json] = []
        self._x = self._y = self._row_height = 0

    def variable(self, name: str, label: Text, sql: str, *, several: bool = False) -> None:
        text = sql_for(sql, self._lang)
        variable: Json = {"type": "query", "name": name, "label": label(self._lang), "datasource": DATA_SOURCE}
        variable |= {"query": text, "definition": text, "multi": several, "includeAll": several}
        variable["refresh"] = _ON_TIME_CHANGE if "$__time" in sql else _ON_LOAD
        if several:
            variable["current"] = {"text": "All", "value": "$__all"}
        self._variables.append(variable)

    def annotation(self, name: Text, colour: Colour, sql: str) -> None:
        mark = {"name": name(self._lang), "datasource": DATA_SOURCE, "enable": True, "iconColor": colour}
        self._annotations.append(mark | {"target": query(sql, self._lang)})

    def stat(self, column: Column, sql: str, *, width: int = 4, about: Text | None = None) -> None:
        """One row with one column."""
        options: Json = {"reduceOptions": {"calcs": ["lastNotNull"], "fields": "/.*/", "values": False}}
        options |= {"colorMode": "value", "graphMode": "none", "textMode": "value", "justifyMode": "auto"}
        options |= {"orientation": "auto", "wideLayout": True}
        options |= {"showPercentChange": False, "percentChangeColorMode": "standard"}
        defaults = {"thresholds": _thresholds(((None, "text"),)), "noValue": "–", **self._shown(column)}
        self._add("stat", column.title, about, (width, 4), query(sql, self._lang), options, defaults, {})

    def table(
        self,
        title: Text,
        sql: str,
        columns: Mapping[str, Column],
        *,
        size: tuple[int, int] = (12, 8),
        about: Text | None = None,
    ) -> None:
        options = {"frameIndex": 0, "showHeader": True, "cellHeight": "sm"}
        defaults = {"custom": {"align": "auto", "filterable": True, "inspect": True, "cellOptions": {"type": "auto"}}}
        self._add("table", title, about, size, query(sql, self._lang), options, defaults, columns)

    def ranking(self, column: Column, sql: str, *, size: tuple[int, int] = (12, 8), about: Text | None = None) -> None:
        """A bar for each row, which holds a name and a number."""
        options: Json = {"reduceOptions": {"calcs": [], "fields": "", "values": True, "limit": 25}}
        options |= {"orientation": "horizontal", "displayMode": "basic", "valueMode": "text", "namePlacement": "left"}
        options |= {"sizing": "manual", "minVizWidth": 8, "minVizHeight": 16, "maxVizHeight": 36, "showUnfilled": True}
        options |= {"legend": _LEGEND | {"showLegend": False}}
        defaults = {"thresholds": _thresholds(((None, "blue"),)), "min": 0, **self._shown(column)}
        self._add("bargauge", column.title, about, size, query(sql, self._lang), options, defaults, {})

    def chart(
        self,
        column: Column,
        sql: str,
        series: Mapping[str, Column] | None = None,
        *,
        style: Literal["line", "bars", "stack"] = "line",
        size: tuple[int, int] = (12, 8),
        about: Text | None = None,
    ) -> None:
        """`time` with a column for each series, or `time`, `metric` and a value."""
        assessment: Json = {"drawStyle": "line", "lineWidth": 2, "showPoints": "auto"}
        if style != "line":
            assessment = {"drawStyle": "bars", "barAlignment": 1, "fillOpacity": 80, "lineWidth": 0, "axisSoftMin": 0}
            assessment["stacking"] = {"mode": "normal" if style == "stack" else "none", "group": "A"}
        options = {"legend": _LEGEND, "tooltip": {"mode": "multi", "sort": "desc"}}
        defaults = {"color": {"mode": "palette-classic"}, "custom": assessment, **self._shown(column)}
        target = query(sql, self._lang, "time_series")
        self._add("timeseries", column.title, about, size, target, options, defaults, series or {})

    def to_json(self) -> Json:
        others: Json = {"type": "dashboards", "title": "Carbonline", "tags": [TAG], "icon": "dashboard", "tooltip": ""}
        others |= {"asDropdown": False, "targetBlank": False, "includeVars": False, "keepTime": False}
        return {
            "uid": self._uid,
            "title": self._title(self._lang),
            "tags": [TAG],
            "schemaVersion": 39,
            "timezone": "browser",
            "refresh": "1m",
            "graphTooltip": 1,
            "time": {"from": f"now-{self._since}", "to": "now"},
            "links": [others],
            "templating": {"list": self._variables},
            "annotations": {"list": self._annotations},
            "panels": self._panels,
        }

    def _add(
        self,
        kind: str,
        title: Text,
        about: Text | None,
        size: tuple[int, int],
        target: Json,
        options: Json,
        defaults: Json,
        columns: Mapping[str, Column],
    ) -> None:
        width, height = size
        if self._x + width > _WIDTH:
            self._x, self._y, self._row_height = 0, self._y + self._row_height, 0
        overrides = [self._override(name, column, kind) for name, column in columns.items()]
        self._panels.append(
            {
                "id": len(self._panels) + 1,
                "type": kind,
                "title": title(self._lang),
                "description": about(self._lang) if about else "",
                "gridPos": {"x": self._x, "y": self._y, "w": width, "h": height},
                "datasource": DATA_SOURCE,
                "targets": [target],
                "options": options,
                "fieldConfig": {"defaults": defaults, "overrides": overrides},
            }
        )
        self._x, self._row_height = self._x + width, max(self._row_height, height)

    def _shown(self, column: Column) -> Json:
        shown: Json = {"unit": column.unit, "decimals": column.decimals}
        if column.words:
            words = {code: {"text": text(self._lang), "color": colour} for code, (text, colour) in column.words.items()}
            shown["mappings"] = [{"type": "value", "options": words}]
        if column.steps:
            shown["thresholds"] = _thresholds(column.steps)
        if column.link:
            shown["links"] = [{"title": column.title(self._lang), "url": column.link}]
        return {key: value for key, value in shown.items() if value is not None}

    def _override(self, name: str, column: Column, kind: str) -> Json:
        shown = {"displayName": column.title(self._lang), **self._shown(column)}
        if kind == "table" and (column.words or column.steps):
            shown.setdefault("thresholds", _thresholds(((None, "text"),)))
            shown["custom.cellOptions"] = {"type": "color-text"}
        if column.dashed:
            shown["color"] = {"mode": "fixed", "fixedColor": column.dashed}
            shown["custom.lineStyle"] = {"fill": "dash", "dash": [8, 6]}
            shown["custom.showPoints"] = "never"
        properties = [{"id": key, "value": value} for key, value in shown.items()]
        return {"matcher": {"id": "byName", "options": name}, "properties": properties}


def _thresholds(steps: Steps) -> Json:
    return {"mode": "absolute", "steps": [{"value": value, "color": colour} for value, colour in steps]}
