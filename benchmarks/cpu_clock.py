"""Import this before stcvrp, and time limits count CPU time, so that a busy machine takes nothing from a search."""

import os
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"
time.perf_counter = time.process_time
