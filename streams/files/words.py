"""Headers and keywords in English and Chinese. The first Chinese word of each is the one that we write."""

import re

from carbonline.models.plant.mappings import EVENT_COLUMNS
from carbonline.streams.files.grid import fold

EVENT_HEADERS = dict.fromkeys(sorted(EVENT_COLUMNS), "") | {
    "id": "事件编号 编号 事件id event_id",
    "type": "类型 事件类型 数据类型 event_type",
    "time": "时间 timestamp datetime date/time 日期时间 日期/时间 时间戳"
    " 采集时间 抄表时间 记录时间 数据时间 发生时间 时刻",
    "date": "日期 day 抄表日期 业务日期 记录日期 统计日期 month 月份 年月",
    "start": "开始日期 开始时间 起始时间 起始日期 start_time start_date",
    "end": "结束日期 结束时间 截止时间 截止日期 end_time end_date",
    "product": "产品 产品编号 产品编码 产品型号 产品名称",
    "process": "工序 工序名称 产线 生产线 单元过程",
    "item": "项目 物料编码 物料 物料名称 项目名称 材料名称 原材料 能源种类 能源名称 material",
    "quantity": "数量 qty amount 用量 消耗量 使用量 产量 排放量",
    "unit": "单位 units uom 计量单位",
    "stage": "阶段 生命周期阶段",
    "batch": "批次 批号 lot",
    "supplier": "供应商 供应商名称 vendor",
    "recycled_share": "再生比例 再生料比例 回收料比例 recycled_content",
    "legs": "运输路段",
    "mode": "运输方式 transport_mode",
    "distance_km": "运输距离 距离 里程 distance",
    "mass_kg": "运输重量 运输质量 重量 mass weight",
    "direction": "方向 运输方向",
    "gas": "气体 温室气体",
    "hours": "工时",
    "flash_power_w": "实测功率 flash_power",
    "serials": "序列号",
    "meter": "计量表 表号 电表 仪表 表计 电表编号 meter_id",
    "value": "读数 reading 数值 示数 表读数 示值 电量 用电量 功率 usage consumption energy power",
    "kind": "变更类别 变更类型",
    "substantial": "重大变更 是否重大",
    "replaces": "替换事件 替换",
    "source": "来源系统",
    "plant": "工厂编号",
    "note": "备注 notes remark remarks comment",
}

FACTOR_HEADERS = {
    "item": "项目 物料 物料名称 名称",
    "value": "因子值 数值 排放因子 碳足迹因子 因子 factor emission_factor",
    "unit": "单位 因子单位 units uom",
    "source": "来源 数据来源 因子来源",
    "valid_from": "生效日期 生效时间 起始日期",
    "boundary": "边界 系统边界",
    "recycled_value": "再生料因子 再生因子",
    "group": "分组 类别",
    "supplier": "供应商",
    "valid_until": "截止日期 有效期至 valid_to",
    "data": "数据类型",
    "uncertainty": "不确定度",
    "tir": "时间代表性",
    "ter": "技术代表性",
    "ger": "地理代表性 地域代表性",
    "region": "地区",
    "year": "年份",
    "licence": "许可 license",
    "note": "备注 notes",
}

KEYWORDS = {
    "type": {
        "energy": "能源 能耗",
        "material": "物料 材料 原料 原材料 原辅材料 materials",
        "production": "产量 生产 产出",
        "shipment": "运输 发运 物流 transport shipments",
        "waste": "废弃物 废物 固废",
        "byproduct": "副产品 副产物 byproducts",
        "emission": "排放 直接排放 emissions",
        "stock": "盘点 库存 库存盘点 盘点表 期末库存 期末结存 月末库存 结存 stocktake inventory",
        "reading": "读数 抄表 readings",
        "change": "变更",
        "void": "作废",
    },
    "stage": {
        "raw_materials": "原材料获取 原材料 原料 原材料获取阶段",
        "production": "生产制造 生产 生产阶段 制造",
        "utilities": "辅助材料与能源 公用工程 公辅工程",
        "distribution": "分销运输 分销 分销阶段",
        "use": "使用 使用阶段",
        "end_of_life": "生命末期 生命末期阶段 废弃处置",
    },
    "direction": {"inbound": "进厂 入厂 采购", "internal": "厂内 内部", "outbound": "出厂 销售"},
    "kind": {"process": "工艺", "recipe": "配方", "energy_mix": "能源结构", "main_supplier": "主要供应商"},
    "substantial": {"true": "是 yes y 1", "false": "否 no n 0"},
    "data": {"primary": "初级数据 初级", "secondary": "次级数据 次级"},
    "boundary": {
        "life-cycle": "生命周期 全生命周期",
        "generation-only": "仅发电 仅发电环节",
        "combustion-only": "仅燃烧",
        "upstream-only": "仅上游",
        "process-only": "仅过程排放",
    },
}

TOTAL = re.compile(r"(?:本[日月年页期]|grand|sub)?(?:合计|总计|小计|累计|汇总|总和|totals?|sum)")
# "glass 小计", as a spreadsheet labels the total of a group.
GROUP_TOTAL = re.compile(
    r".+(?:[合小总]计|汇总)\)?:?|[合小]计[(:].*|.+ (?:sub)?total|sub-?total\b.*|total (?:for|of) .+"
)
SUMMARY = re.compile(r"合计|总计|小计|累计|汇总|总和|平均|最[大小]值|total|^(?:sum|average|avg|mean|max|min)(?:imum)?$")
REMARK = re.compile(
    r"#|(?:制表|填表|填报|审核|审批|复核|负责人|导出|打印|说明|备注|注[\s\d:：意]|数据来源|共\s*\d|第\s*\d+\s*页)"
    r"|\(?\d+ (?:rows?|records?)\b|(?:notes?|source|page|generated|exported|printed|prepared|end of|data for)\b",
    re.IGNORECASE,
)


def spellings(table: dict[str, str]) -> dict[str, tuple[str, int]]:
    """Each folded spelling's meaning and rank. The name itself and its first translation have rank 0."""
    return {
        fold(word): (name, max(rank - 1, 0))
        for name, others in table.items()
        for rank, word in enumerate((name, *others.split()))
    }


_KEYWORDS = {field: spellings(table) for field, table in KEYWORDS.items()}


def keyword(field: str, text: str) -> str | None:
    """What a word means in this field. It may be given in both languages, as in `能源 energy`."""
    known = _KEYWORDS[field]
    if found := known.get(fold(text)):
        return found[0]
    meanings = {known.get(fold(part), (None,))[0] for part in text.split()}
    return meanings.pop() if len(meanings) == 1 else None
