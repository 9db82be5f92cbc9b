"""Compiled EDSSC for other people's searches. Nothing here trusts its input."""
