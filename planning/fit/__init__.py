"""Estimates a crew's conditions from its log. docs/fitting.md has the method.

log_cycles.py turns the log into moves with their times. held_starts.py finds the starts that the rule held back, for
which arrivals.py draws when the truck got there. move_model.py is the forecast's model of a move as a distribution, and
estimate.py maximises its likelihood. fitting.py puts those together.
"""
