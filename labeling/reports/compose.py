"""Fill a rule's outline."""

from collections.abc import Iterator
from string import ascii_uppercase

from carbonline.labeling.reports import parts
from carbonline.labeling.reports.document import BLANK, Cover, Document, Heading
from carbonline.labeling.reports.subject import Subject
from carbonline.labeling.reports.writer import PARTS, Cell, Writer
from carbonline.models.outlines import outline_of
from carbonline.models.outlines.outline import Section
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Lang, Text

_NUMERALS = (*"一二三四五六七八九十", *(f"十{digit}" for digit in "一二三四五六七八九"))


def compose(subject: Subject, lang: Lang, *, public: bool = False) -> Document:
    outline = outline_of(subject.rule.id)
    w = Writer(subject, outline, lang, public=public)
    cover = _cover(w)
    in_chinese = lang == "zh" and outline.numerals == "chinese"
    for number, section in enumerate(outline.sections, 1):
        w.chapter = str(number) if outline.by_chapter else ""
        _write(w, section, 1, f"{_NUMERALS[number - 1]}、" if in_chinese else f"{number}  ")
        for index, below in enumerate(section.sections, 1):
            _write(w, below, 2, f"{index}、" if in_chinese else f"{number}.{index}  ")
    for letter, section in zip(ascii_uppercase, outline.annexes, strict=False):
        w.chapter = letter
        _write(w, section, 1, w.t(f"Annex {letter}  ", f"附录 {letter}  "))
        for index, below in enumerate(section.sections, 1):
            _write(w, below, 2, f"{letter}.{index}  ")
    return Document(
        lang=lang,
        title=outline.title(lang),
        author=w.producer,
        day=subject.day,
        running_head=" · ".join([w.product, *([parts.general.number(w)] if subject.declaration else [])]),
        marks=" · ".join(mark(lang) for mark, _ in marks_of(subject, public=public)),
        contents=w.t("Contents", "目录"),
        cover=cover,
        blocks=tuple(w.blocks),
        blanks=tuple(dict.fromkeys(w.blanks)),
    )


def _write(w: Writer, section: Section, level: int, number: str) -> None:
    w.blocks.append(Heading(level, number + w.words(section.title)))
    shown = [name for name in section.parts if PARTS[name].public or not w.public]
    for name in shown:
        PARTS[name].write(w)
    if len(shown) < len(section.parts):
        w.note(
            f"{'Further details' if shown else 'The details'} are confidential, and are in the full edition.",
            f"{'其余' if shown else '本节'}内容涉及商业秘密，详见完整版报告。",
        )


def marks_of(subject: Subject, *, public: bool = False) -> Iterator[tuple[Text, Text]]:
    """What a reader must not miss: a word for every page, and a sentence for the cover."""
    if subject.declaration is None:
        yield (
            Text("DRAFT", "草稿"),
            Text(
                "DRAFT. This result has not been declared, and may not be used for a label or a claim.",
                "草稿：本结果尚未声明，不得用于标签或对外宣称。",
            ),
        )
    if end := subject.end:
        status = STATUSES[end.status]
        yield (
            Text(status.en.upper(), status.zh),
            Text(
                f"{status.en.upper()} since {end.since}. This result may no longer be claimed.",
                f"本声明自 {end.since} 起{status.zh}，其结果不得再用于对外宣称。",
            ),
        )
    if not subject.result.complete:
        yield (
            Text("INCOMPLETE", "不完整"),
            Text(
                "INCOMPLETE. Data or factors are missing, so the value is too low.",
                "不完整：活动数据或排放因子不齐全，量化结果偏低。",
            ),
        )
    if subject.example:
        yield (
            Text("EXAMPLE DATA", "示例数据"),
            Text("EXAMPLE DATA. This is not a real product or company.", "示例数据：并非真实的产品或企业。"),
        )
    if public:
        yield (
            Text("Public edition", "公开版"),
            Text(
                "Public edition. Recipes, processes, suppliers, energy use and output are left out.",
                "公开版：已略去配方、工艺、供应商、能耗和产量。",
            ),
        )


def _cover(w: Writer) -> Cover:
    subject, declaration = w.subject, w.subject.declaration
    fields: list[tuple[Cell, Cell]] = [
        (Text("Product", "产品名称"), w.product),
        (Text("Model", "产品规格型号"), parts.general.model(w)),
        (Text("Producer", "生产者名称"), w.producer),
        (Text("Report number", "报告编号"), parts.general.number(w)),
        (Text("Standard", "评价依据"), w.standard),
        (Text("Data period", "核算期"), subject.period_text),
    ]
    if declaration:
        fields.append((Text("Term", "有效期"), f"{declaration.issued_on} – {declaration.valid_until}"))
        fields.append((Text("Assurance", "核证类型"), parts.assurance.kind(w)))
    if count := len(subject.reservations):
        fields.append(
            (Text("Reservations", "保留事项"), Text(f"{count}, listed under the limits", f"{count} 项，见局限性说明"))
        )
    signatures: list[tuple[Cell, Cell]] = [(Text("Issued by (seal)", "出具报告机构（盖章）"), w.told("prepared_by"))]
    signatures.append((Text("Date", "日期"), w.issued if declaration else str(subject.day)))
    if w.outline.approval:
        signatures.append((Text("Approved by (signature)", "批准人（签名）"), BLANK))
        signatures.append((Text("Date of approval", "批准日期"), BLANK))
    return Cover(
        subtitle=w.product,
        notices=tuple(sentence(w.lang) for _, sentence in marks_of(subject, public=w.public)),
        fields=w.form(fields),
        value=w.value,
        conclusion=parts.results.conclusion(w),
        signatures=w.form(signatures),
    )
