"""Version 0.1's names for `live_status`."""

from carbonline.store.live_status import LiveStatus as Pulse
from carbonline.store.live_status import live_status as pulse

__all__ = ["Pulse", "pulse"]
