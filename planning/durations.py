"""Lengths of time as a crew says them."""

_SECONDS_SHOWN_BELOW = 600  # seconds


def hours_and_minutes(seconds: float) -> str:
    """A duration as text, such as "2 h 04 min" or "35 min", or "4 min 10 s" if it is under ten minutes."""
    if round(seconds) < _SECONDS_SHOWN_BELOW:
        minutes, rest = divmod(round(seconds), 60)
        return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"
