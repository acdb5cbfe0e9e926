/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/kernels.h"

#include "core/simd.h"

static void
project (float *u, float *v, const float warp[9], float y, int count)
{
  float h[9];

  memcpy (h, warp, sizeof h);
  for (int i = 0; i < count; i += MOTION_LANES) {
    Vf x = vf_lane_numbers () + (float) i;
    Vf depth = h[6] * x + (h[7] * y + h[8]);

    vf_store (u + i, (h[0] * x + (h[1] * y + h[2])) / depth - x);
    vf_store (v + i, (h[3] * x + (h[4] * y + h[5])) / depth - y);
  }
}

static void
relight (const MotionModelRow *row,
    const float *const light[MOTION_LIGHT_PLANES], float white, int count)
{
  const float most = MOTION_MAX_CHROMA;
  float *ys = row->model[MOTION_MODEL_Y], *us = row->model[MOTION_MODEL_U],
        *vs = row->model[MOTION_MODEL_V];

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vf gain = vf_load (light[0] + x);
    Vf y = vf_load (ys + x), u = vf_load (us + x), v = vf_load (vs + x);

    vf_store (ys + x, vf_min (y + gain * (y + MOTION_BLACK), vf_set (white)));
    vf_store (us + x,
        vf_clamp (u + (gain * u + vf_load (light[1] + x)), -most, most));
    vf_store (vs + x,
        vf_clamp (v + (gain * v + vf_load (light[2] + x)), -most, most));
  }
}

SIMD_INLINE Vf
square (Vf a)
{
  return a * a;
}

SIMD_INLINE Vf
squared_length (Vf a, Vf b)
{
  return a * a + b * b;
}

static void
compare (float *const clues[MOTION_CLUES], const MotionModelRow *given,
    const MotionModelStep *step, int count)
{
  const MotionModelRow row = *given;
  const float threshold = step->threshold, slack = step->slack * step->slack;
  const Vf zero = { 0 }, one = vf_set (1);

  for (int x = 0; x < count; x += MOTION_LANES) {
    const float *means = row.model[MOTION_MODEL_Y] + x;
    const float *lumas = row.seen[MOTION_SEEN_Y] + x;
    Vf mean = vf_load (means), dy = vf_load (lumas) - mean;
    Vf mean_u = vf_load (row.model[MOTION_MODEL_U] + x);
    Vf mean_v = vf_load (row.model[MOTION_MODEL_V] + x);
    Vf u = vf_load (row.seen[MOTION_SEEN_U] + x);
    Vf v = vf_load (row.seen[MOTION_SEEN_V] + x);
    Vf n = vf_load (row.model[MOTION_MODEL_COUNT] + x);
    Vf doubt = 1 + MOTION_DOUBT / (n + 1);

    Vf gx = vf_load (means + 1) - vf_load (means - 1);
    Vf gy =
        vf_load (means + row.model_stride) - vf_load (means - row.model_stride);
    Vf slope = squared_length (gx, gy) / 4, misplaced = slope * slack;
    Vf variance = doubt *
        (MOTION_SPREAD_TO_VARIANCE *
                vf_load (row.model[MOTION_MODEL_LUMA_SPREAD] + x) +
            MOTION_LUMA_FLOOR);
    Vf per_luma_variance =
        1 / (variance + doubt * MOTION_GAIN_FLOOR * mean * mean + misplaced);
    Vf chroma_variance = misplaced / 16 +
        doubt *
            (MOTION_SPREAD_TO_VARIANCE / 2 *
                    vf_load (row.model[MOTION_MODEL_CHROMA_SPREAD] + x) +
                MOTION_CHROMA_FLOOR);
    Vf texture_variance = 2 * variance + slope;

    Vf light = vf_max (mean + MOTION_BLACK, one);
    Vf shade = vf_min (1 + dy / light, one);
    Vf chroma = squared_length (u - mean_u, v - mean_v);
    Vf texture =
        squared_length (vf_load (lumas + 1) - vf_load (lumas - 1) - shade * gx,
            vf_load (lumas + row.seen_stride) -
                vf_load (lumas - row.seen_stride) - shade * gy);
    Vf distance = dy * dy * per_luma_variance + chroma / chroma_variance +
        texture / (2 * texture_variance);

    Vf beyond =
        vf_max (vf_max (dy, zero), (MOTION_DARKEST_SHADOW - shade) * light);
    Vf from_shadow = beyond * beyond * per_luma_variance +
        squared_length (u - shade * mean_u, v - shade * mean_v) /
            (chroma_variance + square (MOTION_SHADOW_TINT * dy));
    Vi is_textured = vf_less (
        threshold * (texture_variance + square (MOTION_SHADOW_TEXTURE * dy)),
        texture);
    Vi is_known = ~vf_less (n, vf_set (MOTION_MIN_COUNT)) &
        vf_less (
            vf_set (MOTION_VALID), vf_load (row.seen[MOTION_SEEN_VALID] + x));

    vf_store (clues[MOTION_CLUE_EVIDENCE] + x,
        vf_select (is_known,
            vf_min (vf_sqrt (distance * (1 / threshold)) - 1, one),
            vf_set (MOTION_NO_EVIDENCE)));
    vf_store (clues[MOTION_CLUE_DIFFERENCE] + x,
        vf_keep (is_known, vf_sqrt (dy * dy + chroma)));
    vf_store (clues[MOTION_CLUE_SOLID] + x,
        vf_keep (is_known,
            vf_select (vf_less (vf_set (threshold), from_shadow), one,
                vf_keep (is_textured, vf_set (MOTION_TEXTURED)))));
  }
}

