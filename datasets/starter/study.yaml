# The plots and the wind beside this file are synthetic. Put your own in their place.
extends: europe-2025 # costs, losses and a timeline; anything set below overrides it
plots: {file: plots.geojson, id: name}
wind: {file: rose.csv, height_m: 100} # or hourly grids: {file: "era5/*.nc"}
# bathymetry: {file: gebco.nc}        # in place of the plots' depth_m
devices: [iea-15mw, iea-22mw]
layout: {method: grid, spacing_d: [10, 7]}
revenue:
  power: {price: 90} # per MWh, growing with inflation
finance: {discount_rate: 0.07, tax_rate: 0.22}
