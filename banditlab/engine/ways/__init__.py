"""The ways to play rounds. They give the same runs, in distribution or draw for draw."""
