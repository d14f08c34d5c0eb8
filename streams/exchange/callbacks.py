"""Fill the buyers' outbox, and deliver it as alerts are delivered: at least once, from any number of processes."""

import logging
from datetime import timedelta
from threading import Event
from typing import Any

from carbonline.labeling import validity
from carbonline.labeling.exchange import offers, protocol, requests
from carbonline.labeling.exchange.buyers import troubles
from carbonline.store import buyer_messages, buyers, deliveries, findings, plants
from carbonline.store.buyer_messages import Due
from carbonline.store.buyers import Buyer
from carbonline.store.database import Database
from carbonline.streams.alerts.courier import Undelivered
from carbonline.streams.alerts.dispatch import GIVE_UP_AFTER
from carbonline.streams.alerts.follow_up import FAILING_AFTER
from carbonline.streams.alerts.lanes import LEASE, Lanes, retry_wait
from carbonline.streams.exchange.client import PactClient

log = logging.getLogger(__name__)

_IDS_IN_A_NOTICE = 100


def prepare(database: Database, stop: Event) -> None:
    """Offer what is new, and queue what buyers have not been told. All is derived from the state, so none is missed."""
    with database.connection() as conn:
        every, plant_ids = buyers.all_buyers(conn), list(plants.all_plants(conn))
    for plant_id in {buyer.plant_id for buyer in every}:
        while offers.publish(database, plant_id) and not stop.is_set():
            pass
    for buyer in every:
        with database.transaction() as conn:
            requests.settle(conn, buyer)
            news = buyer_messages.take_news(conn, buyer) if buyer.callback else []
            for at in range(0, len(news), _IDS_IN_A_NOTICE):
                buyer_messages.queue(conn, buyer.plant_id, buyer.name, footprints=news[at : at + _IDS_IN_A_NOTICE])
    with database.connection() as conn:
        for plant_id in plant_ids:
            findings.sync(conn, plant_id, "buyers", troubles(conn, plant_id, FAILING_AFTER))


class Callbacks:
    def __init__(self, database: Database, stop: Event) -> None:
        self._database, self._stop, self._lanes = database, stop, Lanes("buyers", stop)

    def step(self) -> None:
        """Decide new requests, and start serving each buyer that has a message due."""
        self._lanes.raise_bugs()
        with self._database.connection() as conn:
            has_requests = buyer_messages.has_new_requests(conn)
        if has_requests:
            prepare(self._database, self._stop)
        with self._database.connection() as conn:
            for plant_id, name in buyer_messages.due(conn):
                self._lanes.serve(plant_id, name, self._deliver_one)

    def join(self) -> None:
        self._lanes.join()

    def _deliver_one(self, plant_id: str, name: str) -> bool:
        """False where the buyer has nothing that this process can do now."""
        destination, pause_s = f"buyer/{plant_id}/{name}", 0.0
        with self._database.connection() as conn:
            if not deliveries.take_turn(conn, destination, LEASE):
                return False
            due, buyer = buyer_messages.due(conn).get((plant_id, name)), buyers.find(conn, plant_id, name)
        if due and buyer:
            pause_s = self._attempt(buyer, due)
        with self._database.connection() as conn:
            deliveries.end_turn(conn, destination, timedelta(seconds=pause_s))
        return due is not None

    def _attempt(self, buyer: Buyer, due: Due) -> float:
        """Returns the seconds for which the buyer is left alone."""
        try:
            if buyer.callback is None:
                return 0
            with PactClient(buyer.callback) as client:
                # The event is made only once the buyer answers, so that it says what holds now.
                client.log_in()
                if (event := _event(self._database, buyer, due)) is None:
                    return 0
                client.send(event)
        except Undelivered as error:
            retry_in = retry_wait(due.attempts) if due.age < GIVE_UP_AFTER else None
            log.warning("a message to %s %s: %s", buyer.name, "will be retried" if retry_in else "is given up", error)
            with self._database.connection() as conn:
                buyer_messages.mark_failed(conn, due, error.text, retry_in)
            return max(error.pause_s, 1)
        with self._database.connection() as conn:
            buyer_messages.end(conn, due, "sent")
        return 0


def _event(database: Database, buyer: Buyer, due: Due) -> dict[str, Any] | None:
    """None where nothing is left to say. The message is then dropped, and its request is open again."""
    with database.connection() as conn:
        plant = plants.get_plant(conn, buyer.plant_id)
        offered = buyers.footprints(conn, plant.id, buyer.products)
        request = buyer_messages.requests(conn, plant.id, number=due.request)[0] if due.request else None
    data: dict[str, Any] = {"requestEventId": request.event_id} if request else {}
    if request is None:
        kind, content = (
            protocol.PUBLISHED,
            [one.content["id"] for one in offered if one.content["id"] in due.footprints],
        )
        data["pfIds"] = content
    elif request.reason:
        kind, content = protocol.REJECTED, [request.reason]
        data["error"] = {"code": "NotFound", "message": request.reason}
    else:
        # As for a label, an end that nobody has noticed yet must not go out as valid.
        for product in {one.product for one in requests.answer_to(request, offered)} & plant.products.keys():
            with database.transaction() as conn:
                validity.recheck(conn, plant, product)
        with database.connection() as conn:
            offered = buyers.footprints(conn, plant.id, buyer.products)
        kind, content = protocol.FULFILLED, [one.content for one in requests.answer_to(request, offered)]
        data["pfs"] = content
    if content:
        source = plant.site.public_url or f"urn:carbonline:plant:{plant.id}"
        return protocol.event_of(kind, event_id=due.event_id, source=source, data=data)
    with database.transaction() as conn:
        buyer_messages.end(conn, due, "dropped")
        if request:
            buyer_messages.decide(conn, plant.id, request.number, "new")
    return None
