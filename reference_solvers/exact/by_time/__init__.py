"""The search by time: dynamic programming over the order of the starts."""
