"""Compiled EDSSC for other people's searches."""
