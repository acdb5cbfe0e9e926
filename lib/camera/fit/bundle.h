/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Bundle adjustment: the lens, the board's shape and its pose in every view,
 * fitted together. The board bends as
 *
 *   z = a x^2 + b x y + c y^2,
 *
 * by a part that all views share and a part that is each view's own (Hagemann
 * et al. 2022, "Modeling dynamic target deformation in camera calibration"). */

#pragma once

#include "camera/fit/views.h"

#define MOTION_BEND_TERMS 3

/* What the views share, in the order of the unknowns. */
enum {
  MOTION_SHARED_FX,
  MOTION_SHARED_FY,
  MOTION_SHARED_CX,
  MOTION_SHARED_CY,
  MOTION_SHARED_DISTORTION,
  MOTION_SHARED_BEND = MOTION_SHARED_DISTORTION + 8,
  MOTION_SHARED_COUNT = MOTION_SHARED_BEND + MOTION_BEND_TERMS,
};

/* Lengths on the board are from the view's centre, in the bundle's `unit`. */
typedef struct {
  MotionTransform pose;
  double bend[MOTION_BEND_TERMS];
} MotionBundleView;

/* A plain value, which may be copied to try another model. */
typedef struct {
  const MotionViews *set;
  double unit; /* The largest radius of a view, in metres. */
  MotionLensModel model;
  int n_free; /* So many distortion coefficients are fitted. */
  bool bends;

  double shared[MOTION_SHARED_COUNT];
  MotionBundleView views[MOTION_MAX_VIEWS];
  double noise; /* A corner's deviation each way, in pixels, by the median. */
} MotionBundle;

typedef struct {
  /* The geometric mean, over the views, of each one's robust RMS error under
   * the lens that the others give. */
  double held_out_error;
  double sigma[MOTION_SHARED_COUNT];
  double error; /* As in MotionCalibration. */
  double bend;
  int n_corners;
  int n_outliers;
} MotionBundleReport;

MotionCamera motion_bundle_get_camera (const MotionBundle *bundle);

/* Sets `noise` from the present residuals. */
void motion_bundle_measure_noise (MotionBundle *bundle);

/* Levenberg-Marquardt under Cauchy's loss, from the present values. */
void motion_bundle_adjust (MotionBundle *bundle);

/* False if the views leave some unknown free. */
bool motion_bundle_assess (
    const MotionBundle *bundle, MotionBundleReport *report);
