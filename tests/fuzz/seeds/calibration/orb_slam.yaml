%YAML:1.0
Camera.type: "PinHole"
Camera.fx: 510.5
Camera.fy: 520.5
Camera.cx: 315.25
Camera.cy: 245.75
Camera.k1: -0.25
Camera.k2: 0.125
Camera.p1: 0.001953125
Camera.p2: -0.0009765625
Camera.width: 640
Camera.height: 480
