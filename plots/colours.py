"""The colour that each vehicle has in every plot and map file."""

import colorsys

#: The highest relative luminance of a vehicle's colour. It gives a contrast ratio of 3.5 against white.
_MAX_LUMINANCE = 0.25


def vehicle_colour(index: int) -> str:
    """The colour, as "#rrggbb", of the vehicle with this index, counted from 0.

    Each index moves the hue on by the golden angle, so consecutive vehicles look very different. The hues leave out
    red, which marks violations, and each colour is darkened until it shows on white.
    """
    hue, lightness = 0.07 + (0.62 + index * 0.381966) % 1 * 0.8, (0.4, 0.52, 0.3)[index % 3]
    while _luminance(*(rgb := colorsys.hls_to_rgb(hue, lightness, 0.72))) > _MAX_LUMINANCE:
        lightness -= 0.01
    return "#" + "".join(f"{round(part * 255):02x}" for part in rgb)


def _luminance(red: float, green: float, blue: float) -> float:
    """The approximate relative luminance of an sRGB colour, from 0 for black to 1 for white."""
    return float(0.2126 * red**2.2 + 0.7152 * green**2.2 + 0.0722 * blue**2.2)
