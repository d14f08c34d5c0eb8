"""A luminaire maker's three spreadsheets, with headers and names of her own, and the results that they should give."""

from tests.picking.manager import workbook
from tests.recipes.factory import latest_year
from tests.recipes.test_luminaire_maker import FAMILIES, KWH_A_PIECE, MODELS, mass_kg

FAMILY_NAMES = {"down": "筒灯", "panel": "面板灯", "street": "路灯"}
OLD_NAME = "老款面板灯"  # the warehouse's name for L07
# The library's national electricity footprint of 2024, and its diesel truck of 18 t.
GRID, TRUCK = 0.5777, 0.129
EXAMPLE_FIGURES = {"铝壳": 9, "驱动电源": 5, "灯珠": 0.02, "填埋": 0.5}


def worked_out(model):
    """In kgCO2e for 1000 lm over 1000 h."""
    family, watts = MODELS[model]
    _, life_h, housing_kg = FAMILIES[family]
    materials = housing_kg * 1.03 * (9 + 0.2 * TRUCK) + 0.2 * 5 + 2 * watts * 0.02
    later = mass_kg(family) * (TRUCK + 0.5) + watts * life_h / 1000 * GRID
    return (materials + KWH_A_PIECE * GRID + later) / (120 * watts / 1000 * life_h / 1000)


def models(folder):
    rows = [
        (name, FAMILY_NAMES[family], 120 * watts, watts, FAMILIES[family][1], round(1000 * mass_kg(family)), "在售")
        for name, (family, watts) in MODELS.items()
    ]
    header = ["货号", "品类", "出光量(lm)", "整灯功率(W)", "寿命(h)", "净重(g)", "状态"]
    return _saved(folder / "型号一览.xlsx", 型号=[header, *rows])


def bills(folder):
    rows = [(name, "灯珠", 2 * watts, "个", None) for name, (_, watts) in MODELS.items()]
    for family, name in FAMILY_NAMES.items():
        rows += [(name, "铝壳", FAMILIES[family][2], "千克", "3%"), (name, "驱动电源", 200, "克", None)]
    return _saved(folder / "用料表.xlsx", 用料=[["技术部用料定额"], ["整灯", "零件", "每台用", "计量", "报废"], *rows])


def year(folder, *, slipped=False):
    """With `slipped`, the first month's electricity has a zero too many."""
    made, power = [], []
    for month in (one.start for one in latest_year().months()):
        when = f"{month.year}年{month.month}月"
        output = {name: 100 + 7 * ((month.month + watts) % 5) for name, (_, watts) in MODELS.items()}
        made += [(when, OLD_NAME if name == "L07" else name, pieces, "李") for name, pieces in output.items()]
        power.append((when, "总装车间", KWH_A_PIECE * sum(output.values()) * (10 if slipped and not power else 1)))
    return _saved(
        folder / "生产台账.xlsx",
        完工=[["成品完工台账"], ["统计期", "灯具", "完工台数", "经手人"], *made],
        电费=[["账期", "用电部门", "抄见(kWh)"], *power],
    )


def _saved(path, **sheets):
    path.write_bytes(workbook(**sheets))
    return path
