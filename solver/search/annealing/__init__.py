"""One annealing run: its moves, its objective and its cooling schedule."""
