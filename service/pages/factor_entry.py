"""One factor from a form: a library entry or a supplier's figure, with its ratings."""

from collections.abc import Iterator, Mapping, Sequence

from pydantic import ValidationError

from carbonline.models.factors import Factor
from carbonline.models.mistakes import explain
from carbonline.models.names import visible
from carbonline.models.naming import unit_text
from carbonline.models.plant import Plant
from carbonline.models.plant.items import Item
from carbonline.models.ratings import RATINGS
from carbonline.models.text import Refusal, Text, one_line
from carbonline.streams.files import library
from carbonline.streams.files.grid import narrow

_FOR_THIS_USE = ("valid_from", "group", *RATINGS)
_OWN = ("value", "unit", "source", "data", "boundary", "supplier", "valid_until", "year", "region")
FIELDS = (*_OWN, *_FOR_THIS_USE)

_ALL_THREE = Text("Answer all three quality questions, or none.", "三项数据质量评价请全部选择，或全部留空。")


def factor_from(item: str, entries: Sequence[str], form: Mapping[str, str]) -> Factor:
    """With `entries`, the figure and its source are the library's, whatever the form says."""
    given = {name: one_line(visible(form.get(name, ""))) for name in (_FOR_THIS_USE if entries else FIELDS)}
    fields = {name: text if name == "source" else narrow(text) for name, text in given.items() if text}
    if 0 < len(fields.keys() & RATINGS) < len(RATINGS):
        raise Refusal(_ALL_THREE)
    if entries:
        return library.copy_for(item, library.choose(entries), fields)
    try:
        return Factor.model_validate({"item": item, **fields})
    except ValidationError as error:
        raise Refusal(*explain(error, Factor)) from None


def fits(plant: Plant, item: str, factor: Factor, units: Sequence[str]) -> bool:
    """Whether each unit that the item is counted in converts to the factor's."""
    return all(factor.measure.base in plant.items.get(item, Item()).sizes(unit) for unit in units)


def warnings_of(plant: Plant, factor: Factor, units: Sequence[str]) -> Iterator[Text]:
    if not fits(plant, factor.item, factor, units):
        counted, per = Text.join(map(unit_text, units), ", ", "、"), unit_text(factor.measure.base)
        yield Text(
            f"The item is counted in {counted.en}, and this factor is per {per.en}. It prices that use only once the"
            " item has a mass, area or volume under Settings, Items.",
            f"该项目按 {counted.zh} 计量，而此因子按 {per.zh} 计。"
            "需在“设置 › 物料与能源”中填写单件质量、面积或体积后才能换算。",
        )
    if factor.supplier:
        yield Text(
            f"It prices only the use that names the supplier {factor.supplier}.",
            f"此因子只用于注明供应商为 {factor.supplier} 的用量。",
        )
    if factor.dqr is None and factor.data == "secondary":
        yield Text(
            "It has no quality rating. A rule that asks for one will not let the product be declared.",
            "未评价数据质量。若产品所用标准要求评价，将无法发布声明。",
        )
