"""The colour that each vehicle has in every plot and map file."""

import colorsys


def vehicle_colour(index: int) -> str:
    """Any number of colours, with neighbours far apart in hue. None is red, which marks violations."""
    hue = 0.07 + (0.62 + index * 0.381966) % 1 * 0.8
    red, green, blue = colorsys.hls_to_rgb(hue, (0.4, 0.52, 0.3)[index % 3], 0.72)
    return f"#{round(red * 255):02x}{round(green * 255):02x}{round(blue * 255):02x}"
