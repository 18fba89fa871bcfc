"""Screens built farms by `extends: [atlas, europe-2026]`, and fits the constants again. validate.py calls it."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
import shapely
from generate import table
from scipy.optimize import least_squares

from screening import screen
from screening.readers.atlas.turbines import read_turbines
from screening.resource.shelter import land_share, sheltered

CURTAILED = "Germany"  # its figures hold curtailment by the grid, so they stay out of the fit
MAIN, COASTAL = "Outside Germany", "Small or close to shore"
LEAST_YEARS = 3
CALMER = 0.95


def outline(own, others):
    """The hull of a farm's turbines, without those of any farm that it wraps around."""
    hull = shapely.multipoints(own).convex_hull.buffer(0.001)
    return hull.difference(shapely.union_all(shapely.buffer(others[shapely.intersects(hull, others)], 0.004)))


def screened(folder, names, rated_mw=None):
    """A farm at its real positions. `unfitted` is its capacity factor without the shelter and the unexplained loss."""
    turbines = read_turbines(folder / "data/turbines.atlas")
    is_own = turbines.frame["wind_farm"].is_in(names.split("|")).to_numpy()
    own = turbines.frame.filter(is_own)
    types = own.group_by("turbine_type", maintain_order=True).agg(pl.len(), pl.mean("hub_height", "rated_power"))
    uprating = rated_mw / own["rated_power"].mean() if rated_mw else 1
    parts = [
        {"device": name, "units": units, "hub_height_m": hub_m, "rated_kw": 1000 * mw * uprating}
        for name, units, hub_m, mw in types.iter_rows()
    ]
    with tempfile.TemporaryDirectory() as scratch:
        plots, positions = Path(scratch, "plots.geojson"), Path(scratch, "positions.csv")
        plots.write_text(shapely.to_geojson(outline(turbines.shapes[is_own], turbines.shapes[~is_own])))
        own.select("longitude", "latitude", device="turbine_type").write_csv(positions)
        study = {"extends": ["atlas", "europe-2026"], "data_dir": folder / "data", "plots": plots, "wave": None}
        study |= {"devices": [{"name": "built", "mix": parts} if len(parts) > 1 else parts[0] | {"units": None}]}
        study |= {"layout": {"method": "given", "file": positions}, "losses": {"unexplained": {"fraction": 0}}}
        scenarios = {"base": {}, "calmer": {"wind.speed_factor": CALMER}}
        run = screen(study | {"scenarios": scenarios, "output": {"report_plots": 0}})
    row, calmer = run.results.sort("scenario").to_dicts()
    (land,) = land_share(run.query("SELECT lon, lat, ST_AsWKB(geometry) AS geometry FROM plots"))
    assert row["units"] == len(own), f"{names}: {row['reason']}"
    wakes = 1 - (1 - row["wake_loss"]) * (1 - row["neighbour_loss"])
    elasticity = np.log(calmer["net_mwh"] / row["net_mwh"]) / np.log(CALMER)
    unfitted = 100 * row["capacity_factor"] / sheltered(land) ** elasticity
    return {
        "wind": row["hub_wind_ms"],
        "wakes": 100 * wakes,
        "land": land,
        "elasticity": elasticity,
        "unfitted": unfitted,
    }


def computed(farms, shelter, loss):
    """Capacity factors under other constants. Energy goes with the wind speed to the power of `elasticity`."""
    unfitted, land, elasticity = farms["unfitted", "land", "elasticity"].to_numpy().T
    return unfitted * sheltered(land, shelter) ** elasticity * (1 - loss)


def fit(farms):
    """The shelter and the loss, by least squares. The small farms are old, so they help to fit the shelter alone."""

    def gaps(some, *constants):
        return computed(some, *constants) - some["measured"].to_numpy()

    shelter, _ = least_squares(lambda both: gaps(farms.filter(pl.col("group") != CURTAILED), *both), [0, 0]).x
    (loss,) = least_squares(lambda loss: gaps(farms.filter(group=MAIN), shelter, *loss), [0]).x
    return shelter, loss


@cache
def fleet(folder):
    """Each farm with its `computed` capacity factor, from a fit that leaves it out."""
    main = pl.read_csv(folder / "reference/built-farms.csv")
    main = main.with_columns(group=pl.when(country=CURTAILED).then(pl.lit(CURTAILED)).otherwise(pl.lit(MAIN)))
    years = pl.read_csv(folder / "reference/built-farm-years.csv", infer_schema_length=None)
    years = years.join(main, on="farm", how="anti").filter(pl.len().over("farm") >= LEAST_YEARS)
    coastal = years.group_by("farm", "wind_farm").agg(pl.mean("capacity_factor"), group=pl.lit(COASTAL)).sort("farm")
    farms = pl.concat([main.sort("group", descending=True, maintain_order=True), coastal], how="diagonal")
    farms = farms.hstack(pl.DataFrame([screened(folder, *row) for row in farms["wind_farm", "rated_mw"].iter_rows()]))
    farms = farms.with_columns(measured=100 * pl.col("capacity_factor"))
    each = [computed(farms.filter(farm=name), *fit(farms.filter(pl.col("farm") != name))) for name in farms["farm"]]
    return farms.with_columns(computed=np.concatenate(each))


