%YAML:1.0
cameras:
     - {T_SC:
        [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
        image_dimension: [640, 480],
        distortion_coefficients: [-0.25, 0.125, 0.001953125, -0.0009765625],
        distortion_type: radialtangential,
        focal_length: [510.5, 520.5],
        principal_point: [315.25, 245.75]}
