"""The routes that the annealer starts from."""

import numpy as np

from .routes import Routes, routes_of
from .stages import Stages
from .tour import split


def first_routes(stages: Stages) -> Routes:
    p = stages.p
    routes = routes_of(p, split(p, np.arange(1, p.tasks + 1, dtype=np.int32)))
    stages.time(routes.next)
    return routes
