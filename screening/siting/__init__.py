"""Plots, exclusions, layouts, distances and cables."""
