"""The compiled loops. Importing any module here imports numba, so the rest does it late."""
