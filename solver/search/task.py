"""What every algorithm is given: the task, its stop criteria, and the reports of its progress."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from solver.arrays import Indices
from solver.parameters import SearchParameters
from solver.problem.checks import not_negative, whole_number
from solver.problem.model import Problem
from solver.tour import Tour

_REPORT_EVERY_S = 0.05
_REPORT_EVERY_SHARE = 0.01


@dataclass
class Limits:
    """The stop criteria and callbacks that a solve's threads share. One thread calls at a time."""

    seconds: float | None
    iterations: int | None
    cancel: Callable[[], bool] | None = None
    progress: Callable[[Tour], None] | None = None
    share_done: Callable[[float], None] | None = None
    began: float = field(default_factory=time.perf_counter)
    stopped: bool = False
    best: Tour | None = None
    _reported: Tour | None = None
    _reported_at: float = -math.inf
    _done: float = 0.0
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def __post_init__(self) -> None:
        if self.seconds is not None:
            self.seconds = not_negative("the time limit", self.seconds)
        if self.iterations is not None:
            self.iterations = whole_number("the iteration limit", self.iterations, 0)

    def is_over(self) -> bool:
        """Whether the search is cancelled or out of time. Also the moment to report progress."""
        with self._lock:
            self.report()
            self.stopped = self.stopped or bool(self.cancel and self.cancel())
        return self.stopped or _share(self.elapsed(), self.seconds) >= 1

    def spent(self, iterations: int) -> float:
        """The share of its allowance that a thread has used. At 1 it must stop."""
        if self.is_over():
            return 1.0
        share = max(_share(iterations, self.iterations), _share(self.elapsed(), self.seconds))
        if self.share_done:
            with self._lock:
                if self._done + _REPORT_EVERY_SHARE <= share < 1:
                    self._done = share
                    self.share_done(share)
        return share

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @contextmanager
    def paused(self) -> Iterator[None]:
        elapsed = self.elapsed()
        yield
        self.began = time.perf_counter() - elapsed

    def share(self, of_time_left: float, of_iterations: float) -> "Limits":
        """Limits for one stage of the work, whose tours are not reported."""
        left = None if self.seconds is None else max(self.seconds - self.elapsed(), 0)
        return Limits(
            seconds=None if left is None else left * of_time_left,
            iterations=self.iterations and math.ceil(self.iterations * of_iterations),
            cancel=self.is_over,
        )

    def offer(self, tour: Tour) -> None:
        with self._lock:
            if tour.beats(self.best):
                self.best = tour

    def report(self, last: bool = False) -> None:
        """Pass on the best tour if it is new, but not so often as to swamp a display."""
        pause = min(_REPORT_EVERY_S, self.elapsed() / 4)
        due = last or self.elapsed() - self._reported_at >= pause
        if self.progress and self.best and self.best is not self._reported and due:
            self._reported, self._reported_at = self.best, self.elapsed()
            self.progress(self.best)
        if last and self.share_done:
            self.share_done(1.0)


@dataclass(frozen=True)
class SearchTask:
    """A problem, with the limits and the settings under which to search it."""

    problem: Problem
    limits: Limits
    parameters: SearchParameters
    seed: int = 0
    threads: int = 1
    warm: Indices | None = None
    """An order to start from, which need not fit."""

    def best_of_threads(self, work: Callable[[np.random.Generator], Tour]) -> Tour:
        """The best of one `work` on each thread. An error or an interrupt in any stops them all."""

        def guarded(thread: int) -> Tour:
            try:
                return work(np.random.default_rng([self.seed, thread]))
            except BaseException:
                self.limits.stopped = True
                raise

        with ThreadPoolExecutor(self.threads) as pool:
            try:
                others = [pool.submit(guarded, thread) for thread in range(1, self.threads)]
                tours = [guarded(0), *(other.result() for other in others)]
            except BaseException:  # An interrupt while waiting.
                self.limits.stopped = True
                raise
        return max(tours, key=lambda tour: (tour.reward, -tour.cost))


def suitable_parameters(problem: Problem) -> SearchParameters:
    """The defaults. A varying speed makes each leg dear to price, so its moves try fewer."""
    if not problem.speed_varies:
        return SearchParameters()
    return SearchParameters(
        most_continuous_share=0.5,
        stay_probability=0.85,
        most_unvisited=12,
        insertion_neighbours=4,
        slack_share=0.99,
    )


def suitable_iterations(problem: Problem, effort: float) -> int:
    """The iterations that suit a problem's size: few for a small one, and bounded for any."""
    count = len(problem)
    # For each point of a small problem, and for one of hundreds. Dearer iterations are fewer.
    each, usual = (800, 35_000) if problem.speed_varies else (2000, 60_000)
    if not problem.motion:
        each, usual = 1000, 120_000
    large = min(max(count / 2000, 1), 2)
    return math.ceil(min(effort * min(each * count, usual * large), sys.maxsize))


def _share(used: float, allowed: float | None) -> float:
    return 0.0 if allowed is None else 1.0 if used >= allowed else used / allowed
