"""Reads the points, lines and polygons of GeoJSON, KML, GPX, shapefiles and GeoPackages, and accounts for all of them.

datasets.py finds the GIS files in what the user gave, and layers.py has each read by the module of its format. Every
shape becomes a `Part` (features.py), even one that is empty or malformed. A caller takes the kind that it wants with
`take` (accounts.py), and tells the user of the rest.

No link is followed, so reading a file opens no other file or URL, apart from its own companion files.
"""
