"""Reads road files into a directed network, and finds distances and paths on it.

road_files.py reads the lines of a GIS file, or through osm_reader.py of an OpenStreetMap extract, and tags.py says
which of them are driven and in which direction. Once a caller has put the lines into its metres, joining.py makes them
a `RoadNetwork` (network.py). `Stops` (stops.py) puts points on that, and measures and traces the drives between them.
sketch.py keeps an outline of the roads in an instance, for maps.

Memory grows with the number of segments plus the number of points, and never with the pairs of points.
"""
