"""The tuned constants of the default search."""

from typing import NamedTuple


class SearchParameters(NamedTuple):
    """The `parameters` of `solve`. Kernels read this tuple, so new values need no compiling.

    Temperatures and penalty scales are in typical legs of the route. The sampling loss is the share
    by which refinement has lately shortened the sampled stage's routes.
    """

    # Runs and their cooling. The continuous stage cools twice: to warm, then its best to cold.
    iterations_per_point: int = 300  # In the first run. Beyond 100 points it grows with them.
    growth: float = 0.2  # Each run is longer than the last by this fraction.
    warm_probability: float = 0.2  # That a run starts from the best tour so far, and not afresh.
    hot: float = 0.8  # The sampled stage's first temperature, in a fresh run.
    warm: float = 0.45  # The same, in a run that starts from a tour.
    cold: float = 0.13  # The sampled stage's last temperature.
    continuous_hot: float = 0.33
    continuous_warm: float = 0.13
    continuous_cold: float = 0.05
    least_continuous_share: float = 0.28  # The continuous stage's part of a run, with no loss.
    loss_factor: float = 18.0  # That part grows by this factor times the sampling loss.
    most_continuous_share: float = 0.8  # And no further than this.
    radius_loss: float = 0.06  # The least sampling loss to assume where there is a sensing radius.
    resampling_loss: float = 0.01  # Above this loss, each run turns the samples by a random angle.

    # The soft budget.
    penalty_scale: float = 3.0  # The excess over the budget at which a unit of length costs double.
    continuous_penalty_scale: float = 0.4  # The same, in the continuous stage.
    first_weight: float = 1.7  # At first, a run's expected reward is worth this many budgets.
    weight_step_share: float = 0.0035  # How fast the weight of reward adapts, in each iteration.
    infeasible_share: float = 0.47  # It adapts until the route is over the budget this often.

    # Ruin. Each move has a centre, and removes strings near it.
    stay_probability: float = 0.6  # That a move on a long route is centred beside the last move.
    anywhere_probability: float = 0.55  # That it is otherwise on any target, visited or not.
    beside_probability: float = 0.4  # That a centre on the route gives way to a neighbour.
    beside_neighbours: int = 12  # The nearest points from which that neighbour is drawn.
    strings: float = 1.85  # The number of strings is uniform up to this, and rounded up.
    extra_string_probability: float = 0.05  # That there is one more.
    string_length: float = 4.6  # A string's length is uniform up to this, and rounded up.
    long_string_length: float = 11.0  # Or else up to this.
    long_string_probability: float = 0.11  # That a move's strings have the long limit.
    most_unvisited: int = 20  # The most unvisited points that join the pool.
    unvisited_neighbours: int = 11  # With the strings cut, they come only from this many nearest.
    two_opt_probability: float = 0.55  # That two gaps are reconnected the other way.
    two_opt_ratio: float = 1.33  # The most that this may lengthen them.

    # Recreate.
    force_probability: float = 0.65  # That an unvisited centre is inserted, whatever it costs.
    insertion_neighbours: int = 7  # A point is tried beside this many nearest on the route.
    by_reward_probability: float = 0.9  # That points are tried roughly by reward, not at random.
    least_bias: float = 0.8  # While the budget has room, rewards count at least this many times.
    most_bias: float = 2.0  # And at most this many. Each move draws its own factor.
    prune_probability: float = 0.7  # That insertions which do not pay are undone.
    fill_probability: float = 0.1  # That whatever fits is inserted after pruning.

    # The coarse route over clusters.
    coarse_probability: float = 0.85  # That a fresh run after the first starts from one.
    cluster_size: int = 8  # There is a cluster for every so many targets.
    least_clusters: int = 4  # With fewer, there is no coarse route.
    most_clusters: int = 75
    service: float = 0.27  # What a target adds to a route, in spacings; low, as some are skipped.
    iterations_per_cluster: int = 50
    coarse_hot: float = 0.7  # The first temperature of its own annealing.
    coarse_cold: float = 0.1  # And the last.
    pinned_share: float = 0.12  # The part of the sampled stage that must keep its points.

    # A varying speed.
    speed_levels: int = 2  # The speeds that the sampled stage tries at each point: up to 8.
    fast_radius: float = 1.3  # The fastest turns with this radius, in spacings of the points there.
    slow_share: float = 0.55  # The slowest is this share of the fastest.
    optimism_share: float = 0.05  # An insertion may win back this much of a leg's loss in turns.
    relaxing_interval: int = 3  # Iterations for each point, between refinements of the whole route.

    # The capacity.
    load_scale: float = 4.0  # The excess, in usual loads, at which load costs its usual reward.
    price_step_share: float = 0.002  # How fast the price of load adapts, in each iteration.

    # Refinement.
    refinement_interval: int = 20  # Iterations for each point on the route: a tenth of the time.
    most_loss: float = 0.25  # Caps the sampling loss, and so how far over a candidate may be.
    slack_share: float = 0.8  # The part of that loss by which the sampled stage may run over.