def relative_error(folder, group):
    """Its root mean square: for europe-2026, the uncertainty of a yield from the atlas."""
    farms = fleet(folder).filter(group=group)
    return np.sqrt(((farms["measured"] / farms["computed"] - 1) ** 2).mean())


def farm_errors(folder):
    def row(label, farms, computed="computed"):
        error = farms[computed] - farms["measured"]
        return label, len(farms), f"{error.mean():+z.1f}", f"{error.abs().mean():.2f}", f"{error.abs().max():.1f}"

    main, coastal = (fleet(folder).filter(group=group) for group in (MAIN, COASTAL))
    rows = [
        row(MAIN, main),
        row("With Germany", fleet(folder).filter(pl.col("group") != COASTAL)),
        row(COASTAL, coastal),
        row(f"{MAIN}, with nothing fitted", main, "unfitted"),
        row(f"{COASTAL}, with nothing fitted", coastal, "unfitted"),
        row(f"{MAIN}, guessing their mean", main.with_columns(computed=pl.mean("measured"))),
    ]
    return table(["Farms", "Count", "Bias", "Mean absolute error", "Largest"], rows)


def farm_constants(folder):
    shelter, loss = fit(fleet(folder))
    rows = [("Shelter", f"{shelter:.2f}"), ("`losses.unexplained`", f"{100 * loss:.1f} %")]
    for group in (MAIN, COASTAL):
        rows.append(
            (f"{group}: root mean square of the relative errors", f"{100 * relative_error(folder, group):.1f} %")
        )
    return table(["Constant", "Value"], rows)


def farm_rows(folder):
    farms = fleet(folder).with_columns(gap=pl.col("computed") - pl.col("measured"))
    styles = {
        "farm": "",
        "group": "",
        "wind": ".1f",
        "wakes": ".0f",
        "measured": ".1f",
        "computed": ".1f",
        "gap": "+z.1f",
    }
    rows = [[format(farm[name], style) for name, style in styles.items()] for farm in farms.to_dicts()]
    return table(["Farm", "Group", "Hub wind, m/s", "All wakes, %", "Measured, %", "Computed, %", "Gap"], rows)


def scatter(folder):
    """Computed over measured capacity factor, as SVG."""
    low, high, scale = 20, 55, 12

    def x(value):
        return f"{60 + (value - low) * scale:.0f}"

    def y(value):
        return f"{20 + (high - value) * scale:.0f}"

    marks = ['<rect width="500" height="490" fill="white"/>']
    for tick in range(low, high + 1, 5):
        marks += [f'<path d="M{x(tick)} {y(low)}V{y(high)}M{x(low)} {y(tick)}H{x(high)}" stroke="#ddd"/>']
        marks += [f'<text x="{x(tick)}" y="458">{tick}</text><text x="46" y="{y(tick - 0.4)}">{tick}</text>']
    marks += [f'<path d="M{x(low)} {y(low)}L{x(high)} {y(high)}" stroke="#555"/>']
    marks += ['<text x="270" y="480">Measured capacity factor, %</text>']
    marks += ['<text transform="translate(20 230) rotate(-90)">Computed capacity factor, %</text>']
    marks += [f'<rect x="{x(39)}" y="{y(27.5)}" width="186" height="84" fill="white" stroke="#999"/>']
    paints = {MAIN: 'fill="#0b6fa4"', CURTAILED: 'fill="#d9822b"', COASTAL: 'fill="none" stroke="#555"'}
    for line, (label, paint) in enumerate(paints.items()):
        farms = fleet(folder).filter(group=label)
        marks += [f'<circle cx="{x(40)}" cy="{y(26 - 2 * line)}" r="4" {paint}/>']
        marks += [f'<text x="{x(41)}" y="{y(25.6 - 2 * line)}" text-anchor="start">{label}</text>']
        marks += [
            f'<circle cx="{x(a)}" cy="{y(b)}" r="4" {paint}/>' for a, b in farms["measured", "computed"].iter_rows()
        ]
    style = 'font-family="sans-serif" font-size="13" text-anchor="middle"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="500" height="490" {style}>', *marks, "</svg>\n"])
