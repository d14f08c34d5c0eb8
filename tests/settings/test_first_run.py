"""A luminaire maker goes from the printed link to a label and a report: in Chromium, in Chinese, with three
spreadsheets of her own. The plant and its worked results are those of `tests/recipes/test_luminaire_maker.py`."""

import re
from urllib.parse import urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect

from carbonline.service.first_run import setup_link
from carbonline.store import declarations
from tests.labels.drawn import scanned
from tests.recipes.factory import latest_year
from tests.recipes.test_luminaire_maker import FACTORS, FAMILIES, KWH_A_PIECE, MODELS, by_hand, mass_kg, save
from tests.reports.reading import pages, squeezed
from tests.support.people import PASSWORD

NAMES = {"down": "筒灯", "panel": "面板灯", "street": "路灯"}
NAMES |= {
    "grid": "电网电力",
    "housing": "铝壳",
    "driver": "驱动电源",
    "led": "灯珠",
    "truck": "货车",
    "landfill": "填埋",
}
ADDRESS = "https://carbon.example.com"


def models_sheet(folder):
    rows = [
        (name, NAMES[family], 120 * watts, watts, FAMILIES[family][1], round(1000 * mass_kg(family)), "在售")
        for name, (family, watts) in MODELS.items()
    ]
    return save(
        folder / "型号一览.xlsx", ["货号", "品类", "出光量(lm)", "整灯功率(W)", "寿命(h)", "净重(g)", "状态"], rows
    )


def bills_sheet(folder):
    rows = [(name, "灯珠", 2 * watts, "个", None) for name, (_, watts) in MODELS.items()]
    for family, (_, _, housing_kg) in FAMILIES.items():
        rows += [(NAMES[family], "铝壳", housing_kg, "千克", "3%"), (NAMES[family], "驱动电源", 200, "克", None)]
    return save(folder / "BOM.xlsx", ["母件编码", "子件名称", "单耗", "计量单位", "损耗率"], rows)


def year_sheet(folder, power_unit):
    rows = []
    for month in (one.start for one in latest_year().months()):
        output = {name: 100 + 7 * ((month.month + watts) % 5) for name, (_, watts) in MODELS.items()}
        rows += [(f"{month:%Y-%m}", "产量", name, None, None, pieces, "件") for name, pieces in output.items()]
        rows.append(
            (f"{month:%Y-%m}", "能源", None, "总装线", "电网电力", KWH_A_PIECE * sum(output.values()), power_unit)
        )
    return save(folder / "产量能耗.xlsx", ["月份", "类型", "产品", "工序", "项目", "数量", "单位"], rows)


def press(within, name):
    within.get_by_role("button", name=name).or_(within.get_by_role("link", name=name)).first.click()


def step(page, key, link):
    if urlsplit(page.url).path != "/guide":
        page.goto("/guide")
    press(page.locator(f"#{key}"), link)


def fill(within, **fields):
    """By how each label begins."""
    for label, value in fields.items():
        field = within.locator("label", has_text=re.compile(rf"^\s*{label}")).locator("input, select, textarea").first
        field.select_option(label=value) if field.evaluate("e => e.tagName") == "SELECT" else field.fill(str(value))


def add_row(page, rows, **fields):
    press(page.get_by_role("group", name=rows), "添加一项")
    page.wait_for_load_state()
    fill(page.get_by_role("group", name=rows).locator(".entry").last, **fields)


def choose_file(page, path):
    page.locator("[name=file]").set_input_files(path)
    press(page, "预览")


def make_account_and_plant(page, link):
    page.goto(f"{link}?lang=zh")
    fill(page, 姓名="王芳", 登录名="wang")
    for name in ("password", "again"):
        page.locator(f"[name={name}]").fill(PASSWORD)
    page.keyboard.press("Enter")
    fill(page, 工厂名称="示例照明")
    press(page, "创建工厂")
    expect(page.locator("#plant")).to_contain_text("尚未填写二维码网址")
    step(page, "plant", "去填写")
    fill(page, 二维码网址=ADDRESS)
    press(page, "保存")


