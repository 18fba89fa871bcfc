"""Settings for the files that a study reads: plots, layers and weather."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from screening import atlas
from screening.errors import listing
from screening.study.settings import services
from screening.study.settings.fields import (
    Files,
    Fraction,
    NotNegative,
    Number,
    Positive,
    Problem,
    Section,
    Whole,
    as_list,
    fraction_between,
)

Period = Literal["te", "tp", "tz"]
Shortfall = Literal["short_record", "gaps", "monthly_means"]
Exponent = Annotated[Number, fraction_between(0, 0.6)]


class Input(Section):
    """A file, and what it does not say about itself. A bare path is short for `{file: path}`."""

    bare_key = "file"

    file: Files
    """A path, a pattern such as `era5/*.nc`, or a list of them."""
    columns: dict[str, str] = Field(default_factory=dict)
    """The file's name for a quantity, such as `{weibull_a: LAM, lon: LONG}`."""
    unit: str | None = None
    """Unit of the speeds, lengths, powers or prices, where the file has none: `knots`, `ft`, `W`, `ct/kWh`."""
    missing: Annotated[list[Number], BeforeValidator(as_list)] = Field(default_factory=list)
    """Values that stand for "no data"."""
    crs: str | None = None
    """Coordinate system, where the file has none, such as `EPSG:25831`."""
    layer: str | None = None
    """The layer of a GeoPackage or archive, or the sheet of a workbook."""
    encoding: str | None = None
    """Code page of a text file that is neither Unicode nor Windows-1252."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where the numbers leave it open."""
    dates: Literal["day_first", "month_first"] | None = None
    """The order of day and month, where the dates leave it open."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        given = {"file": given} if isinstance(given, str | list) else given
        return atlas.defaults_for(given.get("file")) | given if isinstance(given, dict) else given


class Served(Input):
    """A source that may name a service in place of a file."""

    file: Files = Field(default_factory=list)
    """A path, a pattern such as `era5/*.nc`, or a list of them. It is needed unless there is a `service`."""
    service: str | None = None
    needs_source: ClassVar[bool] = True

    @model_validator(mode="after")
    def _file_or_service(self) -> Self:
        if self.service and self.file:
            raise Problem("service", "cannot be set together with file. Remove one.")
        if self.needs_source and not (self.service or self.file):
            raise Problem("file", "is missing. Add it, or name a `service`.")
        if self.service:
            self._refuse((*services.FILE_KEYS, *services.FILE_KEYS_OF_SOME), "describes a file")
        if self.service and not isinstance(self, Layer):
            self._refuse(["where"], "picks the rows of a table")
        if self.service == "era5":
            self._check_years(getattr(self, "years", None) or list(services.ERA5_YEARS))
        elif self.service:
            self._refuse(["years"], "needs a time series")
        if self.service == "global-wind-atlas":
            self._check_map(getattr(self, "country", []), getattr(self, "height_m", None))
        elif getattr(self, "country", None):
            raise Problem("country", "is only for the service global-wind-atlas. Remove it.")
        elif self.service:
            self._refuse(["height_m"], "is for data that state no height")
        return self

    def _refuse(self, keys: Iterable[str], why: str) -> None:
        for key in keys:
            if getattr(self, key, None):
                raise Problem(key, f"{why}, and does not go with the service {self.service}. Remove it.")

    def _check_years(self, years: list[int]) -> None:
        if not services.ERA5_FIRST_YEAR <= years[0] <= years[-1]:
            raise Problem("years", f"is {years}, but must be [first, last], from {services.ERA5_FIRST_YEAR} on.")

    def _check_map(self, countries: list[str], height_m: float | None) -> None:
        if not countries:
            raise Problem("country", "is missing, and the Global Wind Atlas has a map for each. Add one, such as DNK.")
        if height_m not in (None, *services.WIND_ATLAS_HEIGHTS_M):
            heights = listing(services.WIND_ATLAS_HEIGHTS_M)
            raise Problem("height_m", f"is {height_m:g}, but the Global Wind Atlas has maps at {heights} m.")


class Layer(Input):
    """Features of a vector layer, or rows of a table with `lon` and `lat`."""

    where: str | None = None
    """A SQL condition on the columns that picks the features."""


class Tiles(Section):
    """Cuts each area of the file into candidate plots."""

    shape: Literal["square", "hexagon"] = "square"
    """Shape of a tile."""
    area_km2: Positive
    """Area of a whole tile."""
    min_share: Fraction = 0.25
    """A tile that the outline cuts to less than this share is not a candidate."""


class Plots(Layer):
    """Polygons, or a table with `plot` and any of `area_km2`, `depth_m`, `distance_km`, `lon`, `lat`."""

    file: Files = Field(default_factory=list)
    """A polygon layer or a table."""
    rows: list[dict[str, Any]] | None = None
    """The table itself, one mapping per plot, in place of a file."""
    id: str | None = None
    """The column that names the plots. The default is `plot`, `name` or `id`."""
    tiles: Tiles | None = None
    """Screen tiles of the areas in place of the areas."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.file) == bool(self.rows):
            raise ValueError("needs either file or rows. To replace an inherited one, set it to null.")
        return self


