name: rm1
kind: tidal
rated_kw: 1115
rotor_diameter_m: 20 # each of two
hub_height_m: 30
min_depth_m: 40 # the hub and one blade
lifetime_years: 20
spacing_m: [400, 100]
source: >-
  US DOE Reference Model 1; curve from NREL PySAM 7.1.1. Size, life and spacing are screening assumptions
  after the published design
curve:
  - [speed_ms, power_kw]
  - [0.5, 0]
  - [0.6, 10.4]
  - [0.7, 20.8]
  - [0.8, 40]
  - [0.9, 59.1]
  - [1, 89.2]
  - [1.1, 119.3]
  - [1.2, 160.9]
  - [1.3, 202.5]
  - [1.4, 259.3]
  - [1.5, 316.1]
  - [1.6, 392.7]
  - [1.7, 469.2]
  - [1.8, 570.3]
  - [1.9, 671.4]
  - [2, 802.9]
  - [2.1, 934.4]
  - [2.2, 1024.7]
  - [2.3, 1115]
  - [2.4, 1115]
  - [2.5, 1115]
  - [2.6, 1115]
  - [2.7, 1115]
  - [2.8, 1115]
  - [2.9, 1115]
  - [3, 1115]
  - [3.1, 1115]
  - [3.2, 1085.4]
  - [3.3, 1055.7]
