/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/camera.h"
#include "camera/fit/choice.h"
#include "linalg/matrix.h"
#include "linalg/rotation.h"

#include <math.h>
#include <motion/image.h>

/* Three fix a lens (Zhang 2000), and one is held out to check it. */
#define MIN_VIEWS 4

/* More than the largest board has. */
#define MAX_CORNERS 65536

/* Parallel boards say nothing of the focal length, whatever noise makes the
 * deviations claim. This is the least angle between some two, in degrees. */
#define MIN_TILT 10.0

/* The largest deviation of the focal length or the centre, over the former: no
 * better than a guess from the data sheet. */
#define MAX_DEVIATION 0.05

/* Beyond these the corners are not those of the board that was described, or
 * the lens changed: a corner's noise in diagonals, and the outliers' share. */
#define MAX_NOISE 0.002
#define MAX_OUTLIERS 0.25

#define REFUSE(error, ...) \
  (g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID, __VA_ARGS__), false)

#define ADVICE                                                                \
  "tilt the board by 30 degrees or so in several directions, near enough to " \
  "fill a good part of the picture"

struct MotionCalibrator {
  MotionViews set;
};

MotionCalibrator *
motion_calibrator_new (void)
{
  return g_new0 (MotionCalibrator, 1);
}

void
motion_calibrator_reset (MotionCalibrator *calibrator)
{
  g_return_if_fail (calibrator != NULL);

  motion_views_clear (&calibrator->set);
}

void
motion_calibrator_free (MotionCalibrator *calibrator)
{
  if (calibrator)
    motion_calibrator_reset (calibrator);
  g_free (calibrator);
}

bool
motion_calibrator_add_view (MotionCalibrator *calibrator, int width, int height,
    const MotionBoardCorner *corners, size_t n_corners, bool *kept,
    GError **error)
{
  g_return_val_if_fail (calibrator && (corners || n_corners == 0), false);

  MotionViews *set = &calibrator->set;
  bool unused;

  kept = kept ? kept : &unused;
  *kept = false;
  if (!motion_check_frame_size (width, height, error))
    return false;
  if (set->count > 0 && (width != set->width || height != set->height))
    return REFUSE (error, "The views so far are %dx%d, but this one is %dx%d",
        set->width, set->height, width, height);
  if (n_corners > MAX_CORNERS)
    return REFUSE (error, "A view has more than %d corners", MAX_CORNERS);
  for (const MotionBoardCorner *at = corners; at != corners + n_corners; at++) {
    if (!isfinite (
            at->place.x + at->place.y + at->pixel.x + at->pixel.y + at->blur))
      return REFUSE (error, "Corner %d of a view is not finite", at->id);
  }

  set->width = width;
  set->height = height;
  return motion_views_offer (set, corners, (int) n_corners, kept, error);
}

int
motion_calibrator_count_views (const MotionCalibrator *calibrator)
{
  g_return_val_if_fail (calibrator != NULL, 0);

  return calibrator->set.count;
}

double
motion_calibrator_get_coverage (const MotionCalibrator *calibrator,
    uint8_t views[MOTION_COVERAGE_SIDE * MOTION_COVERAGE_SIDE])
{
  g_return_val_if_fail (calibrator != NULL, 0);

  uint8_t unused[MOTION_COVERAGE_CELLS];
  return motion_views_cover (&calibrator->set, views ? views : unused);
}

/* The largest angle between two views' planes, in degrees. */
static double
find_tilt (const MotionBundle *bundle)
{
  double normals[MOTION_MAX_VIEWS][3], least = 1;

  for (int i = 0; i < bundle->set->count; i++) {
    motion_quaternion_rotate (
        normals[i], bundle->views[i].pose.quaternion, (double[]){ 0, 0, 1 });
    for (int k = 0; k < i; k++)
      least = fmin (least, fabs (motion_dot (normals[i], normals[k], 3)));
  }
  return acos (least) * 180 / G_PI;
}

static bool
check_fit (const MotionBundle *bundle, const MotionBundleReport *report,
    GError **error)
{
  const MotionViews *set = bundle->set;
  double tilt = find_tilt (bundle), deviation = 0;
  double max_noise = MAX_NOISE * hypot (set->width, set->height);

  if (bundle->noise > max_noise ||
      report->n_outliers > MAX_OUTLIERS * report->n_corners)
    return REFUSE (error,
        "No lens fits the views: the corners' noise is %.2f pixels (limit "
        "%.2f), and %d of %d are outliers (limit %g%%). Check the board's "
        "description and the lens model, and that zoom, focus and "
        "stabilization are fixed",
        bundle->noise, max_noise, report->n_outliers, report->n_corners,
        100 * MAX_OUTLIERS);
  if (tilt < MIN_TILT)
    return REFUSE (error,
        "The %d views are too similar: the board turns by only %.1f degrees "
        "between them, and %g are needed; " ADVICE,
        set->count, tilt, MIN_TILT);

  /* fx and cx are over fx; fy and cy are over fy. */
  for (int k = 0; k < MOTION_SHARED_DISTORTION; k++)
    deviation = fmax (deviation, report->sigma[k] / bundle->shared[k % 2]);
  if (deviation > MAX_DEVIATION)
    return REFUSE (error,
        "The %d views are too similar: they leave the lens uncertain by "
        "%.1f%% (limit %g%%); " ADVICE,
        set->count, 100 * deviation, 100 * MAX_DEVIATION);
  return true;
}

bool
motion_calibrator_solve (const MotionCalibrator *calibrator,
    MotionLensChoice lens, MotionCalibration *calibration, GError **error)
{
  g_return_val_if_fail (calibrator && calibration, false);
  g_return_val_if_fail (lens <= MOTION_LENS_CHOICE_FISHEYE, false);

  const MotionViews *set = &calibrator->set;
  MotionBundleReport report;
  MotionBundle bundle;

  if (set->count < MIN_VIEWS)
    return REFUSE (error,
        "Too few different views: %d, from %d pictures of the board, and at "
        "least %d are needed; " ADVICE,
        set->count, set->offered, MIN_VIEWS);
  if (!motion_bundle_choose (set, lens, &bundle, &report))
    return REFUSE (error, "The %d views are too similar to fix a lens; " ADVICE,
        set->count);

  MotionCalibration result = { motion_bundle_get_camera (&bundle),
    report.sigma[MOTION_SHARED_FX], report.sigma[MOTION_SHARED_FY],
    report.sigma[MOTION_SHARED_CX], report.sigma[MOTION_SHARED_CY],
    .error = report.error, .bend = report.bend,
    .coverage = motion_calibrator_get_coverage (calibrator, NULL),
    .n_views = set->count, .n_corners = report.n_corners,
    .n_outliers = report.n_outliers };

  for (int i = 0; i < bundle.n_free; i++)
    result.sigma_distortion[i] = report.sigma[MOTION_SHARED_DISTORTION + i];
  if (!check_fit (&bundle, &report, error) ||
      !motion_camera_check (&result.camera, error))
    return false;
  *calibration = result;
  return true;
}
