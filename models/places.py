"""The place of a mistake, such as `row 2` or `product`, as a Chinese sentence names it."""

import re

_ROW = re.compile(r"(?:^|(?<= ))(row|line) (\d+)\b")
_LEG = re.compile(r"legs\[(\d+)\]\.(\w+)")
# The fields of events, factor tables, bills and forms, under the headers that their sheets have.
FIELD_NAMES = {
    "id": "编号",
    "type": "类型",
    "time": "时间",
    "start": "开始时间",
    "plant": "工厂",
    "source": "来源",
    "replaces": "被更正事件",
    "product": "产品",
    "process": "工序",
    "stage": "阶段",
    "item": "项目",
    "quantity": "数量",
    "unit": "单位",
    "supplier": "供应商",
    "batch": "批次",
    "serials": "序列号",
    "hours": "工时",
    "flash_power_w": "实测功率",
    "recycled_share": "再生比例",
    "gas": "气体",
    "meter": "计量表",
    "value": "数值",
    "direction": "运输方向",
    "legs": "运输段",
    "mode": "运输方式",
    "mass_kg": "质量（kg）",
    "distance_km": "运距（km）",
    "kind": "类别",
    "substantial": "是否实质变化",
    "note": "备注",
    "name": "名称",
    "loss": "损耗率",
    "per": "基本数量",
    "always": "始终按清单",
    "valid_from": "生效日期",
    "valid_until": "有效期至",
    "boundary": "边界",
    "recycled_value": "再生料因子",
    "group": "材料类别",
    "tir": "时间代表性",
    "ter": "技术代表性",
    "ger": "地理代表性",
    "uncertainty": "不确定度",
    "year": "年份",
    "region": "地区",
    "reason": "理由",
    "count": "数量",
    "day": "日期",
    "month": "月份",
}


def in_chinese(place: str) -> str:
    """A path in the plant file stays as it is, as that is what the reader must look for."""
    if leg := _LEG.fullmatch(place):
        return f"第 {leg[1]} 段运输的{FIELD_NAMES.get(leg[2], leg[2])}"
    head, _, last = place.rpartition(" ")
    if place.startswith("unit '"):
        return FIELD_NAMES["unit"] + place.removeprefix("unit")
    if last in FIELD_NAMES and (not head or _ROW.search(head)):
        place = f"{head} {FIELD_NAMES[last]}".lstrip()
    return _ROW.sub(r"第 \2 行", place)