SIMD_INLINE void
learn_spread (float *spreads, Vf squared, float least, Vf rate)
{
  Vf spread = vf_load (spreads);

  vf_store (spreads,
      spread +
          rate *
              (vf_min (squared + MOTION_TINY,
                   MOTION_SPREAD_CLIP * (spread + least)) -
                  spread));
}

static void
learn (
    const MotionModelRow *given, const MotionModelStep *given_step, int count)
{
  const MotionModelRow row = *given;
  const MotionModelStep step = *given_step;
  const float noise = step.noise * step.noise;
  const Vf zero = { 0 }, one = vf_set (1);

  for (int x = 0; x < count; x += MOTION_LANES) {
    Vi is_valid = vf_less (
        vf_set (MOTION_VALID), vf_load (row.seen[MOTION_SEEN_VALID] + x));
    Vi is_covered =
        vf_less (vf_set (0.5f), vf_load (row.model[MOTION_MODEL_COVERED] + x));
    Vf n = vf_load (row.model[MOTION_MODEL_COUNT] + x);
    Vf still = vf_load (row.model[MOTION_MODEL_STILL] + x);
    Vf recent = vf_load (row.model[MOTION_MODEL_RECENT] + x);
    Vf luma = vf_load (row.seen[MOTION_SEEN_Y] + x), change = luma - recent;
    Vf variance = vf_load (row.model[MOTION_MODEL_LUMA_SPREAD] + x) +
        MOTION_LUMA_FLOOR + noise;
    Vi is_steady = vf_less (change * change, MOTION_STEADY_LIMIT * variance);

    still = vf_keep (is_covered,
        vf_select (is_steady, still + step.dt,
            vf_max (still / 2 - MOTION_TINY, zero)));

    Vi is_kept = vf_less (zero, n) & ~vf_less (vf_set (step.hold), still);
    Vi is_fresh = is_valid & ~is_kept;

    is_kept &= is_valid;

    Vi learns = is_kept & ~is_covered;
    Vf rate = vf_max (2 / (n + 2), vf_set (step.rate));
    Vf spread_rate = vf_select (learns, rate,
        vf_keep (
            is_kept & ~is_steady, vf_set (MOTION_COVERED_RATE * step.rate)));
    Vf seen[3], mean[3], d[3];

    SIMD_UNROLL
    for (int i = 0; i < 3; i++) {
      seen[i] = vf_load (row.seen[i] + x);
      mean[i] = vf_load (row.model[MOTION_MODEL_Y + i] + x);
      d[i] = seen[i] - mean[i] + MOTION_TINY;
    }
    learn_spread (row.model[MOTION_MODEL_LUMA_SPREAD] + x, d[0] * d[0],
        2 + noise, spread_rate);
    learn_spread (row.model[MOTION_MODEL_CHROMA_SPREAD] + x,
        squared_length (d[1], d[2]), 1, spread_rate);

    rate = vf_keep (learns,
        rate *
            vf_min (vf_sqrt (MOTION_HUBER_LIMIT * variance /
                        (d[0] * d[0] + MOTION_TINY)),
                one));
    SIMD_UNROLL
    for (int i = 0; i < 3; i++)
      vf_store (row.model[MOTION_MODEL_Y + i] + x,
          vf_select (is_fresh, seen[i], mean[i] + rate * d[i]));
    recent += vf_keep (
        is_kept, vf_select (is_steady, MOTION_RECENT_RATE * change, change));
    vf_store (
        row.model[MOTION_MODEL_RECENT] + x, vf_select (is_fresh, luma, recent));
    vf_store (row.model[MOTION_MODEL_STILL] + x, vf_keep (is_kept, still));
    vf_store (row.model[MOTION_MODEL_COUNT] + x,
        vf_select (is_fresh, one, n + vf_keep (learns, one)));
  }
}

static int
skip (const float *row, float threshold, bool above, int x, int count)
{
  Vi side = (Vi){ 0 } - (int) above;

  while (x < count &&
      !vi_any (vf_less (vf_set (threshold), vf_load (row + x)) ^ side))
    x += MOTION_LANES;
  return motion_model_kernels_c.skip (
      row, threshold, above, MIN (x, count), count);
}

static void
to_bytes (uint8_t *out, const float *in, float gain, int count)
{
  int x = 0;

  for (; x + MOTION_LANES <= count; x += MOTION_LANES)
    vi_store_u8 (out + x,
        vf_truncate (vf_clamp (gain * vf_load (in + x), 0, 255) + 0.5f));
  motion_model_kernels_c.to_bytes (out + x, in + x, gain, count - x);
}

const MotionModelKernels motion_model_kernels_simd = {
  .project = project,
  .relight = relight,
  .compare = compare,
  .learn = learn,
  .skip = skip,
  .to_bytes = to_bytes,
};
