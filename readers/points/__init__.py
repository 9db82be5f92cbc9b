"""Reads a survey's source points from SPS, a table or a GIS file. Start at point_files.py."""
