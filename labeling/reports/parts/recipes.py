"""The bills of materials that were frozen with a result, and the parts made in the plant."""

from carbonline.labeling.reports.parts.inventory import unit_name
from carbonline.labeling.reports.recipes import BOOKED, CALCULATED, bill_lines, path_text
from carbonline.labeling.reports.writer import ITEM, NONE, SHARE, UNIT, Cell, Writer, amount, exact, part
from carbonline.models.periods import Period
from carbonline.models.recipes.bills import BillLine
from carbonline.models.rounding import display, percent
from carbonline.models.text import Text


@part()
def bills(w: Writer) -> None:
    lines = list(bill_lines(w.subject))
    if not lines:
        return
    w.say(
        "A line of a bill of materials gives use = good output × quantity × (1 + loss). It counts until the month in"
        " which its item is first booked. From then on the bookings count, unless the line is marked to count always.",
        "按物料清单计算的用量 = 合格品产量 × 单位用量 ×（1 + 损耗率）。各项目自首次有实际用量记录的月份起采用记录值，"
        "注明“始终按清单”的项目除外。",
    )

    def row(maker: str, days: Period, line: BillLine) -> list[Cell]:
        item = w.plant.own_name(line.item)
        name = w.plant.parts[item].title(w.lang) if item in w.plant.parts else w.item(item)
        parent = (
            maker
            if line.product == maker
            else w.t(f"{maker} (family {line.product})", f"{maker}（系列 {line.product}）")
        )
        figures = exact(line.quantity), unit_name(w, line.unit), percent(line.loss) if line.loss else NONE
        return [parent, name, *figures, str(days), _role(w, maker, line)]

    header = [Text("For", "父项"), ITEM, Text("Quantity", "单位用量"), UNIT, Text("Loss", "损耗率")]
    frozen = Text("Bills of materials, as frozen with the declaration", "随声明锁定的物料清单")
    w.table(
        frozen if w.subject.declaration else Text("Bills of materials", "物料清单"),
        [*header, Text("In force", "适用期间"), Text("What counts", "计算依据")],
        (row(*one) for one in lines),
        numeric=[2, 4],
    )


def _role(w: Writer, maker: str, line: BillLine) -> Text:
    if line.always:
        return Text("The bill, always", "始终按清单")
    books, key = w.subject.books, w.plant.bills.input_of(line)
    shared = {one.process for one in w.result.lines if one.allocated and w.plant.bills.key(one.flow, one.item) == key}
    shared |= {name for name, process in w.plant.processes.items() if maker in process.products}
    first = min([books.first_booked("product", maker, key), *(books.first_booked("process", p, key) for p in shared)])
    if first >= books.cut(w.result.period).stop:
        return Text("The bill", "按清单")
    if first <= books.cut(w.result.period).start:
        return Text("Bookings", "按记录")
    month = f"{books.day(first):%Y-%m}"
    return Text(f"Bookings from {month}", f"{month} 起按记录")


@part()
def own_parts(w: Writer) -> None:
    if not w.result.parts:
        return
    w.say(
        "These parts are made in the plant. Each brings its burdens over its own output, and its inputs are listed with"
        " the product's, in their own stages. A part's figure includes those of the parts inside it.",
        "下列自制件由本厂生产，按其单位产量的排放量计入；其输入按所属阶段与本产品的输入合并列示。"
        "自制件的数值已包含其下级自制件。",
    )
    w.table(
        Text("Parts made in the plant", "自制件"),
        [
            Text("Part", "自制件"),
            Text("Used", "用量"),
            Text("Made", "产量"),
            UNIT,
            Text("Period", "期间"),
            w.unit,
            SHARE,
        ],
        (
            (
                path_text(w.plant, use.path),
                f"{amount(use.quantity)}\n{w.words(CALCULATED if use.calculated else BOOKED)}",
                amount(use.made),
                unit_name(w, use.unit),
                str(use.period),
                display(use.value),
                w.share(use.value),
            )
            for use in w.result.parts
        ),
        numeric=[1, 2, 5, 6],
    )
