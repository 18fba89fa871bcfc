name: vestas-v90
kind: wind
rated_kw: 3000
rotor_diameter_m: 90
hub_height_m: 105
source: >-
  Vestas V90; OWEM (POWER project, 2008), worksheet 6, which has no thrust
curve:
  - [wind_speed_ms, power_kw]
  - [3, 0]
  - [4, 105]
  - [5, 243]
  - [6, 417]
  - [7, 639]
  - [8, 936]
  - [9, 1283]
  - [10, 1654]
  - [11, 2040]
  - [12, 2441]
  - [13, 2733]
  - [14, 2921]
  - [15, 3000]
  - [16, 3000]
  - [17, 3000]
  - [18, 3000]
  - [19, 3000]
  - [20, 3000]
  - [21, 3000]
  - [22, 3000]
  - [23, 3000]
  - [24, 3000]
  - [25, 3000]
  - [26, 0]
