"""What a gate returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

# `failed` refuses a declaration. `unmet` is only reported, or costs only the low-carbon verdict.
State = Literal["met", "failed", "reservation", "not_made", "unmet"]
Fact = TypeVar("Fact", covariant=True)
F = TypeVar("F")


@dataclass(frozen=True)
class Outcome(Generic[Fact]):
    code: str
    clause: str | None  # of the rule's standard; None where the gate is ours
    state: State
    facts: tuple[Fact, ...]  # named tuples: the faults, or else what was found
    made: bool = True


def judged(code: str, clause: str | None, faults: Iterable[F], found: F, *, otherwise: State = "failed") -> Outcome[F]:
    listed = tuple(faults)
    return Outcome(code, clause, otherwise, listed) if listed else Outcome(code, clause, "met", (found,))


def not_made(code: str, clause: str | None, why: F, *, reservation: bool = False) -> Outcome[F]:
    return Outcome(code, clause, "reservation" if reservation else "not_made", (why,), made=False)
