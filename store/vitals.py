"""Version 0.1's names for `data_flow`."""

from carbonline.store.data_flow import Backlog as Waiting
from carbonline.store.data_flow import Freshness, freshness, ping
from carbonline.store.data_flow import backlog as waiting

__all__ = ["Freshness", "Waiting", "freshness", "ping", "waiting"]
