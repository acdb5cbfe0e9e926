%YAML:1.0

imu_topic: "/imu0"
model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters:
   k1: -0.25
   k2: 0.125
   p1: 0.001953125
   p2: -0.0009765625
projection_parameters:
   fx: 510.5
   fy: 520.5
   cx: 315.25
   cy: 245.75
fisheye: 1   # A round mask.
