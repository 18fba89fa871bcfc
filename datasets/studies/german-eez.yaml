# docs/data.md says where to download each file. Run with --set data_dir=FOLDER.
description: >-
  The German EEZ in hexagons of 100 km2, without its North Sea nature reserves. Shipping lanes, military areas and
  farms that stand already are not taken out. The price is illustrative.
extends: europe-2025
plots: {file: context/eez.shp, id: territory1, tiles: {shape: hexagon, area_km2: 100}}
wind: {file: wind/GWA_mean_ERA5_pixel.tif, height_m: 100, weibull_k: 2.2}
bathymetry: {file: bathymetry/ETOPO1_0.1.grd, max_distance_km: 15}
ports: {file: context/UpdatedPub150.csv}
grid_nodes: {file: context/buses.csv, where: "voltage >= 380 AND symbol = 'Substation'"}
constraints:
  exclusions:
    reserves: {file: context/MPA_NorthSea_Shapes.shp, buffer_m: 500}
  min_depth_m: 10
devices: [iea-15mw]
layout: {method: grid, spacing_d: [10, 7], setback_m: 840} # half a spacing, so that units of two tiles keep it too
revenue:
  power: {price: 80}
