"""Describes the machine, for solution files and benchmark tables."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path


def hardware() -> str:
    """The processor and its core count, such as "AMD EPYC, 2 cores"."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if match := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            processor = match[1].strip()
    return f"{processor}, {os.cpu_count()} cores"
