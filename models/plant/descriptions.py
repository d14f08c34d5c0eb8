"""What a key means in the plant file, for the manual's reference.

Only keys that need more than their form's help are here: those that no form shows, and those that are written
differently in a file. The others are described once, in `service/plant_forms/words.toml`.
"""

from carbonline.models.text import Text

_ALL_PRODUCTS = Text("Products or families. Empty means all.", "产品或产品系列，留空表示全部。")
_ALL_PROCESSES = Text("Processes. Empty means all.", "工序，留空表示全部。")
_PICTURE = Text(
    "A PNG or JPEG, by its path from the plant file. After changing the picture, apply the file again.",
    "PNG 或 JPEG 图片相对于工厂文件的路径。更换图片后须重新应用工厂文件。",
)

KEYS = {
    "Plant.based_on": Text(
        "The version that a downloaded file was made from. It stands before the first section.",
        "下载的文件所依据的版本，写在第一个段落之前。",
    ),
    "Plant.families": Text(
        "What several models share. A family takes any key of a product, and a model's own keys win.",
        "多个型号共有的内容。可使用产品的任何键，型号自己的键优先。",
    ),
    "Plant.gwp": Text(
        "Changes or adds a gas's warming potential, such as `SF6 = 24300`.",
        "修改或新增气体的 GWP，例如 `SF6 = 24300`。",
    ),
    "Plant.mappings": Text("How the columns of an export are read.", "导出文件各列的读取方式。"),
    "Site.factors": Text(
        "A factor table to load with this file, by its path from the file.",
        "随本文件加载的因子表，填写相对于本文件的路径。",
    ),
    "Site.products": Text(
        "A table of further products, by its path from the file.", "其他产品的清单表，填写相对于本文件的路径。"
    ),
    "Site.timezone": Text(
        "It sets the plant's days, and is the zone of times without an offset. It cannot change once there are data.",
        "决定工厂的日期划分，不带时区的时间也按此理解。有数据之后不能修改。",
    ),
    "Site.judge_on": Text(
        "With `month_end`, drift is judged only on a month's last day. Monthly bookings do not need it.",
        "设为 `month_end` 时只在每月最后一天判定偏离。按月入账的工厂无需设置。",
    ),
    "Product.mass_kg": Text(
        "Of one piece, for allocation, balances and output counted by mass. For polysilicon, of one pack.",
        "单件质量，用于分配、物料平衡和按质量计的产量。多晶硅为每包的质量。",
    ),
    "Product.price": Text(
        "For allocation by value: of one piece, or of 1 kg of polysilicon, in any one currency.",
        "用于按经济价值分配：每件的价格（多晶硅为每 kg），币种须一致。",
    ),
    "Product.drift_limit_up": Text(
        "For PV modules; 0.05 by default. A stricter limit applies at once, a looser one from the next declaration.",
        "仅光伏组件，默认 0.05。收紧立即生效，放宽自下一份声明起生效。",
    ),
    "Product.drift_limit_down": Text("The same, for a fall.", "同上，用于下降。"),
    "Scenario.quantity": Text("For one piece, or for 1 kg of polysilicon.", "每件产品的数量，多晶硅为每 kg 的数量。"),
    "Scenario.share": Text(
        "The share of the pieces that go this way, such as 0.3.", "采用此方式的产品比例，例如 0.3。"
    ),
    "Generation.yearly_degradation": Text("Such as 0.004 for 0.4% a year.", "例如每年 0.4% 写作 0.004。"),
    "ItemDetails.uncertainty": Text(
        "Half the 95% interval of its quantity, as a share.", "数量 95% 置信区间的半宽，写成小数。"
    ),
    "Exclusion.treatment": Text(
        "`dropped` is not counted. `proxy` takes the factor of `like`, or its own stand-in row. `conservative` takes "
        "the highest factor that the product uses for the same unit. The last two need `item`.",
        "`dropped` 不计入；`proxy` 采用 `like` 的因子或自身的替代因子；`conservative` 采用该产品同单位因子中的最高值。"
        "后两种须填写 `item`。",
    ),
    "Exclusion.item": Text(
        "A dropped item's events are left out for as long as it has no factor.",
        "舍弃项没有排放因子期间，其事件不计入。",
    ),
    "Exclusion.quantity": Text(
        "Of what is left out, per piece. `glass-insulator` needs it in place of the estimate.",
        "每件产品舍弃的数量。`glass-insulator` 须填写此项，而非估算排放。",
    ),
    "NotUsed.group": Text(
        "Give this or `item`: `cells`, `glass`, `frame`, `backsheet_encapsulant`, `packaging`, `other`, `chlorides` "
        "or `hydrogen`.",
        "与 `item` 二选一：`cells`、`glass`、`frame`、`backsheet_encapsulant`、`packaging`、`other`、`chlorides` "
        "或 `hydrogen`。",
    ),
    "Part.unit": Text("What its output is counted in.", "其产量的计量单位。"),
    "Part.group": Text(
        "Where its raw materials fall under `pv-export`. By default its name tells, such as Cell or 电池片.",
        "其原材料在 `pv-export` 中所属的类别。默认按名称判断，例如 Cell 或 电池片。",
    ),
    "Process.products": Text(
        "The products that share it. If empty, those whose production events name it.",
        "共用该工序的产品。留空时，以产量事件中注明该工序的产品为准。",
    ),
    "Meter.unit": Text(
        "Of its readings. A `power` meter has a unit of power, such as kW.", "读数的单位。功率表使用 kW 等功率单位。"
    ),
    "Meter.kind": Text(
        "A running count, the use in each interval, or the mean power in each interval.",
        "累计读数、每个时段的用量，或每个时段的平均功率。",
    ),
    "Meter.interval_minutes": Text(
        "The length of an interval, and how often a reading is expected. Without it, an interval reaches to the "
        "neighbouring reading, also across an outage.",
        "时段的长度，也是应收到读数的间隔。不填时，时段延伸到相邻读数为止，中断期间也是如此。",
    ),
    "Item.aliases": Text("Other names under which it is booked.", "入账时使用的其他名称。"),
    "Item.unit": Text(
        "What the mass, area and volume are of, such as `m` for cable. By default a piece, or the unit that is booked.",
        "质量、面积和体积所对应的基本单位，例如电缆填 `m`。默认为件，或入账所用的单位。",
    ),
    "Item.supplier": Text(
        "Of every booking and bill line that names none.", "未注明供应商的记录和清单行均采用此供应商。"
    ),
    "Source.cadence_hours": Text(
        "Its longest normal pause: 72 for weekdays only, 744 for monthly. A longer silence raises a warning.",
        "正常情况下的最长间隔：仅工作日发送填 72，每月发送填 744。超过即预警。",
    ),
    "Source.products": Text("Those that depend on it. Empty means all.", "依赖该来源的产品，留空表示全部。"),
    "Evidence.products": _ALL_PRODUCTS,
    "Evidence.processes": _ALL_PROCESSES,
    "Attestation.products": _ALL_PRODUCTS,
    "Channel.products": _ALL_PRODUCTS,
    "Printer.products": _ALL_PRODUCTS,
    "Printer.processes": _ALL_PROCESSES,
    "Printer.layout": Text(
        "The stock that is loaded. Other layouts are refused.", "已装入的标签纸。其他版式将被拒绝。"
    ),
    "Channel.to": Text("At most 50 addresses. Each gets a message of its own.", "最多 50 个地址，每个地址单独发送。"),
    "Channel.security": Text(
        "For email. The usual ports are 465, 587 and 25. `none` allows no login.",
        "用于邮件，常用端口依次为 465、587 和 25。`none` 不能登录。",
    ),
    "Channel.language": Text("The plant's language by default.", "默认采用工厂的语言。"),
    "ColumnMapping.ignore": Text("Headers of columns that are not read.", "不读取的列的表头。"),
    "ColumnMapping.sheets": Text("The sheets to read. Empty means all.", "要读取的工作表，留空表示全部。"),
    "Mqtt.port": Text("8883 by default, or 1883 without TLS.", "默认 8883，不使用 TLS 时为 1883。"),
    "Mqtt.tls": Text("The broker's certificate and name are always checked.", "始终校验服务器的证书和名称。"),
    "Mqtt.client_id": Text(
        "Names the session; `carbonline-` and the plant's id by default. A second installation needs its own.",
        "会话的名称，默认为 `carbonline-` 加工厂代码。第二套系统须使用不同的标识。",
    ),
    "Mqtt.live_client_id": Text(
        "Names the second connection of a plant with both live and other topics; `client_id` and `-live` by default.",
        "同时有实时主题和其他主题时第二个连接的标识，默认为 `client_id` 加 `-live`。",
    ),
    "Topic.topic": Text(
        "A filter with `+` and `#`. A level such as `{meter}` acts as `+` and sets that field of the event.",
        "可含 `+` 和 `#` 的过滤器。`{meter}` 这样的层级相当于 `+`，并设置事件的同名字段。",
    ),
    "KafkaTopic.topic": Text("The topic's full name.", "主题的完整名称。"),
    "Topic.event": Text(
        "Fields of the event with a fixed value. `type` is `reading` by default.",
        "取固定值的事件字段。`type` 默认为 `reading`。",
    ),
    "Topic.each": Text(
        "The path of a list whose entries are mapped one by one. A field that an entry lacks comes from the message. "
        "A payload that is itself a list needs no `each`.",
        "列表的路径，其中每一项分别映射，缺少的字段取自消息本身。消息本身就是列表时无需填写。",
    ),
    "Topic.optional": Text("A message may lack some meters or optional fields.", "消息可以缺少部分计量表或可选字段。"),
    "Topic.live": Text(
        "MQTT only: register readings that carry no time are dated on arrival.",
        "仅 MQTT：不带时间的累计读数以到达时间为准。",
    ),
    "Labels.logo": _PICTURE,
    "Labels.dpi": Text("Of label files.", "标签文件的分辨率。"),
    "Labels.automatic": Text(
        "The events whose serials get labels by themselves; `[]` for none.",
        "哪些事件的序列号自动签发标签，`[]` 表示不自动签发。",
    ),
    "Certificate.artwork": _PICTURE,
    "Certificate.valid_until": Text("After this day the mark is left off.", "此日之后标签不再印该标识。"),
    "ProductDetails.picture": _PICTURE,
    "ProductDetails.product_ids": Text("URNs, besides the GTIN and the product's id.", "GTIN 和产品编号之外的 URN。"),
    "ReportDetails.company_ids": Text(
        "URNs. One is made from `public_url` by default.", "URN 列表，默认根据 `public_url` 生成。"
    ),
}
