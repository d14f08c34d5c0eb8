"""One factor from a form: a library entry or a supplier's figure, with its ratings."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from pydantic import ValidationError

from carbonline.models.factors import Factor
from carbonline.models.gates.quality import best_tir
from carbonline.models.mistakes import explain
from carbonline.models.names import visible
from carbonline.models.naming import unit_text
from carbonline.models.plant import Plant
from carbonline.models.plant.items import Item
from carbonline.models.ratings import RATINGS
from carbonline.models.rules import RULES
from carbonline.models.rules.groups import GROUPS
from carbonline.models.rules.rule import Rule
from carbonline.models.text import Refusal, Text, one_line
from carbonline.service.pages.templating import as_entered
from carbonline.streams.files import library
from carbonline.streams.files.grid import narrow

_FOR_THIS_USE = ("valid_from", "group", *RATINGS)
_OWN = ("value", "unit", "source", "data", "boundary", "supplier", "valid_until", "year", "region", "recycled_value")
FIELDS = (*_OWN, *_FOR_THIS_USE)
_FIGURE = ("value", "unit", "source")
_RENEWABLE = {"renewable": Text("Renewable power", "可再生电力")}

_ALL_THREE = Text("Answer all three quality questions, or none.", "三项数据质量评价请全部选择，或全部留空。")


def form_of(factor: Factor) -> dict[str, str]:
    given = factor.model_dump(include=set(FIELDS), exclude_none=True)
    return {name: as_entered(value) if isinstance(value, float) else str(value) for name, value in given.items()}


def _rules(plant: Plant) -> list[Rule]:
    names = dict.fromkeys(name for one in plant.products.values() for name in (one.rule, *one.also_rules))
    return [RULES[name] for name in names]


def groups_for(plant: Plant, units: Sequence[str]) -> dict[str, Text]:
    """Those that the plant's rules look for."""
    if "kWh" in units:
        return _RENEWABLE
    rules = _rules(plant)
    named = [key for rule in rules for key in (*rule.named_inputs, *rule.named_chemicals)]
    own = {key: name for rule in rules for key, name in rule.groups.items()}
    return {} if "t.km" in units else {key: GROUPS[key] for key in (*named, "packaging", "other")} | own


def factor_from(item: str, entries: Sequence[str], form: Mapping[str, str], earlier: Factor | None = None) -> Factor:
    """With `entries`, the figure and its source are the library's, whatever the form says.

    What the form does not show of the `earlier` version, such as its licence, stays while its figure does.
    """
    given = {name: one_line(visible(form.get(name, ""))) for name in (_FOR_THIS_USE if entries else FIELDS)}
    fields = {name: text if name == "source" else narrow(text) for name, text in given.items() if text}
    if 0 < len(fields.keys() & RATINGS) < len(RATINGS):
        raise Refusal(_ALL_THREE)
    if entries:
        return library.copy_for(item, library.choose(entries), fields)
    try:
        factor = Factor.model_validate({"item": item, **fields})
    except ValidationError as error:
        raise Refusal(*explain(error, Factor)) from None
    if earlier and all(getattr(earlier, name) == getattr(factor, name) for name in _FIGURE):
        return earlier.model_copy(update={name: getattr(factor, name) for name in FIELDS})
    return factor


def fits(plant: Plant, item: str, factor: Factor, units: Sequence[str]) -> bool:
    """Whether each unit that the item is counted in converts to the factor's."""
    return all(factor.measure.base in plant.items.get(item, Item()).sizes(unit) for unit in units)


def earned_tir(factor: Factor, today: date) -> tuple[int, Text] | None:
    """The best time rating that the checklist would accept for the last twelve months, and a sentence that says so."""
    if not factor.year or factor.data == "primary":
        return None
    begins = today.year - 1
    best = best_tir(begins - (factor.valid_until.year if factor.valid_until else factor.year))
    return best, Text(
        f"It is of {factor.year}. For a period that begins in {begins}, that earns TiR {best}.",
        f"该因子为 {factor.year} 年数据。核算期始于 {begins} 年时，时间代表性应评为 {best}。",
    )


def warnings_of(plant: Plant, factor: Factor, units: Sequence[str], today: date) -> Iterator[Text]:
    if not fits(plant, factor.item, factor, units):
        counted, per = Text.join(map(unit_text, units), ", ", "、"), unit_text(factor.measure.base)
        yield Text(
            f"The item is counted in {counted.en}, and this factor is per {per.en}. It prices that use only once the"
            " item has a mass, area or volume under Settings, Items.",
            f"该项目按 {counted.zh} 计量，而此因子按 {per.zh} 计。"
            "需在“设置 › 物料与能源”中填写单件质量、面积或体积后才能换算。",
        )
    if (gas := factor.measure.gas) != "CO2e":
        yield Text(
            f"Its unit counts {gas} alone. If the figure is a whole footprint, write CO2e.",
            f"该单位只计 {gas} 一种气体。若此数值是完整的碳足迹，请写成 CO2e。",
        )
    if factor.supplier:
        yield Text(
            f"It prices only the use that names the supplier {factor.supplier}.",
            f"此因子只用于注明供应商为 {factor.supplier} 的用量。",
        )
    if factor.tir and (earned := earned_tir(factor, today)) and factor.tir < earned[0]:
        yield earned[1]
    if factor.dqr is None and factor.data == "secondary" and any(rule.max_dqr for rule in _rules(plant)):
        yield Text(
            "It has no quality rating. The standard of some of your products needs one before they are declared.",
            "未评价数据质量。本厂部分产品所用的标准要求先评价，才能发布声明。",
        )
