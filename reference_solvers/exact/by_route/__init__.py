"""The search by route: branch, cut and price over routes that never wait, with exact timing of what is left.

`tree` chooses horizons, and `node` closes one node under a horizon: it shows that the node holds no better solution.
The dual values for that come from column generation (`relaxation`, over `master` and `pricing`), helped by `cuts` and
`branching`. `leaf` derives the proof from the duals, through `pricing`, `listing`, `partitions` and `schedules`.
`replay` writes and checks certificates. The covering bound uses the same column generation.
"""
