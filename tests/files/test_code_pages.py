"""Text in a code page that is not named."""

import random

import pytest

from carbonline.models.text import Refusal

IN_KG = {"defaults": {"type": "material", "product": "M1", "unit": "kg"}}


def table(names):
    return "date,item,quantity\n" + "".join(f"2025-03-03,{name},1\n" for name in names)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["стекло", "рама"]),
        ("cp932", ["強化ガラス", "アルミ枠"]),
        ("euc_jp", ["強化ガラス", "アルミ枠"]),
        ("cp949", ["강화유리", "전지"]),
        ("big5", ["鋼化玻璃", "鋁邊框", "電池片"]),
    ],
)
def test_another_code_page_is_asked_about_with_its_words(sheet, encoding, names):
    content = table(names).encode(encoding)
    answers = sheet.question(content, mapping=IN_KG).answers
    (right,) = (answer for answer in answers if names[0] in answer.label.zh)
    assert right.options == (("encoding", encoding),)
    assert sheet.whole(content, mapping=IN_KG, encoding=encoding).column("item") == names


@pytest.mark.parametrize("names", [["玻璃"], ["玻璃", "边框", "背板", "胶膜"], ["硅片", "银浆", "氩气", "钼丝"]])
def test_chinese_names_under_english_headers_are_read(sheet, names):
    assert sheet.whole(table(names).encode("gbk"), mapping=IN_KG).column("item") == names


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_rows_whose_bytes_fit_both_follow_the_header(sheet, encoding):
    content = "日期,物料,单位,数量\n2025-03-03,cell,台,1\n2025-03-04,cell,套,2\n".encode(encoding)
    assert sheet.whole(content, mapping=IN_KG).column("unit") == ["piece", "piece"]


def test_an_encrypted_file_is_not_taken_for_text_in_some_code_page(sheet):
    with pytest.raises(Refusal, match="encrypted"):
        sheet.read(random.Random(1).randbytes(4096), mapping=IN_KG)
