"""That the column which is read as an amount holds one, and in which unit."""

from carbonline.models.text import Text, shown
from carbonline.streams.files import erp_columns
from carbonline.streams.files.context import Context
from carbonline.streams.files.headers import Layout, split_unit
from carbonline.streams.files.senses import sense_of
from carbonline.streams.files.value_columns import misfit, power_or_energy

_COLUMN = Text("column", "列")


def check_amounts(context: Context, layout: Layout, kind: str | None) -> None:
    """`kind` is the type of all rows, where they have one."""
    fields = [(layout.typical_meter, layout.columns[name]) for name in ("quantity", "value") if name in layout.columns]
    for meter_id, main in (*layout.meters.items(), *fields):
        for column in (main, *(layout.sums[main].columns if main in layout.sums else ())):
            # A meter's name is no description, whatever words it has.
            if not (meter_id and context.known(context.plant, "meter", layout.name(column))):
                _check(context, layout, column, meter_id, kind)
            elif unit := split_unit(layout.name(column))[1]:
                layout.units[column] = unit


def _check(context: Context, layout: Layout, column: int, meter_id: str | None, kind: str | None) -> None:
    name, answer = layout.name(column), context.choices.unit
    meter = context.plant.meters.get(meter_id or "") if context.plant else None
    sense = sense_of(name)._replace(measure="money") if erp_columns.is_priced(layout, column) else sense_of(name)
    if mistake := misfit(name, _COLUMN, sense, meter_id, meter):
        layout.mistakes.append(mistake)
        return
    layout.read_unit(column, answer, meter.unit if meter else context.mapping.defaults.get("unit"))
    is_power = sense.measure == "power" and bool(sense.unit or not (answer or "unit" in layout.columns))
    if meter and meter_id:
        if is_power and meter.kind != "power":
            layout.ask(power_or_energy(name, meter_id, meter))
    elif kind == "energy" and (is_power or sense.measure in ("count", "previous")):
        layout.mistakes.append(
            Text(
                f"column {shown(name)} holds power or a meter's counts, not energy used. Read the file as that"
                " meter's export.",
                f"列 {shown(name)} 是功率或表计示数，不是用量。请将文件作为该计量表的导出数据导入。",
            )
        )
    elif kind == "material" and erp_columns.is_stock(layout, column):
        layout.mistakes.append(
            Text(
                f'column {shown(name)} is stock on hand, not use. Read it with type = "stock".',
                f'列 {shown(name)} 是库存量，不是用量。请以 type = "stock"（盘点）导入。',
            )
        )
