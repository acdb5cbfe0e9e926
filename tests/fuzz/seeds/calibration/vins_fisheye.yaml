%YAML:1.0
---
model_type: KANNALA_BRANDT
image_width: 640
image_height: 480
projection_parameters:
   k2: -0.25
   k3: 0.125
   k4: 0.001953125
   k5: -0.0009765625
   mu: 510.5
   mv: 520.5
   u0: 315.25
   v0: 245.75
