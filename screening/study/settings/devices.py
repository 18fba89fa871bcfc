"""Settings for devices, mixed farms and their curve files."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from screening.study.settings.fields import (
    Count,
    Fraction,
    NotNegative,
    Pair,
    Positive,
    Problem,
    Section,
    by_shape,
    check_shares,
)
from screening.study.settings.inputs import Input, Period

Kind = Literal["wind", "wave", "tidal"]
KINDS: tuple[Kind, ...] = ("wind", "wave", "tidal")
if TYPE_CHECKING:
    CurveTable = Any
else:
    CurveTable = by_shape(str, list[Any], dict[str, Any])


class DeviceSettings(Section):
    """The keys of a device file. An entry of `devices` can give or override any of them."""

    name: str | None = None
    """The name in the results."""
    kind: Kind | None = None
    """What drives it."""
    rated_kw: Positive | None = None
    """Nameplate power. The curve may pass it by 5 %. That of a type of the atlas is adapted to it."""
    rotor_diameter_m: Positive | None = None
    """Rotor diameter, or the diameter that `spacing_d` counts for a wave device."""
    hub_height_m: Positive | None = None
    """Above the sea for wind; above the seabed for tidal."""
    curve: CurveTable | None = None
    """A table of `wind_speed_ms` (tidal: `speed_ms`), `power_kw` and `ct`: a file, rows or columns."""
    matrix: CurveTable | None = None
    """Power in kW by Hs (rows) and period (columns), with the axes first: a file or rows."""
    period: Period | None = None
    """The period on the matrix's axis."""
    min_depth_m: NotNegative | None = None
    """Shallowest water in which it can stand."""
    max_depth_m: Positive | None = None
    """Deepest water in which it can stand."""
    lifetime_years: Positive | None = None
    """Design life, for `life_years` of cost lines."""
    spacing_m: Pair | None = None
    """Its own spacing along and across the flow, in place of the layout's."""
    spacing_d: Pair | None = None
    """The same in diameters."""
    source: str | None = None
    """Where the figures come from."""


class DeviceEntry(DeviceSettings):
    """An entry of `devices`. A bare name or path is short for `{device: ...}`."""

    bare_key = "device"

    device: str | None = None
    """A name in the catalogue, a type of the atlas's turbines, or a device file."""
    mode: str | None = None
    """Of a file with several curves, the one to use: a WAsP table's comment, or a FLORIS condition."""
    turbine_type: str | None = None
    """Of a windIO farm's `turbine_types`, the one to use, by key or name. In a mix, it takes that type's positions."""
    outside_depth_factor: Annotated[Positive, Field(le=3)] | None = None
    """Attenuates or amplifies the yield outside the depth range, in place of excluding the case."""
    units: Count | None = None
    """Build this many."""
    share: Annotated[Fraction, Field(gt=0)] | None = None
    """In a mix: its share of the farm's capacity."""
    mix: list["DeviceEntry"] | None = None
    """The parts of a mixed farm, each with `units` or each with `share`."""
    capacity_mw: Positive | None = None
    """For a mix by shares: the farm's capacity. The default is the layout's, or the most that fits."""
    export_limit_mw: Positive | None = None
    """This entry's own export limit."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        if isinstance(given, dict) and "file" in given:
            return {"device" if key == "file" else key: value for key, value in given.items()}
        return {"device": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _sized(self) -> Self:
        self.one_of("device", "mix")
        self.one_of("units", "share")
        if self.mix is None:
            if self.capacity_mw is not None:
                raise Problem("capacity_mw", "sizes a mix. For one device, set units or layout.capacity_mw.")
            return self
        self.needs("name", "a mix")
        if stray := sorted(self.model_fields_set - {"name", "mix", "capacity_mw", "export_limit_mw", "source"}):
            raise Problem(stray[0], "belongs to a part of the mix. Move it there.")
        if any(part.mix or part.export_limit_mw for part in self.mix):
            raise Problem("mix", "has a part with a mix or an export limit of its own. Move that to the farm.")
        if all(part.share for part in self.mix):
            check_shares("mix", [part.share for part in self.mix])
        elif not all(part.units for part in self.mix):
            raise Problem("mix", "needs units on every part, or share on every part.")
        return self


class CurveFile(Input):
    """A power curve or matrix in a file of its own."""

    row: str | None = None
    """In a table with one turbine per row and one speed per column: the turbine."""