class Spatial(Input):
    """Values that vary over the sea."""

    max_distance_km: NotNegative = 40
    """How far a plot on masked cells, or between listed points, may look for data."""


class Bathymetry(Served, Spatial):
    """A grid or point list of depth or elevation."""

    service: services.DepthService | None = None
    """[Downloads](downloads.md) the depth, in place of a file."""
    positive: Literal["up", "down"] | None = None
    """Whether the file holds elevation or depth. The default comes from its names and values."""
    max_distance_km: NotNegative = 2
    """How far a plot with no wet cell may look for one."""


class WeatherInput(Spatial):
    """Weather, which may be a time series."""

    years: Annotated[list[Whole], BeforeValidator(as_list), Field(min_length=1, max_length=2)] | None = None
    """One calendar year, or `[first, last]`. The default is the average of the whole record."""
    accept: Annotated[list[Shortfall], BeforeValidator(as_list)] = Field(default_factory=list)
    """Shortfalls of the record to accept, which are otherwise refused."""
    min_coverage: Fraction = 0.9
    """A record with data for less than this share of its span has `gaps`."""
    gaps: Literal["average", "calm"] = "average"
    """Whether missing hours are like the recorded ones, or yield nothing (sea ice)."""
    time_zone: str | None = None
    """The zone of times that name none, such as `Europe/Berlin` or `UTC+1`. The default is the file's, or else UTC."""
    where: str | None = None
    """For a table: a SQL condition on the columns that picks the rows, such as `PriceArea = 'DK1'`."""


