/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/global_motion.h"

#include "core/select.h"
#include "linalg/matrix.h"
#include "points/algebra.h"

#define ROUNDS 4
#define MIN_SHIFTS 8 /* Fewer have no majority to speak of. */
#define MIN_SCALE 0.1f /* Pixels: the error of a good track. */

/* Holds the slopes at zero unless the points spread over more than about the
 * root of this, in pixels. */
#define RIDGE 400.0

static float
squared_miss (
    const MotionGlobalMotion *motion, MotionVec2 position, MotionVec2 shift)
{
  return vec2_squared_distance (
      shift, motion_global_motion_at (motion, position));
}

/* Iteratively reweighted least squares from the median shift, with Geman and
 * McClure's weights at twice the median miss. */
MotionGlobalMotion
motion_global_motion_fit (
    const MotionVec2 *positions, const MotionVec2 *shifts, int count)
{
  MotionGlobalMotion motion = { 0 };
  float xs[MOTION_MAX_SHIFTS], ys[MOTION_MAX_SHIFTS], misses[MOTION_MAX_SHIFTS];

  if (count < MIN_SHIFTS)
    return motion;

  for (int i = 0; i < count; i++) {
    xs[i] = shifts[i].x;
    ys[i] = shifts[i].y;
  }
  motion.x[0] = motion_select (xs, count, count / 2);
  motion.y[0] = motion_select (ys, count, count / 2);

  for (int round = 0; round < ROUNDS; round++) {
    double normal[9] = { [4] = RIDGE, [8] = RIDGE }, x[3] = { 0 }, y[3] = { 0 };

    for (int i = 0; i < count; i++)
      misses[i] = squared_miss (&motion, positions[i], shifts[i]);
    float scatter = sqrtf (motion_select (misses, count, count / 2));
    float scale = 4 * scatter * scatter + MIN_SCALE * MIN_SCALE;

    for (int i = 0; i < count; i++) {
      const double terms[] = { 1, positions[i].x, positions[i].y };
      float weight = motion_square (
          scale / (scale + squared_miss (&motion, positions[i], shifts[i])));

      for (int k = 0; k < 9; k++)
        normal[k] += weight * terms[k / 3] * terms[k % 3];
      for (int k = 0; k < 3; k++) {
        x[k] += weight * terms[k] * shifts[i].x;
        y[k] += weight * terms[k] * shifts[i].y;
      }
    }
    if (!motion_cholesky (normal, 3))
      break;
    motion_cholesky_solve (normal, 3, x);
    motion_cholesky_solve (normal, 3, y);
    motion = (MotionGlobalMotion){ { x[0], x[1], x[2] }, { y[0], y[1], y[2] },
      scatter, true };
  }
  return motion;
}
