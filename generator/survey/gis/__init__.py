"""Source points from GeoJSON, KML, GPX, shapefiles and GeoPackages, through pyogrio."""
