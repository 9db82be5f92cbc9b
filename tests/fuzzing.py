"""Seeded mutations of a fixture, for testing that a reader ends in a result or an InputError."""

import random
import re
import time
from collections import Counter
from itertools import count

from stcvrp import InputError

TOKENS = [
    *b"0 -0 1 -1 2 007 +3 1.5 1,5 .5 5. 1e3 1e308 1e999 -1e999 1e-320 nan inf -inf 1_0 0x1F".split(),
    *b"2147483648 9223372036854775808 : ; , = # - . \" ' [ ] { } ( ) [] \\ / % * null true EOF".split(),
    *(
        text.encode()
        for text in ("", " ", "\t", "\r", "\n", "\0", "\ufeff", "\xa0", "\u2028", "é", "²", "٣", "−1", "°")
    ),
    b"9" * 400,
    b"9" * 5000,
    b"a" * 5000,
    b" " * 5000,
    b"\xff",
]


def _edit(parts, spare, rng):
    """Drops, repeats, swaps, replaces or inserts a part, or cuts off the parts before or after one."""
    here, there = rng.randrange(len(parts)), rng.randrange(len(parts))
    action = rng.choice(["drop", "repeat", "swap", "replace", "insert"] * 3 + ["head", "tail"])
    if action == "drop":
        del parts[here]
    elif action == "repeat":
        parts.insert(there, parts[here])
    elif action == "swap":
        parts[here], parts[there] = parts[there], parts[here]
    elif action == "replace":
        parts[here] = spare
    elif action == "insert":
        parts.insert(here, spare)
    else:
        parts = parts[:here] if action == "head" else parts[here:]
    return b"".join(parts)


def mutate(data, rng, tokens=()):
    """`data` after one to four edits of a byte, a line or a token. `tokens` are a format's own words, as bytes."""
    for _ in range(rng.choice([1, 1, 1, 2, 2, 3, 4])):
        token = rng.choice(tokens if tokens and rng.random() < 0.4 else TOKENS)
        unit = rng.choice(["byte", "line", "token", "token"])
        if not data:
            data = token
        elif unit == "byte":
            data = _edit([data[i : i + 1] for i in range(len(data))], bytes([rng.randrange(256)]), rng)
        elif unit == "line":
            data = _edit(data.splitlines(keepends=True), token + b"\n", rng)
        else:
            data = _edit(re.findall(rb"[\w.+-]+|\s+|.", data), token, rng)
    return data


def fuzz(read, samples, folder, *, rounds=200, seconds=None, seed=0, tokens=(), wrap=bytes):
    """Calls read(path) on mutants of `samples`, {file name: bytes}, and counts "read" and "refused".

    Any error but InputError is raised, and its input stays in `folder`. `seconds` replaces `rounds` for a long
    run. `wrap` turns a mutant into the file's bytes, for a format that packs its text.
    """
    outcomes, began, names = Counter(), time.monotonic(), sorted(samples)
    for number in count() if seconds else range(rounds):
        if seconds and time.monotonic() - began > seconds:
            break
        name = names[number % len(names)]
        data = mutate(samples[name], random.Random(f"{seed} {number}"), tokens)
        (folder / name).write_bytes(wrap(data))
        try:
            read(folder / name)
            outcomes["read"] += 1
        except InputError:
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"mutant {number} of seed {seed}, kept as {folder / name}: {data[:2000]!r}")
            raise
    return outcomes
