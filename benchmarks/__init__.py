"""Speed and memory, as ratios to peers in one run: `make bench`, or `make bench ONLY=wakes`."""
