/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A correlation filter no larger than the target, trained to give a peak on it
 * and nothing anywhere else in the view. As in BACF (Galoogahi et al., 2017),
 * the negative examples are thus real background; as in ECO (Danelljan et al.,
 * 2017), each frame takes the last filter a little further. */

#pragma once

#include "tracker/appearance/fourier.h"

/* The response is sampled twice a cell, about the view's centre. */
#define MOTION_RESPONSE_SIDE MOTION_FOURIER_SIDE

/* Running means of the target's view, from the newest to the longest. */
#define MOTION_TEMPLATES 3

typedef struct {
  const MotionAppearanceKernels *kernels;
  MotionFourier from_view;
  MotionFourier to_support;
  MotionFourier from_support;
  MotionFourier to_response;

  MotionSpectrum filter;
  MotionSpectrum templates[MOTION_TEMPLATES];
  float desired[MOTION_FREQUENCIES]; /* The spectrum of the ideal response. */
  float power[MOTION_FREQUENCIES]; /* Of the views: a running mean. */
  int updates;

  /* Of the view last given to _apply. */
  MotionSpectrum sample;
  float response[MOTION_RESPONSE_SIDE][MOTION_RESPONSE_SIDE];

  /* Working space. The caller describes a view into `cells`. */
  float cells[MOTION_GRID * MOTION_GRID * MOTION_CHANNELS];
  float space[MOTION_FOURIER_SPACE];
  MotionSpectrum direction;
} MotionCorrelation;

/* It starts zeroed. `extent` is the target's width and height in cells. */
void motion_correlation_init (MotionCorrelation *self,
    const MotionAppearanceKernels *kernels, MotionVec2 extent);

/* Takes the view in `cells`, and finds the response to it. */
void motion_correlation_apply (MotionCorrelation *self);

/* The response at a point, in cells from the view's centre: near 1 on a
 * perfect match, and near 0 on anything else. */
float motion_correlation_read (const MotionCorrelation *self, MotionVec2 point);

/* Learns that the target is at `point` in the view last applied. As in CSR-DCF
 * (Lukezic et al., 2017), the filter grows most where the `palette` believes in
 * the target, and so holds little of the background that the box shows.
 * `weight`, up to 1, scales the update. */
void motion_correlation_learn (MotionCorrelation *self,
    const MotionPalette *palette, MotionVec2 point, float weight);
