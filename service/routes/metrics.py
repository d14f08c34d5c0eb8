"""Prometheus metrics: this process's own, and those of the token's plant."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily

from carbonline.service.access import Viewer
from carbonline.service.web import Db
from carbonline.store import data_flow
from carbonline.store.database import Connection
from carbonline.streams.metrics import REGISTRY

router = APIRouter(tags=["health"])


class _Collected(NamedTuple):
    metrics: list[Metric]

    def collect(self) -> list[Metric]:
        return self.metrics


@router.get("/metrics", response_class=Response)
def metrics(request: Request, database: Db, token: Viewer) -> Response:
    """Lag, rates, quarantine and freshness, in Prometheus's text format."""
    with database.connection() as conn:
        found = [*_of_process(token.plant_id), *_of_plant(conn, token.plant_id)]
    if progress := getattr(request.app.state, "progress", None):
        lag = {(topic, str(number)): messages for (topic, number), messages in progress.lag.items()}
        found.append(_gauge("kafka_lag_messages", "Messages that are not stored yet.", ["topic", "partition"], lag))
    return Response(generate_latest(_Collected(found)), media_type=CONTENT_TYPE_PLAIN_0_0_4)


def _of_process(plant_id: str) -> Iterator[Metric]:
    for metric in REGISTRY.collect():
        visible = (sample for sample in metric.samples if sample.labels.get("plant", "") in ("", plant_id))
        metric.samples = [sample for sample in visible if not sample.name.endswith("_created")]
        yield metric


def _of_plant(conn: Connection, plant_id: str) -> Iterator[Metric]:
    backlogs, sources = data_flow.backlog(conn, plant_id), data_flow.freshness(conn, plant_id)
    yield _gauge(
        "quarantine_open",
        "Events in the quarantine. The plant is empty where it is unknown.",
        ["plant"],
        {(plant_id,): backlogs.quarantined, ("",): backlogs.quarantined_without_plant},
    )
    yield _gauge(
        "check_lag_seconds",
        "The age of the oldest change that footprints and validity do not reflect yet.",
        ["plant"],
        {(plant_id,): backlogs.unchecked_s},
    )
    yield _gauge(
        "source_event_age_seconds",
        "The age of a source's newest event, by the event's own time.",
        ["plant", "source"],
        {(plant_id, found.source): found.event_age_s for found in sources},
    )
    yield _gauge(
        "source_silent_seconds",
        "The time since a new event of a source was last stored.",
        ["plant", "source"],
        {(plant_id, found.source): found.silent_s for found in sources},
    )


def _gauge(name: str, meaning: str, labels: list[str], values: Mapping[Any, float]) -> Metric:
    gauge = GaugeMetricFamily(f"carbonline_{name}", meaning, labels=labels)
    for label_values, value in values.items():
        gauge.add_metric(label_values, value)
    return gauge
