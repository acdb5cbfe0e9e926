Camera:
  model: "perspective"
  fx: 510.5
  fy: 520.5
  cx: 315.25
  cy: 245.75
  k1: -0.25
  k2: 0.125
  p1: 0.001953125
  p2: -0.0009765625
  k3: 0
  cols: 640
  rows: 480
