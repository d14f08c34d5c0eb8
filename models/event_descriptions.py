"""What each type of event and each of its fields means. The JSON Schema and the manual's reference show these."""

from carbonline.models.text import Text

TYPES = {
    "energy": Text("Electricity, heat or fuel that was used.", "消耗的电力、热力或燃料。"),
    "waste": Text("Waste that was sent for treatment.", "送去处理的废弃物。"),
    "byproduct": Text(
        "A by-product that was made. Its `item` is the thing that it displaces.",
        "产出的副产品，`item` 填写它所替代的产品。",
    ),
    "material": Text("Material that was consumed, with the transport that brought it.", "消耗的物料及其进厂运输。"),
    "emission": Text("A greenhouse gas that was released directly.", "直接排放的温室气体。"),
    "shipment": Text(
        "Transport to, within or from the plant. Give either `legs`, or `mode` and `distance_km`.",
        "进厂、厂内或出厂运输。填写 `legs`，或同时填写 `mode` 和 `distance_km`。",
    ),
    "production": Text("Finished good output.", "合格品产量。"),
    "stock": Text(
        "What is on hand at `time`. A date alone means the end of that day.",
        "`time` 时刻的库存量。只填日期表示当日结束时。",
    ),
    "reading": Text("One reading of a meter.", "计量表的一个读数。"),
    "change": Text("A change that the plant reports itself.", "工厂自行报告的变更。"),
    "void": Text("Takes an earlier event out of the ledger.", "将先前的事件从台账中作废。"),
}

# A field's name alone holds for every model that has no entry of its own.
_FIELDS = {
    "id": Text(
        "Unique within `source`. Required, except in readings and in the rows of a table.",
        "在同一 `source` 内唯一。除读数和表格行外均须填写。",
    ),
    "type": Text("The type of event.", "事件类型。"),
    "time": Text(
        "ISO 8601, or 14 or 17 digits such as 20250809100000. Without an offset it is plant time. "
        "It may lie at most one day in the future.",
        "ISO 8601 格式，或 20250809100000 这样的 14 位或 17 位数字。不带时区时为工厂当地时间，最多可比当前时间晚一天。",
    ),
    "source": Text("The system that sends the event.", "发送该事件的系统。"),
    "plant": Text("Needed only where an installation has several plants.", "仅在系统中有多家工厂时填写。"),
    "replaces": Text(
        "The id of an event of the same source, which is taken out of the ledger.",
        "同一来源中另一事件的 id，该事件将不再计入台账。",
    ),
    "note": Text("Free text.", "备注。"),
    "start": Text(
        "The amount is spread from this time until `time`, over at most 366 days.",
        "数量在此时刻至 `time` 之间分摊，最长 366 天。",
    ),
    "product": Text(
        "The product or part that it is booked on. Give this or `process`.",
        "归属的产品或自制件，与 `process` 至少填一个。",
    ),
    "process": Text("The shared line that it is booked on.", "归属的共用工序。"),
    "stage": Text("The life-cycle stage, if it is not the usual one.", "生命周期阶段，与默认阶段不同时填写。"),
    "batch": Text("The production batch that it belongs to.", "所属的生产批次。"),
    "supplier": Text("Chooses that supplier's own factor, if there is one.", "如有该供应商的排放因子，则据此选用。"),
    "item": Text("Its name or alias, as in the factor table.", "项目的名称或别名，与因子表一致。"),
    "quantity": Text("The amount, in `unit`.", "数量，单位为 `unit`。"),
    "unit": Text("The unit of `quantity`.", "`quantity` 的单位。"),
    "legs": Text(
        'The route, such as `[{"mode": "truck", "distance_km": 120}]`. At most 50 legs.',
        '运输路线，例如 `[{"mode": "truck", "distance_km": 120}]`，最多 50 段。',
    ),
    "mode": Text("The means of transport: an item with a factor per t.km.", "运输方式，即具有每 t.km 因子的项目。"),
    "distance_km": Text("The distance, one way.", "单程距离。"),
    "serials": Text(
        "The serials of the pieces, at most 10,000. They get labels automatically.",
        "各件产品的序列号，最多 10,000 个，系统将自动为其签发标签。",
    ),
    "Flow.quantity": Text("Negative for a reversal. Energy cannot be negative.", "负数表示冲销。能源用量不能为负数。"),
    "Material.quantity": Text(
        "Negative for a return, which takes its transport back too.", "负数表示退料，其运输一并冲回。"
    ),
    "Material.recycled_share": Text("The share of recycled material.", "再生材料的比例。"),
    "Material.mass_kg": Text(
        "The mass carried on `legs`, where `unit` is not a mass.", "`legs` 所运的质量，`unit` 不是质量单位时填写。"
    ),
    "Emission.gas": Text(
        "A formula, a refrigerant number or a Chinese name, such as SF6.", "化学式、制冷剂编号或中文名称，例如 SF6。"
    ),
    "Emission.unit": Text("A unit of mass.", "质量单位。"),
    "Shipment.direction": Text(
        "An outbound shipment also needs `product`, `quantity` and `unit`.",
        "出厂运输还须填写 `product`、`quantity` 和 `unit`。",
    ),
    "Shipment.mass_kg": Text("The mass carried.", "运输的质量。"),
    "Shipment.item": Text(
        "The material carried, so that its transport is grouped with it.", "所运的物料，其运输将与该物料归为一类。"
    ),
    "Shipment.quantity": Text("How much of the product was shipped.", "发运的产品数量。"),
    "Production.product": Text("The product or part that was made.", "生产的产品或自制件。"),
    "Production.quantity": Text(
        "Negative for a reversal, which takes its `hours` back too.", "负数表示冲销，其 `hours` 一并冲回。"
    ),
    "Production.process": Text("The shared line that made it.", "生产所用的共用工序。"),
    "Production.hours": Text("The line's time, for allocation by hours.", "占用的工时，用于按工时分配。"),
    "Production.flash_power_w": Text("The mean flash-tested power of one module.", "单块组件的平均实测功率。"),
    "Stock.supplier": Text("Counts of different suppliers add up.", "不同供应商的盘点数相加。"),
    "Stock.batch": Text("Counts of different batches add up.", "不同批次的盘点数相加。"),
    "Reading.meter": Text("The meter's id in the plant file.", "计量表在工厂文件中的编号。"),
    "Reading.value": Text("As the meter shows it, before its multiplier.", "表计示数，未乘倍率。"),
    "Reading.unit": Text("Only where it differs from the meter's unit.", "与计量表的单位不同时填写。"),
    "Reading.start": Text("The start of the interval that the reading covers.", "该读数所覆盖时段的起点。"),
    "Change.product": Text("The product that is affected.", "受影响的产品。"),
    "Change.kind": Text("What has changed.", "变更的类别。"),
    "Change.substantial": Text("Whether the plant judges it a substantial change.", "工厂是否认定为重大变更。"),
}


def field_description(model: str, field: str) -> Text | None:
    return _FIELDS.get(f"{model}.{field}") or _FIELDS.get(field)
