"""Seeded, synthetic portfolios and grids."""

import geopandas
import netCDF4
import numpy as np
import shapely
import xarray as xr

WEST, SOUTH, SIZE_DEG = -35, 40, 25


def outlines(path, count, area_km2, size_deg=SIZE_DEG):
    """Irregular polygons, no two alike, scattered over the north-east Atlantic."""
    rng = np.random.default_rng(count)
    lon, lat = rng.uniform(0.3, size_deg - 0.3, (2, count, 1)) + np.array([WEST, SOUTH])[:, None, None]
    angles = (np.arange(9) + rng.uniform(-0.4, 0.4, (count, 9))) * 2 * np.pi / 9
    radius = rng.uniform(0.6, 1.3, (count, 9))
    x, y = radius * np.cos(angles) * rng.uniform(0.7, 1.5, (count, 1)), radius * np.sin(angles)
    scale = np.sqrt(area_km2 * rng.uniform(0.7, 1.3, count) / shapely.area(shapely.polygons(np.stack([x, y], -1))))[
        :, None
    ]
    corners = np.stack([lon + x * scale / 111.3 / np.cos(np.radians(lat)), lat + y * scale / 111.3], -1)
    names = {"name": [f"plot {i}" for i in range(count)], "country": rng.choice(list("ABCDE"), count)}
    geopandas.GeoDataFrame(names, geometry=shapely.polygons(corners), crs="EPSG:4326").to_file(path)
    return path


def climate_and_depth(folder):
    """A rose that differs in every cell, and a seabed."""
    rng = np.random.default_rng(0)
    axes = {"lat": SOUTH + np.linspace(0, SIZE_DEG, 201), "lon": WEST + np.linspace(0, SIZE_DEG, 201)}
    dims, shape = ("lat", "lon", "sector"), (201, 201, 12)
    frequency = rng.uniform(0.7, 1.3, shape) * [4, 4, 5, 7, 8, 7, 8, 13, 15, 14, 9, 6]
    rose = {"frequency": frequency / frequency.sum(axis=2, keepdims=True), "weibull_k": rng.uniform(2, 2.5, shape)}
    rose["weibull_a"] = rng.uniform(9, 12, (201, 201, 1)) * rng.uniform(0.9, 1.1, shape)
    coords = axes | {"sector": np.arange(12) * 30}
    xr.Dataset({name: (dims, values) for name, values in rose.items()}, coords).to_netcdf(
        folder / "wind.nc", engine="netcdf4"
    )
    xr.Dataset({"depth": (dims[:2], rng.uniform(20, 60, shape[:2]))}, axes).to_netcdf(
        folder / "depth.nc", engine="netcdf4"
    )


def hourly_wind(path, hours, cells, size_deg):
    """u and v at 100 m, as 32-bit floats with one field after another, written a block at a time."""
    rng = np.random.default_rng(0)
    block = rng.normal(3, 6, (2, 219, cells, cells)).astype("f4")
    with netCDF4.Dataset(path, "w") as file:
        axes = {"time": np.arange(hours), "latitude": SOUTH + np.linspace(size_deg, 0, cells)}
        for name, values in (axes | {"longitude": WEST + np.linspace(0, size_deg, cells)}).items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
        file["time"].units = "hours since 2001-01-01"
        for name, values in zip(("u100", "v100"), block, strict=True):
            variable = file.createVariable(name, "f4", ("time", "latitude", "longitude"))
            for start in range(0, hours, len(values)):
                variable[start : start + len(values)] = rng.permutation(values)
    return path
