"""Open country: the obstacles and barriers in it, and the shortest ways round them."""
