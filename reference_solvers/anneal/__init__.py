"""The annealer: simulated annealing over routes and start times. docs/anneal.md explains the method.

annealer.py has the entry points, and stages.py decides what runs when. There are three kinds of stage. Routing
(routing_stage.py, then routing.py) searches the routes. Packing (packing_stage.py, then packing.py) searches routes
with explicit start times, to fit the starts closely together. Ordering (ordering_stage.py, then ordering.py) searches
the order of starts, and times every move exactly. Instances with matrices have a fourth, in dispatching.py.
"""

from stcvrp.reference_solvers.anneal.annealer import search

__all__ = ["search"]
