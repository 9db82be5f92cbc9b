"""Reads the layers of GeoJSON, KML, GPX, shapefiles and GeoPackages, through pyogrio."""
