"""Least squares over the airframe's few free numbers."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import least_squares

from benchmarks.fit.recording import Recording, compare
from missions.vehicles import for_vehicle

_FITTED = {
    "copter": (("attitude_lag", "linear_drag", "square_drag", "lean_share"), 0.1),
    "plane": (("switch_delay", "turn_share", "speed_ratio"), 2.0),
}
"""Each kind's free constants, and its typical error in metres.

The rest of each airframe describes the take-off and landing, and is read off the heights.
"""

_TYPICAL_LATENESS_S = 0.5


def fit_airframe(recordings: Sequence[Recording]) -> dict[str, float]:
    names, typical_error_m = for_vehicle(_FITTED, recordings[0].vehicle)

    def residuals(values: np.ndarray) -> np.ndarray:
        parts = []
        for recording in recordings:
            comparison = compare(recording, dict(zip(names, values.tolist(), strict=True)))
            parts.append(comparison.sideways_m / typical_error_m)
            parts.append((comparison.late_s - comparison.late_s.mean()) / _TYPICAL_LATENESS_S)
        return np.concatenate(parts)

    in_use = recordings[0].dynamics().constants
    guess = np.array([getattr(in_use, name) for name in names])
    # Wide differences, because the moment at which a leg ends moves in whole steps.
    best = least_squares(
        residuals, guess, bounds=(0, np.inf), x_scale=guess, diff_step=0.02, loss="soft_l1"
    )
    return dict(zip(names, best.x.round(3).tolist(), strict=True))
