"""Run sheets and map files."""
