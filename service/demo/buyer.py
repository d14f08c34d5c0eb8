"""An example buyer of polysilicon. Its own PACT server is a stand-in, which takes every message and keeps none."""

import json
import os
from typing import Any

from fastapi import APIRouter, FastAPI, Response

from carbonline.labeling.exchange import buyers, hosting, protocol
from carbonline.models.partners import Partner
from carbonline.models.text import Text
from carbonline.service.demo.seeding import ACTOR
from carbonline.store import tokens
from carbonline.store.database import Database

PLANT, NAME = "silicon", "example-wafers"
SECRET_ENV = "CARBONLINE_PACT_DEMO"


def add_buyer(app: FastAPI, database: Database, address: str) -> Text:
    """One of its requests is answered at once, and one waits for a person. Returns what to tell the visitor."""
    router = APIRouter(prefix="/demo/buyer", include_in_schema=False)
    router.add_api_route("/auth/token", lambda: {"access_token": "example"}, methods=["POST"])
    router.add_api_route("/3/events", lambda: Response(), methods=["POST"])
    app.include_router(router)

    with database.transaction() as conn:
        secret = os.environ[SECRET_ENV] = tokens.create(conn, PLANT, NAME, "exchange", ACTOR)
    own_server = Partner(f"{address}/demo/buyer", PLANT, SECRET_ENV)
    buyers.set_up(database, PLANT, NAME, ACTOR, callback=own_server)
    unknown = {"productId": ["urn:pact:example.com:buyer-id:10-4471"], "comment": "示例：请提供贵司棒状硅的碳足迹。"}
    requests: list[dict[str, Any]] = [{"geography": ["CN"]}, unknown]
    for number, asked in enumerate(requests):
        event = protocol.event_of(protocol.REQUESTED, event_id=str(number), source=own_server.address, data=asked)
        hosting.take_event(hosting.admit(database, secret), json.dumps(event).encode())
    return Text(
        f"Example Silicon has a buyer, under More › Buyers. Its PACT client id is {NAME}, and its secret {secret}",
        f"示例硅材料有一个采购方，见“更多 › 采购方”。其 PACT client id 为 {NAME}，密钥为 {secret}",
    )
