"""Keeps PROJ from downloading grids, unless the user asks for that."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

#: The environment variable that allows downloads when it is 1. PROJ's own, PROJ_NETWORK, does not count as asking,
#: since some installers set it for the user.
ALLOW_NETWORK = "STCVRP_PROJ_NETWORK"


def network_allowed() -> bool:
    return os.environ.get(ALLOW_NETWORK, "").strip().lower() in ("1", "on", "true", "yes")


@contextmanager
def proj_network() -> Iterator[None]:
    """Turns PROJ's network on or off for the block, and then restores the setting of the program that called us.

    Every Transformer is made and used inside such a block.
    """
    from pyproj import network

    before = network.is_network_enabled()  # type: ignore[attr-defined]
    network.set_network_enabled(network_allowed())  # type: ignore[attr-defined]
    try:
        yield
    finally:
        network.set_network_enabled(before)  # type: ignore[attr-defined]
