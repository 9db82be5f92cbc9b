"""The ways round obstacles that a search has met so far, in a hash table that kernels can read.

A kernel takes a leg that is not in it for a straight one, which can only be too short. If a move with such a leg
looks good, the kernel asks for the leg and does not make the move. It can when it draws that move again.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles import Legs
from stcvrp.reference_solvers.jit import hot, inline
from stcvrp.schemas.array_types import Flags, Floats, Ints, Longs

LENGTH, BEND, LEAVING, ARRIVING = range(4)
_FIRST_SLOTS = 2**12
_MOST_SLOTS = 2**21
_MOST_WANTED = 2_000


class LegTable(NamedTuple):
    #: By slot: the leg's nodes in one number, or 0 if the slot is free, and its way from the lower node. There are
    #: no slots if all legs are straight.
    keys: Longs
    ways: Floats
    #: A count, then that many pairs of nodes.
    wanted: Ints


def _new_table(slots: int) -> LegTable:
    return LegTable(np.zeros(slots, np.int64), np.zeros((slots, 4)), np.zeros(1 + 2 * _MOST_WANTED, np.int32))


class KnownLegs:
    """Answers like `legs`, but asks it for each leg only once. Each worker needs its own."""

    def __init__(self, legs: Callable[[Ints, Ints], Legs], straight: bool) -> None:
        self._legs, self._straight, self._count = legs, straight, 0
        self.table = _new_table(0 if straight else _FIRST_SLOTS)

    def __call__(self, a: Ints, b: Ints) -> Legs:
        if self._straight:
            return self._legs(a, b)
        keys = 1 + (np.minimum(a, b).astype(np.int64) << 32) + np.maximum(a, b)
        self._make_room(len(keys))
        slots, new = np.zeros(len(keys), np.int32), np.zeros(len(keys), np.bool_)
        _claim(self.table, keys, slots, new)
        if new.any():
            found = self._legs(np.minimum(a, b)[new], np.maximum(a, b)[new])
            self.table.ways[slots[new]] = np.column_stack([found.length, found.bend, found.leaving, found.arriving])
            self._count += int(new.sum())
        length, bend, leaving, arriving = self.table.ways[slots].T
        back = a > b
        return Legs(
            length, np.where(back, opposite(arriving), leaving), np.where(back, opposite(leaving), arriving), bend
        )

    def fetch_wanted(self) -> int:
        """Finds the legs that a kernel has asked for, and returns how many they were."""
        wanted = self.table.wanted
        count, wanted[0] = int(wanted[0]), 0
        if count:
            self(wanted[1 : 2 * count : 2].copy(), wanted[2 : 2 * count + 1 : 2].copy())
        return count

    def _make_room(self, more: int) -> None:
        """Keeps the table at most half full. One that has grown very large starts afresh."""
        old = self.table
        if 2 * (self._count + more) <= len(old.keys):
            return
        kept = np.flatnonzero(old.keys) if len(old.keys) < _MOST_SLOTS else np.zeros(0, np.int64)
        self.table, self._count = _new_table(1 << (2 * (len(kept) + more)).bit_length()), len(kept)
        slots = np.zeros(len(kept), np.int32)
        _claim(self.table, old.keys[kept], slots, np.zeros(len(kept), np.bool_))
        self.table.ways[slots] = old.ways[kept]


def opposite(headings: Floats) -> Floats:
    return headings - np.copysign(np.pi, headings)


@inline
def _slot_for(table: LegTable, key: int) -> int:
    """The slot that holds a key, or the free one where it belongs."""
    last = len(table.keys) - 1
    slot = ((key >> 32) * 0x9E3779B1 + (key & 0xFFFFFFFF) * 0x85EBCA6B) >> 11 & last
    while table.keys[slot] != 0 and table.keys[slot] != key:
        slot = (slot + 1) & last
    return slot


@hot
def _claim(table: LegTable, keys: Longs, slots: Ints, new: Flags) -> None:
    for i in range(len(keys)):
        slots[i] = _slot_for(table, keys[i])
        new[i] = table.keys[slots[i]] == 0
        table.keys[slots[i]] = keys[i]


@inline
def slot_of(table: LegTable, a: int, b: int) -> int:
    """The slot of the leg between two nodes, or -1. The table must have slots."""
    slot = _slot_for(table, 1 + (min(a, b) << 32) + max(a, b))
    return slot if table.keys[slot] != 0 else -1


@inline
def want(table: LegTable, a: int, b: int) -> None:
    count = table.wanted[0]
    if count < _MOST_WANTED:
        table.wanted[2 * count + 1] = a
        table.wanted[2 * count + 2] = b
        table.wanted[0] = count + 1
