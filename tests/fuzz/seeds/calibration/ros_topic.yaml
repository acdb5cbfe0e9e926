header:
  frame_id: "camera"
height: 480
width: 640
distortion_model: "plumb_bob"
D: [-0.25, 0.125, 0.001953125, -0.0009765625, 0.0]
K: [510.5, 0.0, 315.25, 0.0, 520.5, 245.75, 0.0, 0.0, 1.0]
roi:
  height: 0
  width: 0
---
header:
  frame_id: "cam
