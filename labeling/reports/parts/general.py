"""Who makes what, who assessed it, and why."""

from io import BytesIO

from PIL import Image

from carbonline.labeling.reports.document import BLANK, Picture
from carbonline.labeling.reports.writer import Cell, Writer, exact, padded, part
from carbonline.models.text import Text

_PICTURE_MM = (90, 55)
_SPECS = {
    "rated_power_w": (Text("Rated power", "额定功率"), "W"),
    "luminous_flux_lm": (Text("Luminous flux", "光通量"), "lm"),
    "rated_life_h": (Text("Rated life", "额定寿命"), "h"),
    "standby_power_w": (Text("Standby power", "待机功率"), "W"),
    "mass_kg": (Text("Mass of one piece", "单件质量"), "kg"),
    "glass_mass_kg": (Text("Mass of the glass part", "玻璃件质量"), "kg"),
}
_ROUTES = {"siemens": Text("Siemens process", "西门子法"), "fluidised_bed": Text("Fluidised bed", "流化床法")}


def number(w: Writer) -> str:
    declaration = w.subject.declaration
    return f"{w.subject.said.number_prefix or ''}{declaration.id}" if declaration else w.t("None (draft)", "无（草稿）")


def model(w: Writer) -> str:
    return (w.details.model and w.details.model.text(w.lang)) or w.result.product


@part(public=True)
def producer(w: Writer) -> None:
    w.fields(
        [
            (Text("Name", "生产者名称"), w.producer),
            (Text("Address", "地址"), w.told("address")),
            (Text("Legal representative", "法定代表人"), w.told("legal_representative")),
            (Text("Authorised contact", "授权人（联系人）"), w.told("contact")),
            (Text("Telephone", "联系电话"), w.told("phone")),
            (Text("Company profile", "企业概况"), w.told("profile")),
        ]
    )


@part(public=True)
def product(w: Writer) -> None:
    spec, png = w.subject.spec, w.subject.picture
    rows: list[tuple[Cell, Cell]] = [
        (Text("Name", "产品名称"), w.product),
        (Text("Model", "规格型号"), model(w)),
        (Text("Function", "产品功能"), w.told_of_product("function")),
        (Text("Description", "产品介绍"), w.told_of_product("description")),
    ]
    rows += [(name, f"{exact(value)} {unit}") for key, (name, unit) in _SPECS.items() if (value := getattr(spec, key))]
    if spec.gtin:
        rows.append(("GTIN", spec.gtin))
    if spec.route and not w.public:
        rows.append((Text("Process route", "工艺路线"), _ROUTES[spec.route]))
    rows += [(parameter.name.text, parameter.value.text) for parameter in w.details.parameters]
    if png is None:
        w.blanks.append(f"report.products.{w.result.product}.picture")
    w.fields([*rows, (Text("Picture", "产品图片"), Text("See below", "见下图") if png else BLANK)])
    if png:
        with Image.open(BytesIO(png)) as image:
            scale = min(_PICTURE_MM[0] / image.width, _PICTURE_MM[1] / image.height)
            w.blocks.append(Picture(png, image.width * scale, image.height * scale))


@part(public=True)
def method(w: Writer) -> None:
    clause, _, annex = (w.outline.clause or "").partition(", ")
    follows = Text(
        f"The report follows its {w.clause(clause)}{f' and annex {annex}' if annex else ''}.",
        f"报告结构参照该标准{w.clause(clause)}{f'及附录 {annex} ' if annex else ''}编排。",
    )
    w.paragraph(
        Text(f"The footprint is quantified under {w.standard}.", f"本报告依据{padded(w.standard)}量化产品碳足迹。"),
        follows if clause else "",
        Text("Clause numbers in this report are those of that standard.", "文中条款号均指该标准。"),
    )


@part(public=True)
def parties(w: Writer) -> None:
    w.fields(
        [
            (Text("Commissioned by", "委托方"), w.told("commissioned_by")),
            (Text("Carried out by", "评价（量化）方"), w.told("prepared_by")),
            (Text("Report number", "报告编号"), number(w)),
            (Text("Date of issue", "发布日期"), w.issued),
        ]
    )


@part(public=True)
def purpose(w: Writer) -> None:
    w.fields([(Text("Reason and purpose", "量化的原因与目的"), w.told("purpose"))])


@part(public=True)
def audience(w: Writer) -> None:
    w.fields(
        [
            (Text("Audience", "目标受众与应用场景"), w.told("audience")),
            (Text("Intended use", "预期用途"), w.told("intended_use")),
        ]
    )


@part(public=True)
def references(w: Writer) -> None:
    ipcc = Text(
        "IPCC, Climate Change 2021: The Physical Science Basis. Sixth Assessment Report, Working Group I",
        "政府间气候变化专门委员会（IPCC）第六次评估报告第一工作组报告《气候变化 2021：自然科学基础》",
    )
    w.points([w.standard, ipcc, *(one.text for one in w.subject.said.references if not w.public)])
