"""The search by route: branch, cut and price over routes that never wait, with exact timing of what is left."""
