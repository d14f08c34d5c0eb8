"""Readings that are dated on arrival, in a session that ends with its connection.

EMQX queues QoS 0 messages for a session that it keeps. Dated on arrival, hours of them would be a jump within a second.
"""

import time

from carbonline.models.plant import Plant
from carbonline.models.plant.mqtt import Mqtt
from carbonline.models.text import Text
from carbonline.streams.mqtt.session import BrokerDown, Credentials, Message, Session, live_client_id_of

RETRY_S = 5.0


class Live:
    """Its failures are its own, so that a broker which refuses a second client does not hold up the first."""

    def __init__(self) -> None:
        self.session: Session | None = None
        self.problem: Text | None = None
        self._wanted: dict[str, int] = {}
        self._next_try = 0.0

    def keep_up(self, plant: Plant, config: Mqtt) -> None:
        if (wanted := config.live_subscriptions) != self._wanted or (self.session and self.session.fell_behind):
            self.close()
            self._wanted, self.problem, self._next_try = wanted, None, 0.0
        if self.session or not wanted or time.monotonic() < self._next_try:
            return
        try:
            self.session = Session(config, live_client_id_of(plant), Credentials.of(plant.id), persistent=False)
            self.session.subscribe(wanted)
            self.problem = self.session.shortfall(wanted)
        except BrokerDown as down:
            self._fail(down.text.at(live_client_id_of(plant)))

    def receive(self) -> list[Message]:
        try:
            messages = self.session.receive(0) if self.session else []
        except BrokerDown as down:
            self._fail(down.text)
            return []
        if self.session:
            self.session.acknowledge(messages)  # a broker may raise their QoS
        return messages

    def close(self) -> None:
        if self.session:
            self.session.close()
        self.session = None

    def _fail(self, problem: Text) -> None:
        self.close()
        self.problem, self._next_try = problem, time.monotonic() + RETRY_S
