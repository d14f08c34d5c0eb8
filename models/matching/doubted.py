"""The runs of days on which an item is missing or set aside, each with what it is worth."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from carbonline.models.footprint.books import Days
from carbonline.models.matching.bookings import Flags
from carbonline.models.matching.confirmation import Confirmation
from carbonline.models.matching.coverage import State
from carbonline.models.matching.item_match import ItemMatch
from carbonline.models.matching.items import ItemKey
from carbonline.models.matching.matching import Matching
from carbonline.models.matching.scope import OUTPUT
from carbonline.models.periods import Period

Reason = Literal["missing", "awaited", "out_of_proportion", "without_output", "replaced"]


@dataclass(frozen=True)
class Doubted:
    key: ItemKey
    reason: Reason
    days: Period
    stake: float = 0  # kgCO2e per functional unit: what is assumed for it, or what believing it would add
    spacing_days: float = 1  # between the item's bookings

    def confirmed_to(self, last: date) -> Confirmation:
        item = self.key.item or (OUTPUT if self.key.flow == "output" else self.key.via or self.key.flow)
        return Confirmation(self.key.owner_kind, self.key.owner, item, self.days.start, min(self.days.end, last))


def output_key(maker: str) -> ItemKey:
    return ItemKey("product", maker, "output", OUTPUT, "", "")


def lacking_items(matching: Matching, days: Period, priced_over: Period) -> Iterator[list[Doubted]]:
    """For each item that has any, the gaps in which neither it nor a substitute is booked."""
    for match in matching.matches:
        if match.coverage.unbooked.any():
            lacking = matching.lacking(match)
            gaps = []
            for run in _runs(matching, match, lacking > 0, days):
                reason: Reason = "missing" if (match.coverage.state[run] == State.MISSING).any() else "awaited"
                gaps.append(_doubted(matching, match, reason, run, lacking, priced_over))
            yield from filter(None, [gaps])


def set_aside_items(matching: Matching, days: Period, priced_over: Period) -> Iterator[Doubted]:
    """Where the output is set aside, its items go with it unnamed."""
    scope = matching.scope
    for maker, aside in matching.output_aside.items():
        for index in np.flatnonzero(aside & scope.flags([days])).tolist():
            yield Doubted(output_key(maker), "out_of_proportion", scope.period_of(slice(index, index + 1)))
    for match in matching.matches:
        coverage = match.coverage
        if not coverage.aside.any():
            continue
        believed = matching.set_aside(match)
        for run in _runs(matching, match, coverage.aside | (coverage.state == State.SET_ASIDE), days):
            if coverage.aside[run].any() and not matching.doubted_output(match.item)[run].any():
                reason: Reason = "without_output" if coverage.lacks_output[run].any() else "out_of_proportion"
                yield _doubted(matching, match, reason, run, believed, priced_over)


def unbelieved(matching: Matching, days: Period, priced_over: Period) -> Iterator[Doubted]:
    """What is still assumed for an item that a smaller substitute has replaced."""
    for match in matching.matches:
        share = matching.assumed[match]
        if not match.is_new and (replaced := match.coverage.unbooked & (share > 0) & (share <= 0.5)).any():
            left = -match.price * match.rates.sum() * match.item.output * share * replaced
            yield from (
                _doubted(matching, match, "replaced", r, left, priced_over)
                for r in _runs(matching, match, replaced, days)
            )


def _runs(matching: Matching, match: ItemMatch, flags: Flags, within: Period) -> list[slice]:
    """Days with neither output nor a booking do not interrupt a run."""
    flags = flags & matching.scope.flags([within])
    eventful = np.flatnonzero(flags | (match.item.output > 0) | match.item.received.any(axis=0))
    edges = np.flatnonzero(np.diff(flags[eventful], prepend=False, append=False)).tolist()
    return [slice(int(eventful[a]), int(eventful[b - 1]) + 1) for a, b in zip(edges[::2], edges[1::2], strict=True)]


def _doubted(matching: Matching, match: ItemMatch, reason: Reason, run: slice, kgco2e: Days, period: Period) -> Doubted:
    within = np.zeros(len(kgco2e))
    within[run] = kgco2e[run]
    stake = matching.stake(match, within, period)
    return Doubted(match.item.key, reason, matching.scope.period_of(run), stake, match.pattern.spacing_days)
