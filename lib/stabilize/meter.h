/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Measures the step from each frame to the next, across frames that show
 * nothing. */

#pragma once

#include "stabilize/wobble.h"

/* What is measured in, and how. */
typedef struct {
  const MotionImage *image;
  const MotionRecord *known; /* NULL, or of the image's size. */
  const MotionCameraMotion *attached; /* NULL, or to be used as it is. */
  double dt; /* 0 starts a shot. */
  MotionViewport viewport;
  MotionEgomotionParams params;
} MotionSample;

typedef struct {
  MotionView step; /* Comes in as a guess, which stands unless `measured`. */
  MotionWobble wobble;
  bool measured;
  bool cut;
} MotionMeterReading;

/* An estimator, and how far the camera has come since its reference frame. */
typedef struct {
  MotionEgomotion *egomotion;
  float confidence; /* The reference's; 0 if it is not worth keeping. */
  MotionView travelled;
  MotionWobble wobbled;
  double blind; /* Seconds since a frame last matched it well. */
  bool blank; /* The last frame showed nothing. */
} MotionMeter;

void motion_meter_clear (MotionMeter *meter);
void motion_meter_reset (MotionMeter *meter);

/* Measures from the last frame that showed something. */
bool motion_meter_read (MotionMeter *meter, const MotionSample *sample,
    MotionMeterReading *reading, GError **error);

/* For a second meter, which measures from a key frame: amends the step so that
 * the errors of the first do not add up. */
bool motion_meter_anchor (MotionMeter *meter, const MotionSample *sample,
    MotionMeterReading *reading, GError **error);
