/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/fit/choice.h"

#include "camera/fit/start.h"
#include "core/log.h"

#include <math.h>
#include <string.h>

/* Factors on a model's held-out error. More terms must gain more than chance
 * would give, since they go further wrong where no view has been. */
#define MORE_TERMS 1.01
#define RATIONAL 1.05

/* Either family can follow the middle of the other's picture, so the one that
 * does not suit the lens's width must be clearly better. So must a model that
 * folds back inside the picture. */
#define UNSUITED 1.25

/* Radians from the axis to the picture's corner. A polynomial in the tangent
 * cannot follow a lens much past this. */
#define WIDEST_PINHOLE 1.15

typedef struct {
  MotionBundle *bundle;
  MotionBundleReport *report;
  double score;
} Best;

static bool
sees_whole_picture (const MotionCamera *camera)
{
  double ray[3];

  for (int corner = 0; corner < 4; corner++) {
    const double pixel[2] = { corner & 1 ? camera->width - 1 : 0,
      corner & 2 ? camera->height - 1 : 0 };

    if (!motion_camera_unproject (camera, pixel, ray))
      return false;
  }
  return true;
}

static void
try_model (MotionBundle *bundle, int n_free, double handicap, Best *best)
{
  bool fisheye = bundle->model == MOTION_LENS_FISHEYE;
  MotionBundleReport report;

  bundle->n_free = n_free;
  motion_bundle_adjust (bundle);
  if (!motion_bundle_assess (bundle, &report))
    return;

  /* A fisheye's picture may well have corners that no light reaches. */
  MotionCamera camera = motion_bundle_get_camera (bundle);
  bool folds = !fisheye && !sees_whole_picture (&camera);
  double score = report.held_out_error * handicap * (folds ? UNSUITED : 1);

  MOTION_LOG ("%s with %d coefficients: fx %.1f +- %.1f, error %.3f px, %.3f "
              "on views held out%s",
      fisheye ? "fisheye" : "pinhole", n_free, camera.fx,
      report.sigma[MOTION_SHARED_FX], report.error, report.held_out_error,
      folds ? "; folds inside the picture" : "");
  if (score < best->score) {
    *best->bundle = *bundle;
    *best->report = report;
    best->score = score;
  }
}

bool
motion_bundle_choose (const MotionViews *set, MotionLensChoice lens,
    MotionBundle *chosen, MotionBundleReport *report)
{
  Best best = { chosen, report, INFINITY };
  MotionBundle fisheye;

  if (!motion_bundle_start (&fisheye, set))
    return false;
  fisheye.n_free = 2;
  motion_bundle_adjust (&fisheye);
  fisheye.bends = true;

  bool wide =
      hypot (set->width / fisheye.shared[MOTION_SHARED_FX],
          set->height / fisheye.shared[MOTION_SHARED_FY]) > 2 * WIDEST_PINHOLE;

  if (lens != MOTION_LENS_CHOICE_FISHEYE) {
    MotionBundle pinhole = fisheye;
    double handicap = wide ? UNSUITED : 1;

    pinhole.model = MOTION_LENS_PINHOLE;
    memset (pinhole.shared + MOTION_SHARED_DISTORTION, 0,
        fisheye.n_free * sizeof (double));
    try_model (&pinhole, 4, handicap, &best);
    try_model (&pinhole, 5, handicap * MORE_TERMS, &best);
    try_model (&pinhole, 8, handicap * RATIONAL, &best);
  }
  if (lens != MOTION_LENS_CHOICE_PINHOLE) {
    double handicap = wide ? 1 : UNSUITED;

    try_model (&fisheye, 2, handicap, &best);
    try_model (&fisheye, 4, handicap * MORE_TERMS, &best);
  }
  return isfinite (best.score);
}
