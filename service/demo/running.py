"""`carbonline demo`: the whole service on the example plants, in a data folder that ends with it."""

import os
import socket
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from fastapi import APIRouter, FastAPI
from fastapi.responses import Response

from carbonline.models.text import Text
from carbonline.service.access import login_link
from carbonline.service.app import create_app
from carbonline.service.console import say
from carbonline.service.demo.buyer import add_buyer
from carbonline.service.demo.live import CHANGE_AGE, PLANT, PRODUCT, LivePlants
from carbonline.service.demo.polled_meter import polled_meter
from carbonline.service.demo.seeding import ACTOR, seed
from carbonline.service.demo.transport import open_transport
from carbonline.service.logs import structured_logs
from carbonline.service.pages.page_context import Managing
from carbonline.service.serving import address_of, serve
from carbonline.service.settings import Settings
from carbonline.service.wiring import open_database
from carbonline.store import tokens
from carbonline.store.database import Database
from carbonline.streams.loops import repeat

_TICK_S = 3
_WITH_KAFKA = Text(
    "Events flow through the bundled Kafka-protocol broker and a Faust worker.",
    "事件经由内置的 Kafka 协议消息代理和 Faust worker 处理。",
)
_WITHOUT_KAFKA = Text(
    "Running without Kafka: the bundled broker is not installed. It comes with the `demo` extra.",
    "本次运行未使用 Kafka：未安装内置的消息代理，安装 demo 可选依赖即可获得。",
)


def run_demo(listener: socket.socket) -> None:
    address = address_of(listener)
    with TemporaryDirectory(prefix="carbonline-demo-") as home:
        _own_settings(Path(home), address)
        say(Text(f"Setting up four example plants in {home} ...", f"正在 {home} 中建立四家示例工厂……"))
        with structured_logs(), open_database() as database:
            simulations = seed(database, address)
            with database.transaction() as conn:
                secrets = [tokens.create(conn, plant_id, "demo", "admin", ACTOR) for plant_id in simulations]
            with open_transport(database) as transport, polled_meter(database, simulations[PLANT]) as jobs:
                live = LivePlants(simulations, transport.send)
                app = create_app(database, Settings(kafka=transport.kafka))
                _add_banner(app, live, with_kafka=transport.kafka is not None)
                say(add_buyer(app, database, address))
                say(_WITH_KAFKA if transport.kafka else _WITHOUT_KAFKA)
                say(Text("Open this address. Ctrl-C stops the demo.", "请打开以下地址。按 Ctrl-C 结束演示。"))
                say(f"\n  {login_link(address, secrets, f'/products/{PRODUCT}')}\n")

                def flow(database: Database, settings: Settings, stop: Event) -> None:
                    repeat("example events", live.tick, stop, _TICK_S)

                serve(app, listener, more_jobs={"example events": flow, **jobs})


def _own_settings(home: Path, address: str) -> None:
    """The settings of a real installation must not lead example data into its database or broker."""
    for name in list(os.environ):
        if name.startswith("CARBONLINE_") and name != "CARBONLINE_LANG":
            del os.environ[name]
    os.environ.update(CARBONLINE_HOME=str(home), CARBONLINE_PAGES_URL=address, CARBONLINE_LOG_LEVEL="error")


def _add_banner(app: FastAPI, live: LivePlants, *, with_kafka: bool) -> None:
    router = APIRouter(include_in_schema=False)

    @router.post("/demo/change")
    def change(page: Managing) -> Response:
        live.change_process()
        return page.done(page.product_url(PRODUCT, plant=PLANT))

    app.include_router(router)
    facts = {"live": live, "with_kafka": with_kafka, "plant_id": PLANT, "product": PRODUCT, "days": CHANGE_AGE.days}
    app.state.banner = lambda page: page.fragment("demo/banner.html", **facts)
