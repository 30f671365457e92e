"""The flown track, kept for drawing in bounded memory."""

from dataclasses import replace

from groundstation.results import TrackPoint


class TrackLog:
    """The track's points. When full, it drops every second one and records half as often."""

    def __init__(self, capacity: int = 6000) -> None:
        self._capacity = capacity
        self._points: list[TrackPoint] = []
        self._latest: TrackPoint | None = None
        self._interval_s = 0.0

    def add(self, point: TrackPoint) -> None:
        if point.after_gap and self._latest:
            self._points.append(self._latest)
        last = self._points[-1] if self._points else None
        if last and not point.after_gap and point.time_s - last.time_s < self._interval_s:
            self._latest = point
            return
        self._latest = None
        self._points.append(point)
        if len(self._points) >= self._capacity:
            self._thin()

    def points(self) -> tuple[TrackPoint, ...]:
        return (*self._points, self._latest) if self._latest else tuple(self._points)

    def _thin(self) -> None:
        first, *rest = self._points
        self._points = [first] + [
            replace(kept, after_gap=True) if dropped.after_gap else kept
            for dropped, kept in zip(rest[::2], rest[1::2], strict=False)
        ]
        if len(rest) % 2:
            self._points.append(rest[-1])
        self._interval_s = (rest[-1].time_s - first.time_s) / len(self._points)