class Shear(Section):
    """How wind speed grows with height."""

    law: Literal["log", "power", "weibull"]
    """`weibull` is the method of Justus and Mikhail."""
    roughness_m: Annotated[Positive, Field(le=3)] = 0.0002
    """Roughness length of the log law."""
    exponent: Exponent | None = None
    """Exponent of the power law."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.law == "power":
            self.needs("exponent", "the power law")
        return self


class Rose(Served):
    """The share of time in each direction."""

    service: services.RoseService | None = None
    """[Downloads](downloads.md) a rose for each plot, in place of a file."""


class MeanSpeeds(Served, Spatial):
    """A raster of long-term mean wind speed."""

    service: services.MeansService | None = None
    """[Downloads](downloads.md) the raster, in place of a file."""
    country: services.Countries = Field(default_factory=list)
    """For that service: the ISO code of each country whose map is needed, such as `DNK`."""
    height_m: Positive | None = None
    """Its height above the sea, where the file does not say."""


class Wind(Served, WeatherInput):
    """A grid, point list, series, rose or histogram; without `file`, columns of the plots table."""

    file: Files = Field(default_factory=list)
    """A path, a pattern such as `era5/*.nc`, or a list of them."""
    service: services.WindService | None = None
    """[Downloads](downloads.md) the wind, in place of a file."""
    country: services.Countries = Field(default_factory=list)
    """For `global-wind-atlas`: the ISO code of each country whose map is needed, such as `DNK`."""
    needs_source: ClassVar[bool] = False
    height_m: Positive | None = None
    """Height above the sea, where the file does not say."""
    shear: Shear | None = None
    """The default is fitted from two heights, or else the log law."""
    weibull_k: Annotated[Number, Field(ge=1, le=10)] = 2
    """Weibull shape for a source that has none."""
    sectors: Annotated[Whole, Field(ge=4, le=72)] = 12
    """Direction sectors into which a series is sorted."""
    rose: Rose | None = None
    """A rose (`direction_deg`, `frequency`) for a source without directions. The default is uniform."""
    rescale: MeanSpeeds | None = None
    """A finer raster to whose mean speeds the source is scaled."""
    air_density: Annotated[Number, Field(ge=0.8, le=1.5)] | None = None
    """In kg/m3. The default is the file's `air_density`, or its pressure and temperature, or 1.225."""
    speed_factor: Annotated[Number, Field(ge=0.7, le=1.3)] = 1
    """Multiplies every wind speed: the address for the uncertainty of the resource."""


class Wave(Served, WeatherInput):
    """A grid, series, scatter table or point list of means."""

    service: services.WaveService | None = None
    """[Downloads](downloads.md) the waves, in place of a file."""
    period: Period | None = None
    """The period that the file holds, or the one to use of several."""
    te_per_tp: Annotated[Number, Field(ge=0.5, le=1.2)] = 0.903
    """Energy period over peak period. The default is for a JONSWAP spectrum with gamma 3.3."""
    te_per_tz: Annotated[Number, Field(ge=0.9, le=2)] = 1.162
    """Energy period over zero-crossing period, likewise."""
    weibull_k: Annotated[Number, Field(ge=0.8, le=6)] | None = None
    """For a source of means alone: the shape of the Weibull distribution that Hs is taken to follow."""
    max_distance_km: NotNegative = 50
    """How far a plot on masked cells, or between listed points, may look for data."""


class Tidal(WeatherInput):
    """A grid, series or histogram of current speed."""

    height_m: Positive | None = None
    """Height of the measurement above the seabed."""
    depth_m: NotNegative | None = None
    """Or its depth below the surface. Of a file with several levels, it picks the nearest."""
    depth_averaged: bool = False
    """Or that the speeds are means over the water column."""
    exponent: Exponent = 1 / 7
    """Exponent of the power law over height above the seabed."""
    max_distance_km: NotNegative = 5
    """How far a plot on masked cells, or between listed points, may look for data."""

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        self.one_of("height_m", "depth_m")
        if self.depth_averaged and (self.height_m is not None or self.depth_m is not None):
            raise Problem("depth_averaged", "cannot be set together with height_m or depth_m. Remove one.")
        return self


class Prices(WeatherInput):
    """A series of `time` and `price` per MWh, concurrent with the weather. It gives `capture_price`."""

    curtail_below: Number | None = None
    """The farm stops in the hours with a lower price, such as 0."""


class Access(Section):
    """The weather in which vessels can work. It gives `access_share` and `access_wait_h`."""

    hs_m: Positive | None = None
    """Highest significant wave height."""
    wind_ms: Positive | None = None
    """Highest wind speed at 10 m."""
    window_h: Positive = 12
    """Hours for which the limits must hold."""

    @model_validator(mode="after")
    def _some_limit(self) -> Self:
        if self.hs_m is None and self.wind_ms is None:
            raise ValueError("needs hs_m or wind_ms.")
        return self
