"""A short run of the installed commands, for any system: python .ci/smoke.py."""

import subprocess
import sysconfig
import tempfile
from pathlib import Path

COMMANDS = """\
stcvrp export --suite tiny --solutions -o tiny
stcvrp-verify tiny/solutions
stcvrp-gen grid --tasks 60 --vehicles 5 --max-distance 300 -o instance.json
stcvrp solve instance.json --time-limit 2 --workers 2 --quiet -o solution.json
stcvrp-verify solution.json --plot solution.png
stcvrp timetable solution.json -o sheets.csv
stcvrp solve G6_2k_30d --solver milp --time-limit 5 --quiet -o milp.json
stcvrp bench G6_2k_30d --solver ga --time-limit 1 -o campaign
"""

with tempfile.TemporaryDirectory() as folder:
    for line in COMMANDS.splitlines():
        print(">", line, flush=True)
        program, *arguments = line.split()
        subprocess.run([Path(sysconfig.get_path("scripts"), program), *arguments], cwd=folder, check=True)
