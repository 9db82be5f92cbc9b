"""Reads users' own files: tables, workbooks, GIS files and survey points, with their coordinate systems."""
