import os
import subprocess
import sys
from pathlib import Path

import pytest

CASES = 40


@pytest.mark.builds
def test_no_kernel_leaves_its_arrays_at_any_scale():
    """In a process of its own, since numba compiles its bounds checks in. Less optimising compiles sooner."""
    command = [sys.executable, Path(__file__).with_name("extreme_scales.py"), "0", str(CASES)]
    checking = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1"}
    done = subprocess.run(command, env=checking, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-200:] + done.stderr
    assert len(done.stdout.splitlines()) == CASES
