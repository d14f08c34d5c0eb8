"""Save a mapping as a new version of the plant."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from carbonline.models.plant.mappings import ColumnMapping
from carbonline.models.plant.written import Written
from carbonline.models.text import Refusal, Text, one_line, shown
from carbonline.service.mapping_forms.waiting import WaitingUpload
from carbonline.service.plant_forms.product_list import whole_range
from carbonline.streams.files.questions import EVERY_ROW, NO_ROW, by_column
from carbonline.streams.picking.drafts import mapping_from
from carbonline.streams.plant_edits import edit_plant

_LASTING = ("dates", "decimal", "encoding", "where", "skip", "negate", "ignore")
_NO_NAME = Text("The mapping needs a name. Give it one.", "请为列映射取一个名称。")


def save(waiting: WaitingUpload, name: str, mapping: ColumnMapping, lines: Mapping[str, str] | None = None) -> str:
    """`lines` are new processes, of all products, each with its basis. Returns the name as it is kept."""
    if not (name := one_line(name)):
        raise Refusal(_NO_NAME)

    products = whole_range(waiting.page.plant)

    def edit(plant: Written) -> None:
        saved = plant.setdefault("mappings", {})
        if name in saved and name != waiting.style.mapping:
            raise Refusal(
                Text(
                    f"There is a mapping {shown(name)} already. Give this one another name.",
                    f"已有名为 {shown(name)} 的列映射，请另取一个名称。",
                )
            )
        saved[name] = mapping.model_dump(mode="json", exclude_unset=True)
        for line, basis in (lines or {}).items():
            plant.setdefault("processes", {}).setdefault(line, {"allocate_by": basis, "products": products})

    page = waiting.page
    edit_plant(page.database, page.plant.id, edit, page.token.actor)
    return name


def lasting_answers(waiting: WaitingUpload) -> dict[str, Any]:
    """Those answers to a file's questions that hold for the next file too: not its period, nor its overlap."""
    return {key: value for key, value in asdict(waiting.style).items() if value and key in _LASTING}


def remember_answers(waiting: WaitingUpload) -> None:
    """In the mapping that the file is read with, or else in a new one."""
    with waiting.opened() as (file, draft):
        mapping = _with_answers(draft.begun(waiting.mapping), lasting_answers(waiting))
    save(waiting, waiting.style.mapping or waiting.free_name(file), mapping)


def _with_answers(mapping: ColumnMapping, given: Mapping[str, Any]) -> ColumnMapping:
    content = mapping.model_dump(exclude_unset=True)
    content |= {key: given[key] for key in ("dates", "decimal", "encoding") if key in given}
    content["keep"] = mapping.keep | by_column(given.get("where", ()))
    content["skip"] = _merged(mapping.skip, by_column(given.get("skip", ())))
    negate = given.get("negate", ())
    by_value = by_column(one for one in negate if one not in (EVERY_ROW, NO_ROW))
    # A mapping changes either every row's sign or that of some, so an answer of the other kind stays unsaved.
    if by_value and mapping.negate is not True and EVERY_ROW not in negate:
        content["negate"] = _merged(mapping.negate or {}, by_value)
    elif negate and not by_value and not mapping.negate:
        content["negate"] = EVERY_ROW in negate
    free = (header for header in given.get("ignore", ()) if header not in mapping.columns.values())
    return mapping_from(content | {"ignore": list(dict.fromkeys([*mapping.ignore, *free]))})


def _merged(one: Mapping[str, tuple[str, ...]], other: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    return {key: tuple(dict.fromkeys((*one.get(key, ()), *other.get(key, ())))) for key in {**one, **other}}
