# docs/data.md says where to download each file. Run with --set data_dir=FOLDER.
description: >-
  The offshore wind areas of EMODnet Human Activities (CC BY 4.0), each as if built anew, with the Global Wind Atlas
  mean speed (DTU and World Bank, CC BY 4.0) and NOAA's ETOPO1 depth. Many areas overlap. The price is illustrative.
extends: europe-2025
plots: {file: sites/EMODnet_HA_Energy_WindFarms_pg_20230605.shp, id: NAME}
wind: {file: wind/GWA_mean_ERA5_pixel.tif, height_m: 100, weibull_k: 2.2}
bathymetry: {file: bathymetry/ETOPO1_0.1.grd, max_distance_km: 15}
devices: [iea-10mw, dtu-10mw, iea-15mw, iea-22mw]
layout: {method: grid, spacing_d: [10, 7]}
wakes: {model: jensen, k: 0.04}
revenue:
  power: {price: 80}
finance: {tax_rate: 0.22, depreciation: {method: straight_line, years: 20}}
