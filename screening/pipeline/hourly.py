"""The hourly stage: the export limit and the capture price of every case."""

from typing import Any

import numpy as np
import polars as pl

from screening.energy.cases import HOURLY_CURVES
from screening.energy.hourly import through_cable, unit_power
from screening.energy.losses import Delivery
from screening.energy.response import FACTORS
from screening.energy.yields import devices_of
from screening.pipeline.context import Context
from screening.pipeline.farms import assemble
from screening.pipeline.series import Records
from screening.study.addresses import with_array

COLUMNS: dict[str, Any] = dict.fromkeys(("plot", "device", "reason", "notes"), pl.String)
COLUMNS |= {"export_limit_mw": pl.Float64}
COLUMNS |= {f"{name}_curve": pl.Array(pl.Float64, len(FACTORS)) for name in HOURLY_CURVES}


def hourly(context: Context) -> dict[str, Any]:
    study, cases = context.study, assemble(context).cases
    captured = Delivery(
        with_array(study, "wind.speed_factor", FACTORS[:, None]) if study.wind else study, cases
    ).captured
    captured = np.nan_to_num(np.broadcast_to(captured, (len(captured), len(FACTORS), len(cases))))
    devices, kept = devices_of(cases.parts, context.designs), cases.parts["kept_by_speed"].to_numpy()
    members: dict[tuple[int, str], list[int]] = {}
    for row, key in enumerate(cases.parts["plot_row", "device"].iter_rows()):
        members.setdefault(key, []).append(row)
    limits = {design.name: design.settings.export_limit_mw or study.export.limit_mw for design in context.designs}
    by_sections: dict[tuple[str, ...], list[str]] = {}
    for design in (design for design in context.designs if limits[design.name] or study.prices):
        sections = (*sorted({device.kind for device in design.parts}), *(["prices"] if study.prices else []))
        by_sections.setdefault(sections, []).append(design.name)
    rows = []
    for sections, names in by_sections.items():
        records = Records(study, list(sections), "an export limit or a capture price")
        for series in records.in_groups(context.plots):
            for i, plot, name in ((i, int(plot), name) for i, plot in enumerate(series.plots) for name in names):
                if parts := members.get((plot, name)):
                    power = [unit_power(devices[part], kept[part], series, i, context.weather) for part in parts]
                    energy = captured[: len(parts), :, cases.parts["case"][parts[0]]]
                    price = series.values["price"][i] if study.prices else None
                    share, facts = through_cable(power, energy, limits[name], price)
                    remark = f"the records of {' and '.join(sections)} are concurrent for {share:.0%} of their time"
                    rows.append(
                        {"plot": context.plots["plot"][plot], "device": name, "export_limit_mw": limits[name]}
                        | {f"{fact}_curve": values.tolist() for fact, values in facts.items()}
                        | {"reason": remark if share <= records.least_coverage else None}
                        | {"notes": remark if share < 0.99 else None}
                    )
    return {"cases": pl.DataFrame(rows, COLUMNS)}
