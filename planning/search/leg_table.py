"""A cache of the legs on a map that a search has needed so far, in a hash table that kernels can read.

The annealer's kernels cannot call the path finder. They take a leg that is not in the table to be straight, which never
overestimates its length. If an exchange with such a leg looks good, the kernel requests the leg with `want` and does
not make the exchange. `KnownLegs.fetch_wanted` then adds the leg, so that the exchange can be made if it is drawn
again.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stcvrp.planning.ground import Legs
from stcvrp.reference_solvers.jit import hot, inline
from stcvrp.schemas.array_types import Flags, Floats, Ints, Longs

#: The columns of `LegTable.ways`, which hold the fields of `Legs` with these names. Where ways are directed, four more
#: columns follow for the way back.
LENGTH, LEAVING, ARRIVING, BEND, BACK = range(5)
# The number of slots in a new table.
_FIRST_SLOTS = 2**12
# A table with this many slots or more is emptied when it fills up, to bound memory.
_MOST_SLOTS = 2**21
# The most legs that kernels can request between two calls of `fetch_wanted`.
_MOST_WANTED = 2_000


class LegTable(NamedTuple):
    """A hash table with linear probing. Its size is a power of two, or 0 if all legs are straight."""

    #: For each slot: 1 + (lower node << 32) + higher node, or 0 if the slot is free.
    keys: Longs
    #: For each slot: the leg from the lower node to the higher.
    ways: Floats
    #: The legs that kernels have requested: their count, and then the two nodes of each.
    wanted: Ints


def _new_table(slots: int, columns: int) -> LegTable:
    return LegTable(np.zeros(slots, np.int64), np.zeros((slots, columns)), np.zeros(1 + 2 * _MOST_WANTED, np.int32))


class KnownLegs:
    """Wraps a function like `Terrain.legs`, and caches its results in `table`.

    With `straight` there is no map, and nothing is cached. It is not thread-safe, so each worker has its own.
    """

    def __init__(self, legs: Callable[[Ints, Ints], Legs], straight: bool, directed: bool = False) -> None:
        self._legs, self._straight, self._directed, self._count = legs, straight, directed, 0
        self.table = _new_table(0 if straight else _FIRST_SLOTS, BACK * (1 + directed))

    def __call__(self, a: Ints, b: Ints) -> Legs:
        if self._straight:
            return self._legs(a, b)
        keys = 1 + (np.minimum(a, b).astype(np.int64) << 32) + np.maximum(a, b)
        self._make_room(len(keys))
        slots, new = np.zeros(len(keys), np.int32), np.zeros(len(keys), np.bool_)
        _claim(self.table, keys, slots, new)
        if new.any():
            low, high = np.minimum(a, b)[new], np.maximum(a, b)[new]
            back = self._legs(high, low) if self._directed else ()
            self.table.ways[slots[new]] = np.column_stack([*self._legs(low, high), *back])
            self._count += int(new.sum())
        ways = self.table.ways[slots].T
        there = Legs(*ways[:BACK])
        return there.unless(a > b, Legs(*ways[BACK:]) if self._directed else there.backwards())

    def fetch_wanted(self) -> int:
        """Adds the legs that kernels have requested to the table, and returns the number of requests."""
        wanted = self.table.wanted
        count, wanted[0] = int(wanted[0]), 0
        if count:
            self(wanted[1 : 2 * count : 2].copy(), wanted[2 : 2 * count + 1 : 2].copy())
        return count

    def _make_room(self, more: int) -> None:
        """Replaces the table, if need be, so that it is at most half full after `more` legs are added."""
        old = self.table
        if 2 * (self._count + more) <= len(old.keys):
            return
        kept = np.flatnonzero(old.keys) if len(old.keys) < _MOST_SLOTS else np.zeros(0, np.int64)
        self.table, self._count = _new_table(1 << (2 * (len(kept) + more)).bit_length(), old.ways.shape[1]), len(kept)
        slots = np.zeros(len(kept), np.int32)
        _claim(self.table, old.keys[kept], slots, np.zeros(len(kept), np.bool_))
        self.table.ways[slots] = old.ways[kept]


@inline
def _slot_for(table: LegTable, key: int) -> int:
    """The slot that holds a key, or else the free slot where it belongs. The table is never full, so there is one."""
    last = len(table.keys) - 1
    slot = ((key >> 32) * 0x9E3779B1 + (key & 0xFFFFFFFF) * 0x85EBCA6B) >> 11 & last
    while table.keys[slot] != 0 and table.keys[slot] != key:
        slot = (slot + 1) & last
    return slot


@hot
def _claim(table: LegTable, keys: Longs, slots: Ints, new: Flags) -> None:
    """Inserts the keys, and writes each one's slot to `slots` and whether it was absent to `new`.

    The caller must then fill in `table.ways` for the new slots.
    """
    for i in range(len(keys)):
        slots[i] = _slot_for(table, keys[i])
        new[i] = table.keys[slots[i]] == 0
        table.keys[slots[i]] = keys[i]


@inline
def slot_of(table: LegTable, a: int, b: int) -> int:
    """The slot of the leg between two nodes, or -1 if it is not in the table. The table's size must not be 0."""
    slot = _slot_for(table, 1 + (min(a, b) << 32) + max(a, b))
    return slot if table.keys[slot] != 0 else -1


@inline
def want(table: LegTable, a: int, b: int) -> None:
    """Requests the leg between two nodes. The request is dropped if the list of requests is full."""
    count = table.wanted[0]
    if count < _MOST_WANTED:
        table.wanted[2 * count + 1] = a
        table.wanted[2 * count + 2] = b
        table.wanted[0] = count + 1
