"""Power curves and matrices, wakes, and the losses from gross to delivered energy."""
