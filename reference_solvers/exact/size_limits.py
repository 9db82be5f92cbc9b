"""The sizes that the searches and their certificates keep to."""

MAX_TASKS = 100
#: Its table has a cell for every set of tasks.
MAX_TASKS_BY_TIME = 22
#: Release 1.0.0 proved so many, and wrote no certificates.
MAX_TASKS_WITHOUT_CERTIFICATE = 26

#: Cuts with a penalty at one node, branches above it, and the size of a dual value. They keep sums within 64 bits.
MAX_CUTS = 192
MAX_DEPTH = 100
MAX_DUAL = 10**9
