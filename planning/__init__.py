"""The survey planner: forecasts and plans under field conditions, fleet sizing, run sheets and map exports.

A task is a source point, a vehicle is a vibroseis truck, and a task's service is its sweep. Node 0 is the depot, and
node i is task i. A leg is the path between two nodes, round any obstacles. A move is a truck's drive along a leg, with
its turns: the move-up to its next source point, or the drive home. A replan is a plan for the rest of a survey that is
partly done. docs/plans.md is the reference.
"""