def load_products(page, sheet):
    step(page, "products", "上传产品表")
    choose_file(page, sheet)
    picks = {"货号": "产品编号或型号", "品类": "产品系列", "出光量(lm)": "光通量（lm）", "整灯功率(W)": "额定功率（W）"}
    for header, meaning in picks.items():
        page.get_by_label(header).select_option(label=meaning)
    fill(page, 使用阶段电力="电网电力")
    by_mass = {"数量": 1, "单位": "kg", "按每": "是"}
    add_row(page, "情景假设", 生命周期阶段="分销运输", 项目="货车", 运输距离=1000, **by_mass)
    add_row(page, "情景假设", 生命周期阶段="生命末期", 项目="填埋", **by_mass)
    press(page, "下一步")
    expect(page.locator("main")).to_contain_text("表中共有 40 个产品")
    press(page, "保存为")


def load_bills(page, sheet):
    step(page, "bills", "上传物料清单")
    choose_file(page, sheet)
    press(page, "确认加载")
    press(page.locator("header"), "设置")
    press(page.locator("main"), "物料与能源")
    press(page, "添加")
    fill(page, 编号="铝壳")
    add_row(page, "进厂运输路线", 运输方式="货车", 运输距离=200)
    press(page, "保存")


def set_factors(page, folder):
    step(page, "factors", "设置排放因子")
    rows = [(NAMES[item], value, f"kgCO2e/{unit}", "示例数值") for item, (value, unit) in FACTORS.items()]
    choose_file(page, save(folder / "f.xlsx", ["item", "value", "unit", "source"], rows))
    press(page, "确认加载")


def load_year(page, folder):
    step(page, "data", "添加工序")
    fill(page, 编号="总装线", 分配依据="数量")
    press(page, "保存")
    step(page, "data", "上传数据")
    choose_file(page, year_sheet(folder, "MWh"))
    press(page, "确认导入")

    # The electricity was in kWh.
    step(page, "data", "上传数据")
    press(page, "导入记录")
    page.get_by_text("撤销", exact=True).click()
    press(page, "撤销第 1 次导入")
    page.goto("/guide")
    expect(page.locator("#data")).to_contain_text("没有产量数据")
    step(page, "data", "上传数据")
    choose_file(page, year_sheet(folder, "kWh"))
    press(page, "确认导入")


def test_from_the_printed_link_to_a_label_and_a_report(database, address, page, tmp_path):
    make_account_and_plant(page, setup_link(database, address))
    load_products(page, models_sheet(tmp_path))
    load_bills(page, bills_sheet(tmp_path))
    set_factors(page, tmp_path)
    load_year(page, tmp_path)
    step(page, "checklist", "打开检查清单")
    press(page, "为 40 个产品发布声明")
    expect(page.get_by_role("status")).to_contain_text("已为 40 个产品发布声明")
    with database.snapshot() as conn:
        declared = {one.product: one.value for one in declarations.states(conn, "main")}
    assert declared == pytest.approx({name: by_hand(*model) for name, model in MODELS.items()})
    value = f"{by_hand(*MODELS['L07']):.4g}"

    press(page.locator("#products"), "面板灯 L07")
    press(page.locator("main"), "报告")
    with page.expect_download() as report:
        press(page, "PDF")
    text = squeezed("".join(pages(report.value.path().read_bytes())))
    assert all(word in text for word in ("示例照明", "面板灯l07", "铝壳", value)) and "草稿" not in text

    step(page, "label", "签发标签")
    page.locator("[name=claim]").select_option("led-luminaire L07")
    fill(page, 序列号="L07-0001", 输出到="PNG")
    with page.expect_download() as label:
        press(page, "签发并打印")
    [link] = scanned(Image.open(label.value.path()))
    assert link.startswith(f"{ADDRESS}/")
    page.goto("/guide")
    expect(page.locator("[data-done=true]")).to_have_count(7)
    page.goto(f"{link.removeprefix(ADDRESS)}?lang=zh")
    expect(page.locator("h1")).to_have_text("有效")
    expect(page.locator("body")).to_contain_text(re.compile(f"(?=.*L07-0001)(?=.*{re.escape(value)})", re.DOTALL))
