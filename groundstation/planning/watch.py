"""What the operator sees of the searches that make a plan, and the way to stop them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from missions.target import LatLon

_LEAST_STEP = 0.03
_NEARLY_DONE = 0.99


@dataclass(frozen=True)
class Draft:
    """The best route so far, while the search runs."""

    route: tuple[int, ...]
    """Places in the request's targets, in flying order."""
    path: tuple[LatLon, ...]
    reward: float
    length_m: float
    done: float = 0.0
    """The share of the expected work. It never falls, and waits short of 1 if more is needed."""


class Watch:
    """Follows all of a plan's searches, whose efforts are expected to add up to `effort`."""

    def __init__(
        self,
        progress: Callable[[Draft], None] | None = None,
        cancel: Callable[[], bool] | None = None,
        effort: float = 1.0,
    ) -> None:
        self.progress, self.cancel, self._effort = progress, cancel, effort
        self._done, self._draft = 0.0, Draft((), (), 0.0, 0.0)

    @property
    def is_cancelled(self) -> bool:
        return bool(self.cancel and self.cancel())

    def show(self, draft: Draft) -> None:
        self._draft = replace(draft, done=self._done)
        if self.progress and draft.route:
            self.progress(self._draft)

    def meter(self, effort: float) -> Callable[[float], None]:
        """For the next search to report its own share to."""
        before = self._done

        def advance(share: float) -> None:
            self._done = min(before + share * effort / self._effort, _NEARLY_DONE)
            if self._done >= self._draft.done + _LEAST_STEP:
                self.show(self._draft)

        return advance
