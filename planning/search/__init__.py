"""Searches for the routes with the earliest expected finish."""
