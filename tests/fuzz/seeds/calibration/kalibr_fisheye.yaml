cam0:
  camera_model: pinhole
  distortion_coeffs: [-0.25, 0.125, 0.001953125, -0.0009765625]
  distortion_model: equidistant
  intrinsics: [510.5, 520.5, 315.25, 245.75]
  resolution: [640, 480]
