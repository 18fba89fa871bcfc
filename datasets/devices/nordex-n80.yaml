name: nordex-n80
kind: wind
rated_kw: 2500
rotor_diameter_m: 80
hub_height_m: 100
source: >-
  Nordex N80; OWEM (POWER project, 2008), worksheet 6, which has no thrust
curve:
  - [wind_speed_ms, power_kw]
  - [3, 0]
  - [4, 15]
  - [5, 120]
  - [6, 248]
  - [7, 429]
  - [8, 662]
  - [9, 964]
  - [10, 1306]
  - [11, 1658]
  - [12, 1984]
  - [13, 2269]
  - [14, 2450]
  - [15, 2500]
  - [16, 2500]
  - [17, 2500]
  - [18, 2500]
  - [19, 2500]
  - [20, 2500]
  - [21, 2500]
  - [22, 2500]
  - [23, 2500]
  - [24, 2500]
  - [25, 2500]
  - [26, 0]
