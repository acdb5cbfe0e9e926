/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/steady.h"

/* Indices are ints, and tracks outnumber one frame's items. */
#define MAX_ITEMS 1000000

MotionSteadyParams
motion_steady_params_default (void)
{
  return (MotionSteadyParams){
    .model = MOTION_MODEL_CONSTANT_VELOCITY,
    .measure = MOTION_MEASURE_AUTO,
    .coast = 0.25,
    .max_age = 2,
    .min_confidence = 0.5,
    .min_hits = 1,
  };
}

bool
motion_steady_check (const MotionSteadyParams *params,
    const MotionRecord *frame, size_t n_items, double dt, GError **error)
{
  const struct {
    const char *name;
    double value, least, most;
  } ranges[] = {
    { "model", params->model, 0, MOTION_MODEL_CONSTANT_ACCELERATION },
    { "measure", params->measure, 0, MOTION_MEASURE_POSITION_VELOCITY },
    { "process noise", params->process_noise, 0, MOTION_STEADY_MAX_NOISE },
    { "measurement noise", params->measurement_noise, 0,
        MOTION_STEADY_MAX_NOISE },
    { "coast", params->coast, 0, MOTION_STEADY_MAX_SECONDS },
    { "maximum age", params->max_age, 0, MOTION_STEADY_MAX_SECONDS },
    { "minimum confidence", params->min_confidence, 0, 1 },
    { "minimum of hits", params->min_hits, 1, G_MAXINT },
    { "time step", dt, 0, (double) G_MAXUINT64 },
    { "number of items in a frame", (double) n_items, 0, MAX_ITEMS },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (ranges); i++) {
    if (!(ranges[i].value >= ranges[i].least &&
            ranges[i].value <= ranges[i].most)) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "The %s must be from %.10g to %.10g, not %.10g", ranges[i].name,
          ranges[i].least, ranges[i].most, ranges[i].value);
      return false;
    }
  }
  return motion_check_frame_size (frame->width, frame->height, error);
}
