"""A three-cell battery that drains at a steady rate while the aircraft flies."""

from dataclasses import dataclass

_FULL_V, _EMPTY_V = 12.6, 10.5


@dataclass
class Battery:
    endurance_s: float
    """Of flight, from full to empty."""
    charge: float = 1.0

    def drain(self, flown_s: float) -> None:
        self.charge = max(0.0, self.charge - flown_s / self.endurance_s)

    @property
    def voltage_v(self) -> float:
        return _EMPTY_V + self.charge * (_FULL_V - _EMPTY_V)

    def flying_current_a(self, capacity_mah: float) -> float:
        return capacity_mah * 3.6 / self.endurance_s
