"""Whatever a sheet holds, it is read or refused in words."""

from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from carbonline.models.text import Refusal
from tests.files.sheets import Sheet

HEADS = "日期 时间 月份 年 月 日 Hour Start End Period 电量 峰 谷 合计 本期示数 上期示数 倍率 表号"
HEADS += " 时段 kWh 单位 物料 数量 退料数量"
HEADS += " 单据类型 单据编号 1月 2月 1日 2日 2025-01 2025-02 00:00 06:00 12:00 18:00 Duration USE"
CELLS = "1 2 13 0 -5 5- (5) 1e99 2025 2025-03-01 2025-03-02 01/02/2025 2025-03 3月 10:00 24:00 10:00-11:00"
CELLS += " 峰 谷 合计 kg glass 退料单 2025-03-01~2025-03-31 2025-03-01T10:00+08:00 20250301 *"
OPTIONS = [
    *({"meter": name} for name in ("USE", "COUNT", "USE40", "LOAD")),
    *({"mapping": {"defaults": {"type": kind, "product": "M1"}}} for kind in ("material", "energy", "stock")),
    {"meter": "USE", "period": "2025-03"},
    {},
]


@st.composite
def tables(draw):
    width = draw(st.integers(2, 6))
    heads, cells = (st.sampled_from(["", *words.split()]) for words in (HEADS, CELLS))
    header = draw(st.lists(st.lists(heads, min_size=width, max_size=width), max_size=2))
    first = draw(st.lists(cells, min_size=width, max_size=width))
    return [*header, first, *([draw(st.just(cell) | cells) for cell in first] for _ in range(draw(st.integers(0, 4))))]


@settings(max_examples=300)
@given(tables(), st.sampled_from(OPTIONS))
def test_no_sheet_ends_in_a_crash_or_an_amount_that_is_no_number(tmp_path_factory, table, options):
    with suppress(Refusal):
        found = Sheet(tmp_path_factory.getbasetemp() / "any.csv").read("\n".join(map(",".join, table)), **options)
        amounts = [event.value if event.type == "reading" else event.quantity for event in found.events]
        assert all(amount.is_finite() for amount in amounts)
