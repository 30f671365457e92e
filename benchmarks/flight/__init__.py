"""Flying random fields on real ArduPilot SITL, against two baselines."""
