"""Searches for the routes with the earliest expected finish. plan_search.py runs the stages, and is the place to start.

A candidate is a set of routes, and a trial scores a candidate by simulated runs. A position is the share of the
search's time or iteration limit that has been used, from 0 to 1 (see `Budget`), and each stage is told the position at
which to end. Work of every kind is counted in iterations, so that a search with only an iteration limit does not depend
on the clock.
"""
