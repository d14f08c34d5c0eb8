"""A report's notation, and its Chinese."""

import re
from io import BytesIO

import docx
import pytest
from python_calamine import CalamineWorkbook

from carbonline.labeling.reports.compose import compose
from carbonline.labeling.reports.files import file_of
from carbonline.labeling.reports.findings import findings
from carbonline.labeling.reports.notation import noted, noted_document
from carbonline.labeling.reports.render import columns
from carbonline.models.text import Text
from tests.reports.reading import subject
from tests.reports.works import RESULTS


def test_formulas_and_measures_are_set_but_names_are_not():
    plain = "2 kgCO2e/Nm3, 5 m3 和 3 m2 的CO2、gCH4/GJ\nm3"
    assert noted(plain) == "2 kgCO₂e/Nm³, 5 m³ 和 3 m² 的CO₂、gCH₄/GJ\nm³"
    for name in ("7CH4KSF6", "CO2-100", "ECO2", "M3", "m3 screw", "5 mm2x"):
        assert noted(name) == name


@pytest.mark.parametrize("rule", RESULTS)
def test_the_chinese_report_speaks_to_a_verifier(shared, rule):
    text = repr(noted_document(compose(subject(*shared[:2], rule), "zh")).blocks)
    assert "每降低 10%" in text and "生命周期碳足迹为" in text
    assert re.findall(r"一成|工厂文件|工厂设置|至大门|直接记录于|请|\bpiece\b|CO2|m3\b", text) == []


def test_word_gets_formatted_digits_and_excel_the_characters(shared):
    glass = subject(*shared[:2], "glass-insulator")
    body = docx.Document(BytesIO(file_of(glass, "docx", "zh").content)).element.body
    for shift, before, digit in (("subscript", "CO", "2"), ("superscript", "Nm", "3")):
        runs = body.xpath(f".//w:r[w:rPr/w:vertAlign/@w:val='{shift}']")
        assert (before, digit) in {(run.getprevious().text[-2:], run.text) for run in runs}
    book = CalamineWorkbook.from_filelike(BytesIO(file_of(glass, "xlsx", "zh").content))
    cells = {cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row}
    assert {"kgCO₂e/Nm³", "Nm³", "玻璃绝缘子标准第 6.2 条"} <= cells


def test_a_column_is_wide_enough_for_its_unit(shared):
    for table in noted_document(compose(subject(*shared[:2], "pv-lifecycle"), "zh")).blocks:
        if "清单说明" in getattr(table, "caption", ""):
            room = columns.widths(table)[table.header.index("kgCO₂e/kWp")] - 2 * columns.PADDING_MM
    assert room >= columns.width_of("kgCO₂e/kWp", 2.8)


def test_advice_to_the_plant_is_left_out_of_a_finding():
    said = {
        "铝的质量未知。请在工厂文件的 [items] 中填写 mass_kg。": "铝的质量未知。",
        "各因子均为零，请更正。": "各因子均为零。",
        "数据晚 9 天。请导入更早的事件；若为新产品，请设置 production_start。": "数据晚 9 天。",
        "与工厂文件中的估算不符。已申请延期。": "与生产者填报资料中的估算不符。已申请延期。",
    }
    assert [one.zh for one in findings(Text("", chinese) for chinese in said)] == list(said.values())
