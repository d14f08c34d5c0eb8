"""What a station shows between scans. It reads what is on record, and checks nothing itself."""

from collections.abc import Iterator

from carbonline.labeling.labels.issuing import undeclared
from carbonline.labeling.labels.orders import KINDS
from carbonline.labeling.station import packing
from carbonline.labeling.station.answers import Answer
from carbonline.labeling.station.setup import Setup
from carbonline.models.plant import Plant
from carbonline.models.rules.names import STATUSES
from carbonline.models.text import Text
from carbonline.store import checks, declarations, print_jobs, stations
from carbonline.store.database import Connection
from carbonline.store.packs import OpenPack

RECENT = 8
_MOST_STOPS = 3
_PAUSED, _ENDED = Text("Labels paused", "暂停贴标"), Text("Stop", "停止贴标")


def state_of(conn: Connection, plant: Plant, setup: Setup) -> dict[str, object]:
    recent = [Answer.restored(one) for one in stations.latest(conn, plant.id, setup.station, RECENT)]
    pack = packing.current(conn, plant.id, setup)
    # Where scans choose the product, one that is stopped holds up no other.
    products = (
        [setup.product] if setup.product else [name for name, one in plant.products.items() if one.serial_pattern]
    )
    stops = list(_stops(conn, plant, setup, products))[:_MOST_STOPS]
    return {
        "stop": stops[0] if stops and setup.product else None,
        "troubles": [*(stop["text"] for stop in stops if not setup.product), *_printer_troubles(conn, plant.id, setup)],
        "pack": pack_summary(pack),
        "recent": [answer.summary() for answer in recent],
    }


def pack_summary(pack: OpenPack | None) -> dict[str, object] | None:
    return pack and {"kind": KINDS[pack.kind], "product": pack.product, "count": len(pack.members)}


def _stops(conn: Connection, plant: Plant, setup: Setup, products: list[str]) -> Iterator[dict[str, object]]:
    latest = declarations.states(conn, plant.id, setup.product, latest_only=True)
    states, pauses = {(one.product, one.rule): one for one in latest}, checks.paused(conn, plant.id)
    for product in products:
        rule = plant.rule_of(product, setup.rule if setup.product else None).id
        if (state := states.get((product, rule))) is None:
            if setup.product:
                yield {"tone": "bad", "word": _ENDED, "name": product, "text": undeclared(product, rule).text}
        elif state.status != "valid":
            text = Text(
                f"The declaration of {product} is {state.status} since {state.since}. It gets no label.",
                f"{product} 的声明自 {state.since} 起{STATUSES[state.status].zh}，不能签发标签。",
            )
            yield {"tone": "bad", "word": _ENDED, "name": product, "text": text}
        elif state.id in pauses:
            head = Text(f"Labels of {product} are paused.", f"{product} 的标签已暂停签发。")
            text = Text.join([head, *(reason.title for reason in pauses[state.id].reasons[:1])])
            yield {"tone": "held", "word": _PAUSED, "name": product, "text": text}


def _printer_troubles(conn: Connection, plant_id: str, setup: Setup) -> Iterator[Text]:
    counts = print_jobs.open_counts(conn, plant_id)
    for name in dict.fromkeys(filter(None, (setup.printer, setup.pack_printer))):
        own = counts.get(name, {})
        if (waiting := own.get("queued")) and (job := print_jobs.next_for(conn, plant_id, name)) and job.reason:
            yield Text.join([job.reason, Text(f"Labels waiting: {waiting}.", f"{waiting} 张标签在排队。")]).at(name)
        if unsettled := own.get("unknown", 0) + own.get("refused", 0):
            yield Text(
                f"Labels that may not have printed: {unsettled}. Resend or dismiss them on the Labels page.",
                f"有 {unsettled} 张标签可能未打印，请到“标签”页面重发或关闭。",
            ).at(name)
