"""Real surveys' files: source points and rule tables in, run sheets and GeoJSON out."""
