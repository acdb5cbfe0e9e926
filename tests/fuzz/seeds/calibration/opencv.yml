%YAML:1.0
---
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 5.1050000000000000e+02, 0., 3.1525000000000000e+02, 0.,
       5.2050000000000000e+02, 2.4575000000000000e+02, 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -2.5000000000000000e-01, 1.2500000000000000e-01,
       1.9531250000000000e-03, -9.7656250000000000e-04, 0. ]
