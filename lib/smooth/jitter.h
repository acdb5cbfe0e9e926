/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Estimates measurement noise from the measurements. The third difference of
 * four in a row is zero for any steady acceleration, so what remains is noise.
 * Both structs start zeroed. */

#pragma once

#include <motion/core.h>

/* One track's last measurements, the newest first. */
typedef struct {
  float z[3][2];
  float gap[2]; /* Seconds between them. */
  int count;
} MotionTrail;

/* Pools all tracks, since they come from one source. */
typedef struct {
  double sum;
  double weight;
  double sigma; /* As of the previous frame. */
} MotionJitter;

/* Starts a frame `dt` after the last, and updates `sigma`. It is `guess` until
 * there is evidence, and never below `least`. */
void motion_jitter_advance (
    MotionJitter *jitter, double dt, double guess, double least);

/* Adds a measurement made `gap` seconds after the trail's last. `sigma` comes
 * out in multiples of `unit`. */
void motion_jitter_add (MotionJitter *jitter, MotionTrail *trail,
    const double z[2], double gap, double unit);
