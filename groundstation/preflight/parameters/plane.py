"""Plane's own rows."""

from groundstation.preflight.parameters.rows import Checked, Row

ROWS: tuple[Row, ...] = (Checked("Q_ENABLE", "Vehicle", "It is a QuadPlane"),)
