"""A luminaire maker goes from the link that `serve` prints to a label and a report: in Chromium, in Chinese, with
three spreadsheets of her own, and no other command."""

import os
import re
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect

from carbonline.store import declarations
from tests.labels.drawn import scanned
from tests.picking.test_no_commands import ADVICE
from tests.recipes.test_luminaire_maker import MODELS
from tests.reports.reading import pages, squeezed
from tests.settings import her_sheets
from tests.support.people import PASSWORD
from tests.support.waiting import eventually

PUBLIC_URL = "https://carbon.example.com"
SETUP_LINK = re.compile(r"http://\S+/setup/\S+(?=\n)")


@pytest.fixture
def printed_link(own_settings, database, tmp_path):
    log, settings = tmp_path / "serve.log", os.environ | {"CARBONLINE_DATABASE_URL": database.url}
    with log.open("w") as said:
        command = [sys.executable, "-m", "carbonline.service", "serve", "--port", "0"]
        process = subprocess.Popen(command, env=settings, stdout=said, stderr=said)
    try:
        eventually(lambda: SETUP_LINK.search(log.read_text()), "serve to print the link")
        yield SETUP_LINK.search(log.read_text())[0]
    finally:
        process.terminate()
        process.wait()


@pytest.fixture
def address(printed_link):
    return printed_link.partition("/setup/")[0]


def press(within, name):
    """No page on her way advises a command."""
    page = getattr(within, "page", within)
    page.wait_for_load_state()
    assert not ADVICE.search(page.inner_text("body"))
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


def pick(page, columns, fixed=()):
    expect(page.locator("h1")).to_have_text("各列分别是什么？")
    for meaning, header in columns.items():
        page.get_by_label(meaning, exact=True).select_option(label=header)
    for meaning, value in dict(fixed).items():
        field = page.get_by_label(f"{meaning}: 所有行相同")
        field.select_option(label=value) if meaning == "数据类别" else field.fill(value)
    press(page, "保存并继续")


def match(page, name, meaning):
    page.get_by_label(name, exact=True).select_option(meaning)
    press(page, "保存并预览")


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
    fill(page, 二维码网址=PUBLIC_URL)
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
    pick(
        page,
        {"父项（产品或系列）": "整灯", "子项（物料）": "零件", "单件用量": "每台用", "单位": "计量", "损耗率": "报废"},
    )
    press(page, "保存并预览")  # every item is a new one
    press(page, "确认加载")
    press(page.locator("header"), "设置")
    press(page.locator("main"), "物料与能源")
    press(page, "添加")
    fill(page, 编号="铝壳")
    add_row(page, "进厂运输路线", 运输方式="货车", 运输距离=200)
    press(page, "保存")


def set_factors(page):
    step(page, "factors", "设置排放因子")
    for item, entry in (("电网电力", "elec-cf-avg-2024"), ("货车", "freight-truck-diesel-18t-cn")):
        press(page.locator(f"[data-item={item}]"), "设置因子")
        press(page.locator(f"[data-entry={entry}]"), "选用")
        fill(page, 时间代表性="5 · 超出 4 年以上", 技术代表性="1 · 完全相同", 地理代表性="1 · 在数据集有效的国家")
        press(page, "预览")
        press(page, "确认保存")
    for item, value in her_sheets.EXAMPLE_FIGURES.items():
        press(page.locator(f"[data-item={item}]"), "设置因子")
        if item == "灯珠":
            expect(page.locator("#nothing")).to_contain_text("因子库中没有“灯珠”")
        fill(page, 因子值=value, 来源="示例数值")
        if item == "铝壳":  # she has the figure for a tonne
            fill(page, 因子值=1000 * value)
            press(page, "预览")
            expect(page.locator("#doubts")).to_contain_text("请核对小数点和单位")
            press(page, "返回修改")
            fill(page, 单位="kgCO2e/t")
        press(page, "预览")
        press(page, "确认保存")
    expect(page.get_by_role("status")).to_contain_text("尚缺因子的项目：0 个")


def load_year(page, sheet):
    step(page, "data", "上传数据")
    choose_file(page, sheet)
    pick(page, {"日期或月份": "统计期", "产品": "灯具", "数量": "完工台数"}, {"数据类别": "产量", "单位": "件"})
    match(page, her_sheets.OLD_NAME, "=L07")
    press(page, "确认导入")
    pick(
        page,
        {"日期或月份": "账期", "工序": "用电部门", "数量": "抄见(kWh)"},
        {"数据类别": "能耗", "能源或物料": "电网电力"},
    )
    match(page, "总装车间", "new:count")
    press(page, "确认导入")


def correct_year(page, sheet):
    """Both sheets are recognised, so she picks nothing again."""
    step(page, "data", "上传数据")
    choose_file(page, sheet)
    expect(page.locator("[data-count=duplicates]")).to_have_text("480")
    press(page, "下一张工作表")
    expect(page.locator("#question tbody tr")).to_have_count(1)
    press(page, "替换先前的行")
    press(page, "替换并导入")


def test_from_the_printed_link_to_a_label_and_a_report(database, printed_link, page, tmp_path):
    make_account_and_plant(page, printed_link)
    load_products(page, her_sheets.models(tmp_path))
    load_bills(page, her_sheets.bills(tmp_path))
    set_factors(page)
    load_year(page, her_sheets.year(tmp_path, slipped=True))
    correct_year(page, her_sheets.year(tmp_path))
    step(page, "checklist", "打开检查清单")
    press(page, "为 40 个产品发布声明")
    expect(page.get_by_role("status")).to_contain_text("已为 40 个产品发布声明")
    with database.snapshot() as conn:
        declared = {one.product: one.value for one in declarations.states(conn, "main")}
    assert declared == pytest.approx({name: her_sheets.worked_out(name) for name in MODELS})
    value = f"{her_sheets.worked_out('L07'):.4g}"

    press(page.locator("#products"), "面板灯 L07")
    press(page.locator("main"), "报告")
    with page.expect_download() as report:
        press(page, "PDF")
    text = squeezed("".join(pages(report.value.path().read_bytes())))
    assert all(word in text for word in ("示例照明", "面板灯l07", "铝壳", "电网电力", value)) and "草稿" not in text

    step(page, "label", "签发标签")
    page.locator("[name=claim]").select_option("led-luminaire L07")
    fill(page, 序列号="L07-0001", 输出到="PNG")
    with page.expect_download() as label:
        press(page, "签发并打印")
    [link] = scanned(Image.open(label.value.path()))
    assert link.startswith(f"{PUBLIC_URL}/")
    page.goto("/guide")
    expect(page.locator("[data-done=true]")).to_have_count(7)
    page.goto(f"{link.removeprefix(PUBLIC_URL)}?lang=zh")
    expect(page.locator("h1")).to_have_text("有效")
    expect(page.locator("body")).to_contain_text(re.compile(f"(?=.*L07-0001)(?=.*{re.escape(value)})", re.DOTALL))
