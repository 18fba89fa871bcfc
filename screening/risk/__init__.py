"""Sensitivity, goal seek, Monte Carlo and portfolio choice."""
