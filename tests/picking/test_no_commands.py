"""Whatever a page can show advises no command and no flag. Most readers have no terminal."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ADVICE = re.compile(r"(?<![\w(-])--[a-z]{2}|\bcarbonline [a-z]{3}")
# What only a terminal shows.
FOR_TERMINALS = (
    "service/commands/",
    "service/doctor/",
    "service/starter/",
    "service/restoring.py",
    "service/serving.py",
    "store/backup/",
    "store/plants.py",  # with no plant, pages lead to the guide; with several, each page names its own
    "streams/apply.py",
    "streams/collect/",  # the collector, which IT runs beside the meters
    "labeling/integrity.py",
    "streams/files/descriptions.py",  # a question's hint, which pages leave out
)


def advice_in(source):
    """Within any `Text`, or any tuple of words that one is made from."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith(("Text", "_")):
            texts = (
                one.value for one in ast.walk(node) if isinstance(one, ast.Constant) and isinstance(one.value, str)
            )
            found |= {text for text in texts if " " in text and ADVICE.search(text)}
    return sorted(found)


def files(pattern):
    paths = (
        path for top in ("models", "store", "labeling", "streams", "service") for path in (ROOT / top).rglob(pattern)
    )
    named = {path.relative_to(ROOT).as_posix(): path for path in paths}
    return {name: path.read_text("utf-8") for name, path in named.items() if not name.startswith(FOR_TERMINALS)}


@pytest.mark.parametrize("said", ['Text("Run `carbonline check`.", "")', 'Text("", f"{a}，请使用 --unit。")'])
def test_advice_is_noticed(said):
    assert len(advice_in(said)) == 1


def test_no_message_advises_a_command():
    sources = files("*.py")
    found = {name: advice for name, text in sources.items() if ADVICE.search(text) and (advice := advice_in(text))}
    assert len(sources) > 200 and found == {}


def test_no_template_advises_a_command():
    sources = files("*.html") | files("words.toml")
    outside_styles = {name: re.sub(r"(?s)<style.*?</style>", "", text) for name, text in sources.items()}
    assert len(sources) > 50 and [name for name, text in outside_styles.items() if ADVICE.search(text)] == []


@pytest.mark.parametrize(
    ("path", "header", "row"),
    [
        ("/upload", "type,product,quantity,unit,time", "production,L100,5,piece,"),
        ("/bills", "product,item,quantity,unit,valid_from", "L100,aluminium,5,kg,"),
        ("/factors", "item,value,unit,source,valid_from", "tin,5,kgCO2e/kg,example,"),
    ],
)
def test_a_question_is_answered_by_a_link_and_names_no_flag(manager, path, header, row):
    page = manager.upload(path, f"{header}\n{row}03/04/2025\n")
    assert 'id="question"' in page.text and not ADVICE.search(page.text)
    unanswered = manager.browser.post(
        str(page.url), data=manager.fields(page, "confirming"), headers={"accept": "text/html"}
    )
    assert "03/04/2025" in unanswered.text and not ADVICE.search(unanswered.text)
    assert 'id="confirm"' in manager.follow(page, 'data-answer="day-first"').text
