/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A one-dimensional correlation filter over the target's size (Danelljan et
 * al., "Discriminative scale space tracking", 2017), or over its aspect ratio.
 * At each frequency, the response to a sample Z is
 *
 *   Y = sum_l conj (A_l) Z_l / (B + regularization),
 *
 * where the numerator A and the denominator B are running means of conj (G) F_l
 * and of sum_l |F_l|^2, for the features F and the desired response G. */

#pragma once

#include "tracker/appearance/features.h"

#define MOTION_SCALES 17
#define MOTION_SCALE_FREQUENCIES (MOTION_SCALES / 2 + 1)
#define MOTION_SCALE_CELLS 25
#define MOTION_SCALE_CHANNELS (MOTION_SCALE_CELLS * MOTION_GRADIENT_CHANNELS)

/* The response is tabulated this many times between two sizes. */
#define MOTION_SCALE_DETAIL 8

/* What a filter measures. */
typedef enum {
  MOTION_SHAPE_SIZE, /* Width and height grow together. */
  MOTION_SHAPE_ASPECT, /* One grows as the other shrinks. */
  MOTION_SHAPE_AXES,
} MotionShapeAxis;

typedef struct {
  MotionShapeAxis axis;
  MotionPlane crop;
  int channels;
  float transform[2 * MOTION_SCALE_FREQUENCIES][MOTION_SCALES];
  float numerator[2 * MOTION_SCALE_FREQUENCIES * MOTION_SCALE_CHANNELS];
  float denominator[MOTION_SCALE_FREQUENCIES];

  /* Of the box last given to _apply. */
  MotionRect rect;
  float best_factor; /* Of its width, where the response is highest. */
  float features[MOTION_SCALES * MOTION_SCALE_CHANNELS];
  float sample[2 * MOTION_SCALE_FREQUENCIES * MOTION_SCALE_CHANNELS];
  float response[(MOTION_SCALES - 1) * MOTION_SCALE_DETAIL + 2];
} MotionScaleFilter;

/* It starts zeroed. `extent` is the target's width and height in cells. */
bool motion_scale_filter_init (MotionScaleFilter *filter, MotionShapeAxis axis,
    MotionVec2 extent, GError **error);
void motion_scale_filter_clear (MotionScaleFilter *filter);

/* Tries a range of shapes around `rect`. */
void motion_scale_filter_apply (MotionScaleFilter *filter,
    MotionTargetView *view, MotionFeatureSpace *space, MotionRect rect);

/* How far the response to a box of this shape is below the best: 0 or less. */
float motion_scale_filter_read (
    const MotionScaleFilter *filter, MotionRect rect);

/* Learns the target's shape in the view last applied. `rate` is the share of
 * the model that this replaces. */
void motion_scale_filter_learn (MotionScaleFilter *filter,
    const MotionAppearanceKernels *kernels, MotionRect rect, float rate);
