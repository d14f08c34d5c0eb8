"""Tell Chinese in GBK from other code pages, whose bytes mostly decode as GBK too."""

import re
from contextlib import suppress

from carbonline.models.text import Text
from carbonline.streams.files.questions import Answer, Question

CODE_PAGES = {
    "cp1252": Text("Western European", "西欧语言"),
    "big5": Text("traditional Chinese", "繁体中文"),
    "cp1251": Text("Cyrillic", "西里尔字母"),
    "cp932": Text("Japanese", "日文"),
    "euc_jp": Text("Japanese", "日文"),
    "cp949": Text("Korean", "韩文"),
    "gb18030": Text("simplified Chinese", "简体中文"),
}

_CHINESE_WORD = re.compile("日期|[时時][间間]|月份|[数數电電用产產]量|[单單]位|物料|名[称稱]|[产產]品|因子|[示读]数")
_KANA = re.compile("[\u3041-\u30ff]")
# Korean shares its bytes with the commonest Chinese characters, but uses few of its 2,350 syllables often.
_COMMON_HANGUL = frozenset(
    "가각간값개거건검게결경계고공과관광구국그금기날내너년는다단당대도동드등라량력로료류를름리명모목무문물미"
    "바박반발방배번보부분비사산상생서석선설성세셀소수스시식신실아알양어업에역연열예오요용우원월위유율은을의이인일임입"
    "자작장재저적전정제조종주중지진짜체출치침코크태터템트판표품프하한합항해행호화회"
)
_FEWEST = 3  # distinct characters, of which something can be said


def reads_as_chinese(sample: bytes) -> bool:
    """Whether bytes that decode as GBK give Chinese words, or characters in everyday use."""
    text = sample.decode("gb18030", "ignore")
    characters = {character for character in text if not character.isascii()}
    if _CHINESE_WORD.search(text) or len(characters) < _FEWEST:
        return True
    if 5 * sum(bool(_KANA.match(character)) for character in characters) > len(characters):
        return False
    hangul = {character for character in sample.decode("cp949", "replace") if not character.isascii()}
    if 5 * len(hangul & _COMMON_HANGUL) >= 3 * max(len(hangul), _FEWEST + 1):
        return False
    return 5 * sum(map(_is_everyday, characters)) >= 3 * len(characters)


def _is_everyday(character: str) -> bool:
    """GB 2312's punctuation, full-width letters and first level of 3,755 characters."""
    first, second = character.encode("gb18030")[:2]
    return second >= 0xA1 and (0xA1 <= first <= 0xA3 or 0xB0 <= first <= 0xD7)


def which_code_page(sample: bytes) -> Question:
    """Each answer shows the file's first words as they read in that code page."""
    answers = []
    for name, language in CODE_PAGES.items():
        with suppress(UnicodeDecodeError):
            words = " ".join(re.findall(r"[^\W\d_]*[^\x00-\x7f][^\W\d_]*", sample.decode(name)))[:12]
            answers.append(Answer.of("encoding", name, Text(f"{language.en}: {words}", f"{language.zh}：{words}")))
    asked = Text(
        "is neither UTF-8 nor Chinese in GBK. Save it as UTF-8, or say in which code page it reads rightly.",
        "既不是 UTF-8，也不像 GBK 编码的中文。请另存为 UTF-8，或选择文字显示正确的编码。",
    )
    return Question(asked, answers or [Answer.of("encoding", "gb18030", CODE_PAGES["gb18030"])])
