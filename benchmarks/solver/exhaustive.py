"""Every subset and order of a small field's targets, over evenly spaced headings."""

import numpy as np

from benchmarks.solver.reference import dubins_length


def shortest_by_subset(xy, rho, headings):
    """Entry s is the shortest path from point 0 to point 1 through the targets whose bits s has."""
    angles = np.arange(headings) * 2 * np.pi / headings
    return cheapest_by_subset(xy, angles, lambda a, b: dubins_length(a, b, rho))


def cheapest_by_subset(xy, angles, leg_cost, entry=0, exit=0):
    """The same for any cost from pose to pose, and a cost for each heading at either end."""
    poses, headings = (
        [(x, y, angle) for x, y in xy.tolist() for angle in angles.tolist()],
        len(angles),
    )
    table = np.array([[leg_cost(a, b) for b in poses] for a in poses])
    table = table.reshape(len(xy), headings, len(xy), headings)
    targets = len(xy) - 2
    reached = np.full((1 << targets, len(xy), headings), np.inf)
    reached[0, 0] = entry
    shortest = np.empty(1 << targets)
    for subset in range(1 << targets):
        onward = (reached[subset, :, :, None, None] + table).min(axis=(0, 1))
        shortest[subset] = (onward[1] + exit).min()
        for target in range(targets):
            if not subset >> target & 1:
                reached[subset | 1 << target, target + 2] = onward[target + 2]
    return shortest


def best_within(shortest, rewards, budget, required=()):
    """The greatest reward and its least length, or None."""
    needed = sum(1 << point - 2 for point in required)
    options = [
        (sum(r for bit, r in enumerate(rewards[2:]) if subset >> bit & 1), -length)
        for subset, length in enumerate(shortest)
        if length <= budget and subset & needed == needed
    ]
    return (max(options)[0], -max(options)[1]) if options else None
