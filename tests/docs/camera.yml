# The camera of motiontestsrc's default picture.
image_width: 640
image_height: 360
camera_matrix: [[554.256, 0, 319.5], [0, 554.256, 179.5], [0, 0, 1]]
distortion_coefficients: [0, 0, 0, 0, 0]
