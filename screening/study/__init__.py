"""The study: its file, its validated settings, their addresses and the formulas in them."""
