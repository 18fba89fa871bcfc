"""PyWake and PySAM, given the same inputs as the engine."""

import numpy as np
from py_wake import NOJ
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.site import UniformWeibullSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
from PySAM import Singleowner

MODELS = {
    "jensen": lambda site, turbine: NOJ(site, turbine, k=0.04, ct2a=ct2a_mom1d),
    "gaussian": lambda site, turbine: Bastankhah_PorteAgel_2014(site, turbine, k=0.0324555),
    "turbopark": Nygaard_2022,
}


def turbine_of(device):
    speed = [0, device.speed_ms[0] - 0.01, *device.speed_ms, device.speed_ms[-1] + 0.01]
    table = PowerCtTabular(speed, [0, 0, *device.power_kw, 0], "kW", [0, 0, *device.ct, 0])
    return WindTurbine(device.name, device.diameter_m, device.hub_height_m, table)


def pywake(model, device, frequency, a, k, directions=360):
    """A function from positions to GWh, at the speeds 3 to 25 m/s."""
    farm = MODELS[model](UniformWeibullSite(frequency, a, k, ti=0.06), turbine_of(device))
    wd = np.arange(directions) * 360 / directions
    return lambda x, y, **options: farm.aep(x, y, wd=wd, ws=np.arange(3, 26), **options)


OPEX = "55e3 * capacity_mw + 5 * net_mwh"
FINANCE = {
    "years": 25,
    "price_year": 1,
    "inflation": 0.02,
    "discount_rate": 1.05 * 1.02 - 1,
    "tax_rate": 0.25,
    "tax_losses": "credit",
    "depreciation": {"method": "straight_line", "years": 20},
    "loans": {"senior": {"kind": "annuity", "share": 0.6, "rate": 0.05, "years": 15}},
}


def single_owner_model(**changes):
    """Set up as FINANCE and OPEX say, but for some of SAM's own inputs."""
    model = Singleowner.default("WindPowerSingleOwner")
    off = {"property_tax_rate", "insurance_rate", "salvage_percentage", "construction_financing_cost"}
    off |= {"cost_debt_closing", "cost_debt_fee", "cost_other_financing", "dscr_reserve_months", "reserves_interest"}
    off |= {"months_working_reserve", "months_receivables_reserve", "debt_option", "payment_option"}
    off |= {"system_use_lifetime_output", "depr_bonus_fed", "depr_bonus_sta"}
    off |= {name for name in model.export()["Depreciation"] if name.startswith("depr_alloc")}
    settings = dict.fromkeys(off, 0) | {"depr_alloc_sl_20_percent": 0, "depr_alloc_custom_percent": 100}
    settings |= {"depr_custom_schedule": [5] * 20, "ptc_fed_amount": [0], "state_tax_rate": [0], "degradation": [0]}
    settings |= {"analysis_period": 25, "inflation_rate": 2, "real_discount_rate": 5, "federal_tax_rate": [25]}
    settings |= {"debt_percent": 60, "term_int_rate": 5, "term_tenor": 15, "ppa_soln_mode": 1, "ppa_escalation": 2}
    for name, value in (settings | {"om_capacity": [55], "om_production": [5]} | changes).items():
        model.value(name, value)
    return model


def run_single_owner(model, capacity_mw, net_mwh, capex, price):
    """A case's equity NPV and IRR."""
    model.SystemOutput.system_capacity, model.SystemOutput.gen = 1000 * capacity_mw, [net_mwh / 8.76] * 8760
    model.SystemCosts.total_installed_cost, model.Revenue.ppa_price_input = capex, [price / 1000]
    model.execute(0)
    return model.Outputs.project_return_aftertax_npv, model.Outputs.project_return_aftertax_irr / 100
