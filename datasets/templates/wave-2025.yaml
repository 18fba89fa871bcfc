# Wave farms, in EUR of 2025, after the US DOE's Reference Model 3. Add revenue and tax.
#
# NRWAL: NREL's marine energy equations of 2021, fitted here at 10, 50 and 100 MW. They state no price year, and are
# taken as USD of 2020. They describe early projects, and are far less certain than the costs of wind.
extends: europe-grid-2025
params:
  usd2020: eur2020 / 1.142
losses:
  wave_downtime: {fraction: 0.05, device: wave, source: NREL SAM 7.1.1}
costs:
  wave_devices:
    phase: capex
    category: plant
    device: wave
    amount: usd2020 * (10060e3 * capacity_mw + 5.9e6)
    life_years: coalesce(lifetime_years, 20)
    price_year: 2025
    source: NRWAL, device and mooring
  wave_installation:
    phase: capex
    category: installation
    device: wave
    amount: usd2020 * 6610e3 * capacity_mw ^ 0.591
    price_year: 2025
    source: NRWAL, development, engineering and installation
  wave_financial:
    phase: capex
    category: soft_costs
    device: wave
    amount: 0.117 * (wave_devices + wave_installation)
    price_year: 2025
    source: NRWAL
  wave_om:
    phase: opex
    category: maintenance
    device: wave
    amount: usd2020 * (148053 * capacity_mw + 1197001)
    price_year: 2025
    source: NRWAL
