%YAML:1.0
name: "the robot\'s eye"
note: left: 50% @ *.png
glob: *.png
Viewer.PointSize:2
Viewer.Scale: 1	# A tab.
...
---
K: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data:[510.5, 0, 315.25, 0, 520.5, 245.75, 0, 0, 1]
image_size: { width:640, height:480 }
D: !!opencv-matrix
   rows: 1
   cols: 5
   dt: f
   data: !!binary |
      MWYgICAgICAgICAgICAgICAgICAgICAgAACAvgAAAD4AAAA7AACAugAAAAA=
