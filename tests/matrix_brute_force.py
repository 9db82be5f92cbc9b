"""Slow and obvious versions of the product's algorithms, for instances with matrices. They share no code with it."""

import math
from itertools import combinations, pairwise, permutations, product

import brute_force


def tables(instance):
    """The travel times, the service times and the gaps, all by node."""
    nodes, xy = range(instance.num_tasks + 1), [instance.depot, *(instance.tasks or ())]
    travel = instance.travel_times or [[brute_force.metres(a, b) / instance.speed for b in xy] for a in xy]
    service = [0, *(instance.service_times or [instance.service_time] * instance.num_tasks)]
    gaps = instance.gaps or [
        [brute_force.gap(instance.separation, brute_force.metres(xy[a], xy[b]) if a and b else 0) for b in nodes]
        for a in nodes
    ]
    return travel, service, gaps


def pairs_apart(routes):
    return [(a, b) for one, other in combinations(routes, 2) for a in one for b in other]


def close_pairs(instance, routes, starts):
    gaps, at = (
        tables(instance)[2],
        {t: s for row in zip(routes, starts, strict=True) for t, s in zip(*row, strict=True)},
    )
    return {
        (min(a, b), max(a, b))
        for a, b in pairs_apart(routes)
        if not (at[b] - at[a] >= gaps[a][b] - 1e-6 or at[a] - at[b] >= gaps[b][a] - 1e-6)
    }


def makespan_in_order(instance, order, assigned):
    (travel, service, gaps), booked, last = tables(instance), [], {}
    for task, k in zip(order, assigned, strict=True):
        here, free = last.get(k, (0, 0.0))
        holds = [s + gaps[e][task] for e, m, s in booked if m != k and (gaps[e][task] or gaps[task][e])]
        booked.append((task, k, start := max([free + travel[here][task], *holds])))
        last[k] = task, start + service[task]
    return max(free + travel[here][0] for here, free in last.values())


def best_timing(instance, routes, under=math.inf):
    """Tries both ways round for every pair. It knows nothing of orders, so it finds circles of simultaneous starts."""
    travel, service, gaps = tables(instance)
    legs = [(a, b, service[a] + travel[a][b]) for route in routes for a, b in pairwise([0, *route])]
    pairs = [(a, b) for a, b in pairs_apart(routes) if gaps[a][b] or gaps[b][a]]

    def search(arcs, pairs, best):
        at = [0.0] * len(service)
        for _ in range(len(at) + 1):
            old = list(at)
            for a, b, lag in arcs:
                at[b] = max(at[b], at[a] + lag)
        makespan = max(at[route[-1]] + service[route[-1]] + travel[route[-1]][0] for route in routes)
        if at != old or makespan >= best:
            return best
        if not pairs:
            return makespan
        for a, b in (pairs[0], pairs[0][::-1]):
            best = search([*arcs, (a, b, gaps[a][b])], pairs[1:], best)
        return best

    return search(legs, pairs, under)


def optimum(instance):
    tasks, fleet, best = range(1, instance.num_tasks + 1), range(instance.vehicles), math.inf
    for share in (s for s in product(fleet, repeat=len(tasks)) if list(dict.fromkeys(s)) == list(fleet)):
        for routes in product(*(permutations(t for t in tasks if share[t - 1] == k) for k in fleet)):
            best = best_timing(instance, routes, best)
    return best
