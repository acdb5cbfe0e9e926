/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Bilinear sampling at eight positions at once, for the *_simd.c files. */

#pragma once

#include "core/simd.h"

typedef struct {
  int32_t index[MOTION_LANES];
  Vf right;
  Vf down;
  bool in_a_row; /* True of most smooth motion, and far quicker. */
} MotionTaps;

/* No position may be negative or NaN. */
SIMD_INLINE void
taps_init (MotionTaps *taps, Vf x, Vf y, ptrdiff_t stride)
{
  Vi left = vf_truncate (x), top = vf_truncate (y);
  Vi index = top * (int32_t) stride + left;

  memcpy (taps->index, &index, sizeof index);
  taps->right = x - vf_from_int (left);
  taps->down = y - vf_from_int (top);
  taps->in_a_row = !vi_any (index - index[0] - (Vi){ 0, 1, 2, 3, 4, 5, 6, 7 });
}

/* At the nearest positions inside a plane. The result falls from 1 to 0 over
 * the pixel past the edge. */
SIMD_INLINE Vf
taps_init_clamped (
    MotionTaps *taps, Vf x, Vf y, int width, int height, ptrdiff_t stride)
{
  Vf inside_x = vf_clamp (x, 0, width - 1),
     inside_y = vf_clamp (y, 0, height - 1);

  taps_init (taps, inside_x, inside_y, stride);
  return vf_max (1 - vf_abs (x - inside_x) - vf_abs (y - inside_y), vf_set (0));
}

SIMD_INLINE void
taps_load_line (
    const MotionTaps *taps, const float *origin, Vf *left, Vf *right)
{
  if (taps->in_a_row) {
    *left = vf_load (origin + taps->index[0]);
    *right = vf_load (origin + taps->index[0] + 1);
  } else {
    vf_gather_pairs (origin, taps->index, left, right);
  }
}

SIMD_INLINE Vf
taps_sample_line (const MotionTaps *taps, const float *origin)
{
  Vf left, right;

  taps_load_line (taps, origin, &left, &right);
  return vf_lerp (left, right, taps->right);
}

SIMD_INLINE Vf
taps_sample (const MotionTaps *taps, const float *origin, ptrdiff_t stride)
{
  return vf_lerp (taps_sample_line (taps, origin),
      taps_sample_line (taps, origin + stride), taps->down);
}
