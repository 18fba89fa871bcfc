"""Settings for where units may stand and what they lose: constraints, wakes and losses."""

from typing import Annotated, Any, Literal

from pydantic import Field

from screening.study.settings.devices import DeviceEntry
from screening.study.settings.fields import (
    Amount,
    Loss,
    NotNegative,
    Number,
    Positive,
    Section,
    Whole,
    fraction_between,
)
from screening.study.settings.inputs import Layer, Served
from screening.study.settings.services import AreaService


class Exclusion(Served, Layer):
    """Polygons, lines or points where no unit may stand."""

    service: AreaService | None = None
    """[Downloads](downloads.md) protected areas, in place of a file."""
    buffer_m: NotNegative = 0
    """Distance to keep from them. Lines and points need one."""


class Constraints(Section):
    """What is taken out of each plot before units are placed."""

    exclusions: dict[str, Exclusion] = Field(default_factory=dict)
    """Named layers."""
    leave_out: dict[str, str] = Field(default_factory=dict)
    """Named SQL conditions on a plot's columns and site facts. A plot that meets one is excluded by that name."""
    min_depth_m: NotNegative | None = None
    """Shallower water and land are taken out."""
    max_depth_m: Positive | None = None
    """Deeper water is taken out."""
    min_distance_km: Positive | None = None
    """Water nearer to shore is taken out."""
    max_distance_km: Positive | None = None
    """Water farther from shore is taken out."""


class Wakes(Section):
    """The wake model within a wind farm."""

    model: Literal["none", "jensen", "gaussian", "turbopark"] = "jensen"
    """See [Methods](methods.md)."""
    k: Annotated[Positive, fraction_between(0.001, 0.3)] | None = None
    """Wake expansion. The defaults are 0.04, 0.0324555 and 0.04 (TurbOPark's A)."""
    turbulence: Annotated[Number, fraction_between(0.01, 0.4)] = 0.06
    """Ambient turbulence intensity, for TurbOPark."""
    directions: Annotated[Whole, Field(ge=180, le=1440)] = 360
    """Wind directions solved."""
    interpolate_rose: bool = False
    """Spread each sector's wind smoothly over its directions, in place of evenly. Its total stays."""


class ExistingFarms(Layer):
    """Points, one per turbine, or polygons that are filled with turbines. A column `wind_farm` names their farms."""

    device: DeviceEntry | None = None
    """Their turbine. Without it, the columns `turbine_type` and `hub_height_m` are read; `columns` can name either."""
    capacity_mw: Amount | None = None
    """For polygons: a formula of their columns, spread evenly. Without it the layout's spacing is used."""


class Neighbours(Section):
    """Wakes from outside the plot, by TurbOPark."""

    existing: ExistingFarms | None = None
    """Farms that stand already."""
    portfolio: bool = False
    """Whether the study's other plots count, each built with the same entry of `devices`."""
    range_km: Annotated[Positive, Field(le=200)] = 30
    """Turbines farther than this from the plot's nearest one are left out."""
    takings: bool = False
    """Fill the table `takings`: what each plot's wakes take from each neighbour, built or planned."""


class NamedLoss(Section):
    """A loss. A bare number or formula is short for `{fraction: ...}`."""

    bare_key = "fraction"

    fraction: Loss
    """The fraction lost."""
    device: str | None = None
    """A kind or a device's name: the loss applies to those units alone."""
    step: Literal["captured", "delivered"] | None = None
    """Its place in the chain. `array`, `availability`, `downtime` and losses of a device count as `captured`."""
    source: str | None = None
    """Where the figure comes from."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"fraction": given}

    def step_as(self, name: str) -> str:
        of_device = self.device or name.lower() in ("array", "availability", "downtime")
        return self.step or ("captured" if of_device else "delivered")


class Uncertainty(Section):
    """An uncertainty of the yield. A bare number or formula is short for `{fraction: ...}`."""

    bare_key = "fraction"

    fraction: Loss
    """Its standard deviation, as a fraction."""
    of: Literal["energy", "wind_speed"] = "energy"
    """What it is a fraction of. Each case's own sensitivity takes wind speed to energy."""
    yearly: bool = False
    """Whether it varies from year to year, and so averages out. Otherwise it lasts."""
    device: str | None = None
    """A kind or a device's name: it applies to those units alone."""
    source: str | None = None
    """Where the figure comes from."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"fraction": given}


class Given(Section):
    """A yield that comes from elsewhere, in numbers or formulas. It stands in for layout and energy."""

    units: Amount
    """Number of units."""
    capacity_mw: Amount
    """Installed capacity."""
    gross_mwh: Amount
    """Energy in the first year, before `losses`."""
    kind: Literal["wind", "wave", "tidal"] | None = None
    """Without `devices`: whose lines it takes. The default is the one kind that the study's costs and losses name."""
