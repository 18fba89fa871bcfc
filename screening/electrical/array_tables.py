"""The substations and cables of many farms as rows, made for all at once since there can be millions."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl
import pyarrow as pa

from screening.common import Array
from screening.electrical.arrays import Network
from screening.siting import projection

LONGEST_LEG_M = 3000.0  # a line that is straight in degrees then strays from the cable by under half a metre
CRAMPED_M, CRAMPED_LEG_M = 1.0, 200.0  # and by millimetres, in a farm whose cables come that near to each other
FARMS_AT_ONCE = 500  # since making a line takes several times the memory that it then needs
WKB_HEAD = np.dtype([("little_endian", "u1"), ("kind", "<u4"), ("points", "<u4")])
LINE_STRING = 2
POINT_BYTES = 16


def joined(arrays: Iterable[Array], dtype: type = np.int32) -> Array:
    return np.concatenate([np.zeros(0, dtype), *arrays]).astype(dtype, copy=False)


def _repeated(farms: pl.DataFrame, counts: Sequence[int]) -> pl.DataFrame:
    return farms[np.repeat(np.arange(len(farms)), np.array(counts, int))]


def substation_rows(farms: pl.DataFrame, networks: Sequence[Network]) -> pl.DataFrame:
    """`farms` has plot, device, stand_in, and the lon and lat of the plot's centre, where a stand-in's rows are put."""
    rows = _repeated(farms, [len(network.sites) for network in networks])
    x, y = np.vstack([np.zeros((0, 2)), *(network.sites for network in networks)]).T
    real = ~rows["stand_in"].to_numpy()
    lon, lat = projection.to_lonlat(x * real, y * real, rows["lon"].to_numpy(), rows["lat"].to_numpy())
    fed = (np.bincount(each.substation, each.load_mw * (each.next_unit < 0)) for each in networks)
    columns = {
        "substation": joined(np.arange(1, len(network.sites) + 1) for network in networks),
        "units": joined(np.bincount(network.substation) for network in networks),
        "capacity_mw": joined(fed, float),
        **{"x_m": x, "y_m": y, "lon": projection.wrapped(lon), "lat": lat},
    }
    return rows.select("plot", "device").hstack(pl.DataFrame(columns, nan_to_null=True)).hstack([rows["stand_in"]])


def cable_rows(farms: pl.DataFrame, networks: Sequence[Network], slack: float, positions: pl.DataFrame) -> pl.DataFrame:
    """A row for each of the `positions` that is real. On a plot that has no position, it has no geometry."""
    networks = [network for network, stand_in in zip(networks, farms["stand_in"], strict=True) if not stand_in]
    farms = farms.filter(~pl.col("stand_in"))
    rows = _repeated(farms, [len(network.ends) for network in networks])
    units = positions.filter(~pl.col("stand_in"))["x_m", "y_m", "lon", "lat"].to_numpy(order="c")
    geometry, first = [], 0
    for at in range(0, len(farms), FARMS_AT_ONCE):
        some = networks[at : at + FARMS_AT_ONCE]
        end = first + sum(len(network.ends) for network in some)
        geometry.append(_geometry(farms[at : at + FARMS_AT_ONCE], some, units[first:end]))
        first = end
    return rows.select(
        "plot",
        "device",
        substation=joined(network.substation + 1 for network in networks),
        from_unit=joined(np.arange(1, len(network.ends) + 1) for network in networks),
        to_unit=pl.Series(joined(network.next_unit + 1 for network in networks)).replace(0, None),
        load_mw=joined((network.load_mw for network in networks), float),
        length_km=joined((network.length_m for network in networks), float) * (1 + slack) / 1000,
        geometry=pl.when(pl.col("lon").is_not_null()).then(pl.concat([pl.Series(dtype=pl.Binary), *geometry])),
    )


def _geometry(farms: pl.DataFrame, networks: Sequence[Network], units: Array) -> pl.Series:
    """Projecting is dear, and most points are those of the `units`, which have theirs: rows of (x, y, lon, lat)."""
    centres = farms["lon", "lat"].to_numpy()
    nodes = np.vstack([network.nodes for network in networks])
    farm_of_node = np.repeat(np.arange(len(networks)), [len(network.nodes) for network in networks])
    first_node = np.searchsorted(farm_of_node, np.arange(len(networks)))
    starts = joined((np.arange(len(each.ends)) + first for each, first in zip(networks, first_node, strict=True)), int)
    ends = joined((each.ends + first for each, first in zip(networks, first_node, strict=True)), int)
    cable, between = _between(networks, nodes[starts], nodes[ends])

    def degrees(points: Array, farm: Array) -> Array:
        return np.column_stack(projection.to_lonlat(*points.T, *centres[farm].T))

    counts = np.bincount(cable, minlength=len(starts)) + 2
    last = np.cumsum(counts) - 1
    points, placed, is_new = np.empty((counts.sum(), 2)), np.empty(nodes.shape), np.ones(len(nodes), bool)
    placed[starts], is_new[starts] = units[:, 2:], (nodes[starts] != units[:, :2]).any(axis=1)
    placed[is_new] = degrees(nodes[is_new], farm_of_node[is_new])
    points[last - counts + 1], points[last] = placed[starts], placed[ends]
    points[np.arange(len(cable)) + 2 * cable + 1] = degrees(between, farm_of_node[starts[cable]])
    return line_strings(points, counts)


def _between(networks: Sequence[Network], starts: Array, ends: Array) -> tuple[Array, Array]:
    """The points between the ends of cables, in order, and the cable of each: its bends, and more on long legs."""
    cables, bends, first = [np.zeros(0, int)], [np.zeros((0, 2))], 0
    for network in networks:
        for unit in sorted(network.bends):
            cables.append(np.full(len(network.bends[unit]), first + unit))
            bends.append(network.bends[unit])
        first += len(network.ends)
    bent, bend = np.concatenate(cables), np.vstack(bends)
    leg_starts, leg_ends = np.insert(starts, bent + 1, bend, axis=0), np.insert(ends, bent, bend, axis=0)
    cable_of_leg = np.insert(np.arange(len(starts)), bent, bent)
    apart_m = np.repeat([network.apart_m for network in networks], [len(network.ends) for network in networks])
    longest_m = np.where(apart_m[cable_of_leg] < CRAMPED_M, CRAMPED_LEG_M, LONGEST_LEG_M)
    pieces = np.hypot(*(leg_ends - leg_starts).T) // longest_m + 1
    leg = np.repeat(np.arange(len(pieces)), pieces.astype(int))
    share = (np.arange(len(leg)) - (np.cumsum(pieces) - pieces)[leg]) / pieces[leg]
    inner = np.diff(cable_of_leg[leg], prepend=-1) == 0  # the first piece of a cable begins at its unit
    leg, share = leg[inner], share[inner, None]
    return cable_of_leg[leg], leg_starts[leg] * (1 - share) + leg_ends[leg] * share


def line_strings(points: Array, counts: Array) -> pl.Series:
    """The WKB of lines whose points follow one another, with `counts` in each."""
    heads = np.zeros(len(counts), WKB_HEAD)
    heads["little_endian"], heads["kind"], heads["points"] = 1, LINE_STRING, counts
    sizes = np.column_stack([np.full(len(counts), WKB_HEAD.itemsize), counts * POINT_BYTES])
    in_head = np.repeat(np.tile([True, False], len(counts)), sizes.ravel())
    data = np.empty(len(in_head), np.uint8)
    data[in_head], data[~in_head] = heads.view(np.uint8), points.astype("<f8").ravel().view(np.uint8)
    offsets = np.append(0, np.cumsum(sizes.sum(axis=1))).astype(np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    return pl.Series(pa.Array.from_buffers(pa.large_binary(), len(counts), buffers))
