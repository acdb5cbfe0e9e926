/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The picture that is drawn on, as a list of channels that are treated alike.
 */

#pragma once

#include <motion/painter.h>

#include "draw/kernels.h"

#define MOTION_MAX_CHANNELS 4

typedef struct {
  MotionImage image;
  int n_channels;
  MotionChannel channels[MOTION_MAX_CHANNELS];
  MotionColorWeights conversions[MOTION_MAX_CHANNELS]; /* To stored values. */
  const MotionDrawKernels *kernels;
  int threads;
} MotionDrawTarget;

bool motion_draw_target_init (MotionDrawTarget *target,
    const MotionImage *image, const MotionPainterParams *params,
    GError **error);

/* The samples of a channel under the picture's row `y`. */
static inline MotionSamples
motion_draw_target_row (const MotionDrawTarget *target, int index, int y)
{
  const MotionChannel *channel = &target->channels[index];

  /* Views are const for the estimators' sake; this one is there to be written.
   */
  return (MotionSamples){
    .data =
        (uint8_t *) channel->data + (y >> channel->y_shift) * channel->stride,
    .count = (target->image.width + channel->x_shift) >> channel->x_shift,
    .step = channel->step,
    .depth = target->image.depth,
    .shift = target->image.shift,
  };
}
