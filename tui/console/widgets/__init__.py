"""The parts from which views and dialogs are built."""
