"""Data frames and xarray objects in a study. Each is saved as a file, so that it is read and keyed as one."""
