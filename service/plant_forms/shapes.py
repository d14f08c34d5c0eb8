"""What each key of the plant file holds, read from its models."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from carbonline.models.plant import Plant
from carbonline.models.plant.differences import Keys
from carbonline.models.plant.families import Family
from carbonline.models.plant.products import Product
from carbonline.models.plant.written import TABLES
from carbonline.models.text import NotFound, Text

# A `table` has named entries, each with a page of its own; `pairs` are named values within a form.
# What no other kind fits is written as a TOML value.
Kind = Literal[
    "text", "prose", "number", "day", "yes_no", "choice", "picture", "list", "rows", "pairs", "group", "table", "toml"
]

_PLAIN: dict[Any, Kind] = {str: "text", int: "number", float: "number", Decimal: "number", date: "day", bool: "yes_no"}
_LONGEST_LINE = 1000
_PICTURES = ("Labels.logo", "Certificate.artwork", "ProductDetails.picture")
_FILE_ONLY = ("Plant.based_on", *(f"Site.{key}" for key in TABLES))
_ONE_MODEL_ONLY = ("family", "gtin")


@dataclass(frozen=True)
class Shape:
    kind: Kind
    name: str = ""  # `Model.key`, under which its words are found
    required: bool = False
    default: Any = None
    options: tuple[Any, ...] = ()
    fields: dict[str, "Shape"] = field(default_factory=dict)
    inner: "Shape | None" = None

    @property
    def key(self) -> str:
        return self.name.partition(".")[2]

    @property
    def entry(self) -> "Shape":
        """Of a list, rows, pairs or a table."""
        return replace(self.inner or Shape("toml"), name=self.name)

    @property
    def row(self) -> "Shape":
        """What one row of a form holds."""
        if self.kind == "rows":
            return self.entry
        fields = {"key": Shape("text", "Pair.key", required=True), "value": replace(self.entry, name="Pair.value")}
        return Shape("group", self.name, fields=fields)

    @property
    def is_wording(self) -> bool:
        return self.fields.keys() == {"en", "zh"}

    @property
    def has_picture(self) -> bool:
        return self.kind == "picture" or any(one.has_picture for one in self.fields.values())


def shape_at(keys: Keys) -> Shape:
    shape = shape_of(Plant)
    for key in keys:
        if shape.kind in ("table", "pairs"):
            shape = shape.entry
        elif key in shape.fields:
            shape = shape.fields[key]
        else:
            raise NotFound(Text("There is no such setting.", "没有这项设置。"))
    return shape


@cache
def shape_of(model: type[BaseModel]) -> Shape:
    fields = {}
    for attribute, info in model.model_fields.items():
        key = info.alias or attribute
        owner = [one for one in model.__mro__ if attribute in getattr(one, "model_fields", ())][-1]
        if (name := f"{owner.__name__}.{key}") not in _FILE_ONLY:
            shape = Shape("picture") if name in _PICTURES else _shape(info.annotation, info.metadata)
            default = None if info.is_required() or info.default_factory else to_jsonable_python(info.default)
            fields[key] = replace(shape, name=name, required=info.is_required(), default=default)
    if model is Family:
        shared = {key: one for key, one in shape_of(Product).fields.items() if key not in (*fields, *_ONE_MODEL_ONLY)}
        fields |= {key: replace(one, required=False) for key, one in shared.items()}
    return Shape("group", fields=fields)


def _shape(annotation: Any, marks: list[Any]) -> Shape:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _shape(arguments[0], [*marks, *arguments[1:]])
    if origin in (Union, UnionType):
        given = [one for one in arguments if one is not NoneType]
        return _shape(given[0], marks) if len(given) == 1 else Shape("toml")
    if origin is Literal:
        return Shape("choice", options=arguments)
    if origin is dict:
        inner = _shape(arguments[1], [])
        return Shape("table" if inner.kind == "group" and not inner.is_wording else "pairs", inner=inner)
    if origin is list or (origin is tuple and arguments[-1] is ...):
        inner = _shape(arguments[0], [])
        kinds: dict[Kind, Kind] = {"group": "rows", "text": "list", "choice": "list", "number": "list"}
        return Shape(kinds.get(inner.kind, "toml"), inner=inner)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return shape_of(annotation)
    if annotation is str and any((getattr(mark, "max_length", 0) or 0) > _LONGEST_LINE for mark in marks):
        return Shape("prose")
    return Shape(_PLAIN.get(annotation, "toml"))
