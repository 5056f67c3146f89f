"""Settings of sun, wind and rivers."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import GISELE, REQUIRED, Section, SettingError, setting

_SHIFT = "Hours by which a file's series is moved later, where its clock is not the load's"
_FAIMAN = "Faiman (2008), as in pvlib"


@dataclass(frozen=True)
class Solar(Section):
    """The modelled sun, used where no PV file is given, and how a file's weather becomes power."""

    irradiation_kwh_m2_yr: float = setting(
        2000.0, "kWh/m²/yr", "Global irradiation on level ground", low=500, high=3000
    )
    performance_ratio_pct: float = setting(
        80.0,
        "%",
        "Output under the modelled sun as a share of the rating, after heat, dust and wiring",
        low=10,
        high=100,
    )
    seed: int = setting(1, "", "Seed of the cloudy spells", high=2**32 - 1)
    tilt_at_latitude: bool = setting(True, "", "Whether the array's tilt is the latitude")
    tilt_deg: float = setting(15.0, "°", "Tilt of the array, if not the latitude", high=90)
    azimuth_deg: float = setting(
        0.0, "°", "Turn of the array from facing the equator, towards the west", low=-180, high=180
    )
    albedo: float = setting(0.2, "", "Share of light that the ground reflects", high=1)
    reflection: float = setting(
        0.05, "", "ASHRAE's coefficient of slanting light lost at the glass", "As in pvlib", high=1
    )
    heat_loss_w_m2_k: float = setting(
        25.0, "W/m²/K", "Cooling of a module in still air", _FAIMAN, low=5, high=100
    )
    wind_heat_loss: float = setting(
        6.84, "W/m²/K per m/s", "Further cooling by wind", _FAIMAN, high=50
    )
    heat_derating_pct_k: float = setting(
        0.4, "%/K", "Output lost for each degree of a cell above 25 °C", high=1
    )
    air_temperature_c: float = setting(
        25.0, "°C", "Air temperature, where a weather file has none", low=-50, high=60
    )
    cooling_wind_m_s: float = setting(
        1.0, "m/s", "Wind at the array, where a weather file has none", high=30
    )
    losses_pct: float = setting(
        10.0, "%", "Loss to dust, mismatch and wiring, for PV from a weather file", high=90
    )
    shift_h: int = setting(0, "h", _SHIFT, low=-24, high=24)


@dataclass(frozen=True)
class CurvePoint(Section):
    """A point of a turbine's power curve. Outside the points it gives nothing."""

    speed_m_s: float = setting(REQUIRED, "m/s", "Wind speed at the hub", high=100)
    output_pct: float = setting(REQUIRED, "%", "Output as a share of the rating", high=100)


# With the cube of the speed, from 3 m/s to the rating at 11 m/s.
_CURVE = (
    *(CurvePoint(speed, round(100 * (speed**3 - 27) / (11**3 - 27), 1)) for speed in range(3, 12)),
    CurvePoint(25, 100),
)


@dataclass(frozen=True)
class Wind(Section):
    """How wind speed becomes power."""

    hub_height_m: float = setting(30.0, "m", "Height of the turbine's hub", low=1, high=300)
    power_curve: tuple[CurvePoint, ...] = setting(_CURVE, "", "The turbine's output by wind speed")
    shear_exponent: float = setting(
        0.143, "", "Speed grows with height to this power", "The one-seventh law", high=1
    )
    air_density_kg_m3: float = setting(
        1.225, "kg/m³", "Density of the air; about 1.06 at 1,500 m", low=0.5, high=1.5
    )
    losses_pct: float = setting(10.0, "%", "Loss to downtime, turbulence and wiring", high=90)
    mean_speed_m_s: float = setting(
        0.0, "m/s", "Mean speed of the modelled wind, used without a file; 0 for no wind", high=20
    )
    speed_height_m: float = setting(
        50.0,
        "m",
        "Height of that speed, of a wind raster, and of speeds whose column names no height",
        low=1,
        high=300,
    )
    weibull_shape: float = setting(2.0, "", "Weibull shape of hourly speeds", low=1, high=6)
    persistence: float = setting(
        0.9, "", "Correlation of the modelled wind from hour to hour", high=0.99
    )
    seed: int = setting(1, "", "Seed of the modelled wind", high=2**32 - 1)
    table_rating_kw: float = setting(
        0.0,
        "kW",
        "Rating of the turbine whose output a plain table holds; 0 if unknown, or kW for each kW",
    )
    shift_h: int = setting(0, "h", _SHIFT, low=-24, high=24)

    def __post_init__(self) -> None:
        super().__post_init__()
        speeds = [point.speed_m_s for point in self.power_curve]
        if len(speeds) < 2 or speeds != sorted(set(speeds)):
            raise SettingError("power_curve", "needs two points or more, by rising speed.")


@dataclass(frozen=True)
class Rivers(Section):
    """How river flow becomes power."""

    efficiency_pct: float = setting(80.0, "%", "Efficiency of a plant", GISELE, low=1, high=100)
    environmental_flow_pct: float = setting(
        10.0, "%", "Flow that stays in the river, as a share of its yearly mean", high=100
    )
    head_loss_pct: float = setting(5.0, "%", "Head lost in the channel and penstock", high=90)
    stretch_m: float = setting(
        1000.0, "m", "Length of river between intake and powerhouse", low=50, high=50_000
    )
    sample_m: float = setting(
        100.0, "m", "Spacing of heights along a river", "Silinto et al. (2025)", low=5, high=5000
    )
    least_head_m: float = setting(2.0, "m", "Smallest net head of a site")
    least_power_kw: float = setting(5.0, "kW", "Smallest mean power of a site")
    seasonal_shape: tuple[float, ...] = setting(
        (1,) * 12, "", "Relative flow in each month, where only the mean is known", length=12
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not any(self.seasonal_shape):
            raise SettingError("seasonal_shape", "is all zeros; give some month a flow.")
