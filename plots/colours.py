"""The colour that each vehicle has in every plot and map file."""

import colorsys

_MAX_LUMINANCE = 0.25  # relative luminance, which gives a contrast of 3.5 on white


def vehicle_colour(index: int) -> str:
    """Colours that show on white, with neighbours far apart in hue. None is red, which marks violations."""
    hue, lightness = 0.07 + (0.62 + index * 0.381966) % 1 * 0.8, (0.4, 0.52, 0.3)[index % 3]
    while _luminance(*(rgb := colorsys.hls_to_rgb(hue, lightness, 0.72))) > _MAX_LUMINANCE:
        lightness -= 0.01
    return "#" + "".join(f"{round(part * 255):02x}" for part in rgb)


def _luminance(red: float, green: float, blue: float) -> float:
    return float(0.2126 * red**2.2 + 0.7152 * green**2.2 + 0.0722 * blue**2.2)
