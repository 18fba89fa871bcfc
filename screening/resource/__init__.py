"""Wind, wave and current climates per plot, and the seabed under it."""
