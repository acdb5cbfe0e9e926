/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Calibrates a lens from views of a flat board.
 *
 *   for (each picture)
 *     motion_calibrator_add_view (calibrator, width, height, corners, count,
 *         NULL, &error);
 *   if (motion_calibrator_solve (calibrator, lens, &calibration, &error))
 *     motion_calibration_save (&calibration, path, &error);
 *
 * Since: 1.1 */

#pragma once

#include <motion/camera.h>

G_BEGIN_DECLS

/* Coverage is counted on a grid of this many cells each way. Since: 1.1 */
#define MOTION_COVERAGE_SIDE 8

/* A view with fewer corners is not kept. A homography takes four, and two more
 * show whether it holds. Since: 1.1 */
#define MOTION_CALIBRATOR_MIN_CORNERS 6

/* A point of a board, as one picture shows it. Since: 1.1 */
typedef struct {
  int32_t id; /* Its number on the board; the calibrator does not use it. */
  MotionVec2 place; /* On the board's face, in metres: x right, y up. */
  MotionVec2 pixel;
  float blur; /* The width of its edges, in pixels; 0 if unknown. */
  uint32_t reserved[2];
} MotionBoardCorner;

/* Since: 1.1 */
typedef struct {
  MotionCamera camera;

  /* Standard deviations of the camera's numbers; 0 for one that was held. */
  double sigma_fx;
  double sigma_fy;
  double sigma_cx;
  double sigma_cy;
  double sigma_distortion[MOTION_MAX_DISTORTION];

  double error; /* RMS reprojection error of the inliers, in pixels. */
  double bend; /* RMS distance of the board from a plane, in metres. */
  double coverage; /* The share of the grid's cells that hold a corner. */
  int n_views;
  int n_corners; /* With the outliers. */
  int n_outliers;
  uint32_t reserved[17];
} MotionCalibration;

/* Since: 1.1 */
typedef struct MotionCalibrator MotionCalibrator;

/* Since: 1.1 */
MOTION_API MotionCalibrator *motion_calibrator_new (void);
MOTION_API void motion_calibrator_free (MotionCalibrator *calibrator);

/* Forgets every view. Since: 1.1 */
MOTION_API void motion_calibrator_reset (MotionCalibrator *calibrator);

/* Offers a view. A bounded set of sharp and different ones is kept, and `kept`,
 * which may be NULL, says whether this one has joined it. Fails if a number is
 * not finite, or if the picture has another size than those that are kept.
 * Since: 1.1 */
MOTION_API bool motion_calibrator_add_view (MotionCalibrator *calibrator,
    int width, int height, const MotionBoardCorner *corners, size_t n_corners,
    bool *kept, GError **error);

/* Those that are kept. Since: 1.1 */
MOTION_API int motion_calibrator_count_views (
    const MotionCalibrator *calibrator);

/* The share of the picture's cells that hold a corner of some view. `views`,
 * which may be NULL, receives the number of views for each cell, by rows.
 * Since: 1.1 */
MOTION_API double motion_calibrator_get_coverage (
    const MotionCalibrator *calibrator,
    uint8_t views[MOTION_COVERAGE_SIDE * MOTION_COVERAGE_SIDE]);

/* Fits the lens, which may take a second. Fails, saying what to do and leaving
 * `calibration` as it was, if the views are too few or too alike to fix it, or
 * if no lens explains them. Since: 1.1 */
MOTION_API bool motion_calibrator_solve (const MotionCalibrator *calibrator,
    MotionLensChoice lens, MotionCalibration *calibration, GError **error);

/* "plumb_bob", "rational_polynomial" or "equidistant". Thread safe.
 * Since: 1.1 */
MOTION_API const char *motion_calibration_get_model_name (
    const MotionCalibration *calibration);

/* Writes OpenCV's YAML. A file already at `path` is replaced whole or not at
 * all. With a NULL `calibration`, it only checks that it could write there.
 * Thread safe. Since: 1.1 */
MOTION_API bool motion_calibration_save (
    const MotionCalibration *calibration, const char *path, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionCalibrator, motion_calibrator_free)

G_END_DECLS
