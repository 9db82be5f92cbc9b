"""The sizes that the searches and their certificates keep to."""

MAX_TASKS = 100
#: The search by time has a table with an entry for every five tasks in a row, which takes 1.5 GB at this size.
MAX_TASKS_BY_TIME = 45
#: Up to this size it has a table with a row for every set of tasks instead, which takes 0.8 GB.
MAX_TASKS_BY_SETS = 22
#: The search for instances with matrices has a table with an entry for every set of tasks and of last tasks.
MAX_TASKS_WITH_MATRICES = 12
#: Release 1.0.0 proved instances of up to this size, and wrote no certificates.
MAX_TASKS_WITHOUT_CERTIFICATE = 26

# Together, these three keep every sum of prizes within 64 bits.
MAX_CUTS = 192  # cuts with a penalty at one node
MAX_DEPTH = 100  # branches above one node
MAX_DUAL = 10**9  # the magnitude of a prize, a weight or a penalty
