"""Polygons that trucks drive round."""
