"""Least squares over the airframe's few free numbers."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from benchmarks.fit.recording import Recording, compare

FITTED = {
    "copter": ("attitude_lag", "linear_drag", "square_drag", "lean_share"),
    "plane": ("switch_delay", "turn_share", "speed_ratio"),
}
"""The rest of each airframe describes the take-off and landing, and is read off the heights."""

_TYPICAL_ERROR_M = {"copter": 0.1, "plane": 2.0}
_TYPICAL_LATENESS_S = 0.5


def fit_airframe(recordings: Sequence[Recording]) -> dict[str, float]:
    vehicle = recordings[0].vehicle
    names = FITTED[vehicle]

    def residuals(values: np.ndarray) -> np.ndarray:
        parts = []
        for recording in recordings:
            comparison = compare(recording, dict(zip(names, values.tolist(), strict=True)))
            parts.append(comparison.sideways_m / _TYPICAL_ERROR_M[vehicle])
            parts.append((comparison.late_s - comparison.late_s.mean()) / _TYPICAL_LATENESS_S)
        return np.concatenate(parts)

    in_use = recordings[0].dynamics().constants
    guess = np.array([getattr(in_use, name) for name in names])
    # Wide differences, because the moment at which a leg ends moves in whole steps.
    best = least_squares(
        residuals, guess, bounds=(0, np.inf), x_scale=guess, diff_step=0.02, loss="soft_l1"
    )
    return dict(zip(names, best.x.round(3).tolist(), strict=True))
