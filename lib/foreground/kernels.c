/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/kernels.h"

static void
project (float *u, float *v, const float warp[9], float y, int count)
{
  for (int i = 0; i < count; i++) {
    float x = (float) i, depth = warp[6] * x + (warp[7] * y + warp[8]);

    u[i] = (warp[0] * x + (warp[1] * y + warp[2])) / depth - x;
    v[i] = (warp[3] * x + (warp[4] * y + warp[5])) / depth - y;
  }
}

static void
relight (const MotionModelRow *row,
    const float *const light[MOTION_LIGHT_PLANES], float white, int count)
{
  const float most = MOTION_MAX_CHROMA;
  float *y = row->model[MOTION_MODEL_Y], *u = row->model[MOTION_MODEL_U],
        *v = row->model[MOTION_MODEL_V];

  for (int x = 0; x < count; x++) {
    y[x] = motion_min (y[x] + light[0][x] * (y[x] + MOTION_BLACK), white);
    u[x] =
        motion_clamp (u[x] + (light[0][x] * u[x] + light[1][x]), -most, most);
    v[x] =
        motion_clamp (v[x] + (light[0][x] * v[x] + light[2][x]), -most, most);
  }
}

static float
squared_length (float a, float b)
{
  return a * a + b * b;
}

static void
compare (float *const clues[MOTION_CLUES], const MotionModelRow *row,
    const MotionModelStep *step, int count)
{
  float *const *model = row->model;
  const float *const *seen = row->seen;

  for (int x = 0; x < count; x++) {
    const float *mean = model[MOTION_MODEL_Y] + x,
                *luma = seen[MOTION_SEEN_Y] + x;
    float mean_u = model[MOTION_MODEL_U][x], u = seen[MOTION_SEEN_U][x];
    float mean_v = model[MOTION_MODEL_V][x], v = seen[MOTION_SEEN_V][x];
    float n = model[MOTION_MODEL_COUNT][x], doubt = 1 + MOTION_DOUBT / (n + 1);

    /* Gradients are twice their size. Colour's are a quarter of Y's. */
    float gx = mean[1] - mean[-1];
    float gy = mean[row->model_stride] - mean[-row->model_stride];
    float slope = squared_length (gx, gy) / 4;
    float misplaced = slope * motion_square (step->slack);
    float variance = doubt *
        (MOTION_SPREAD_TO_VARIANCE * model[MOTION_MODEL_LUMA_SPREAD][x] +
            MOTION_LUMA_FLOOR);
    float luma_variance =
        variance + doubt * MOTION_GAIN_FLOOR * *mean * *mean + misplaced;
    float chroma_variance = misplaced / 16 +
        doubt *
            (MOTION_SPREAD_TO_VARIANCE / 2 *
                    model[MOTION_MODEL_CHROMA_SPREAD][x] +
                MOTION_CHROMA_FLOOR);
    float texture_variance = 2 * variance + slope;

    /* `shade` is the light that a shadow would have left. */
    float light = motion_light_of (*mean), dy = *luma - *mean;
    float shade = motion_min (1 + dy / light, 1);
    float chroma = squared_length (u - mean_u, v - mean_v);
    float texture = squared_length (luma[1] - luma[-1] - shade * gx,
        luma[row->seen_stride] - luma[-row->seen_stride] - shade * gy);
    float distance = dy * dy / luma_variance + chroma / chroma_variance +
        texture / (2 * texture_variance);

    /* The same, from the nearest colour that a shadow can give. */
    float beyond = motion_max (
        motion_max (dy, 0), (MOTION_DARKEST_SHADOW - shade) * light);
    float from_shadow = beyond * beyond / luma_variance +
        squared_length (u - shade * mean_u, v - shade * mean_v) /
            (chroma_variance + motion_square (MOTION_SHADOW_TINT * dy));
    bool is_textured = texture > step->threshold *
            (texture_variance + motion_square (MOTION_SHADOW_TEXTURE * dy));
    bool is_known =
        n >= MOTION_MIN_COUNT && seen[MOTION_SEEN_VALID][x] > MOTION_VALID;

    clues[MOTION_CLUE_EVIDENCE][x] = is_known
        ? motion_min (sqrtf (distance / step->threshold) - 1, 1)
        : MOTION_NO_EVIDENCE;
    clues[MOTION_CLUE_DIFFERENCE][x] = is_known ? sqrtf (dy * dy + chroma) : 0;
    clues[MOTION_CLUE_SOLID][x] = !is_known ? 0
        : from_shadow > step->threshold     ? 1
        : is_textured                       ? MOTION_TEXTURED
                                            : 0;
  }
}

/* `least` lets it grow from 0. */
static void
learn_spread (float *spread, float squared, float least, float rate)
{
  *spread += rate *
      (motion_min (
           squared + MOTION_TINY, MOTION_SPREAD_CLIP * (*spread + least)) -
          *spread);
}

static void
learn (const MotionModelRow *row, const MotionModelStep *step, int count)
{
  float *const *model = row->model;
  const float *const *seen = row->seen;
  float noise = motion_square (step->noise);

  for (int x = 0; x < count; x++) {
    float *n = &model[MOTION_MODEL_COUNT][x],
          *still = &model[MOTION_MODEL_STILL][x];
    float *recent = &model[MOTION_MODEL_RECENT][x];

    if (!(seen[MOTION_SEEN_VALID][x] > MOTION_VALID)) {
      *still = 0;
      continue;
    }

    bool is_covered = model[MOTION_MODEL_COVERED][x] > 0.5f;
    float variance =
        model[MOTION_MODEL_LUMA_SPREAD][x] + MOTION_LUMA_FLOOR + noise;
    float change = seen[MOTION_SEEN_Y][x] - *recent;
    bool is_steady = change * change < MOTION_STEADY_LIMIT * variance;

    *still = !is_covered ? 0
        : is_steady      ? *still + step->dt
                         : motion_max (*still / 2 - MOTION_TINY, 0);
    if (*n == 0 || *still > step->hold) {
      for (int i = 0; i <= MOTION_SEEN_V; i++)
        model[MOTION_MODEL_Y + i][x] = seen[i][x];
      *recent = seen[MOTION_SEEN_Y][x];
      *still = 0;
      *n = 1;
      continue;
    }

    /* Twice a running mean's rate, so that a bad start fades as 1 / n^2. */
    float rate = motion_max (2 / (*n + 2), step->rate);
    float spread_rate = !is_covered ? rate
        : is_steady                 ? 0
                                    : MOTION_COVERED_RATE * step->rate;
    float d[3];

    for (int i = 0; i < 3; i++)
      d[i] = seen[i][x] - model[MOTION_MODEL_Y + i][x] + MOTION_TINY;
    learn_spread (&model[MOTION_MODEL_LUMA_SPREAD][x], d[0] * d[0], 2 + noise,
        spread_rate);
    learn_spread (&model[MOTION_MODEL_CHROMA_SPREAD][x],
        squared_length (d[1], d[2]), 1, spread_rate);
    *recent += (is_steady ? MOTION_RECENT_RATE : 1) * change;
    if (is_covered)
      continue;

    rate *= motion_min (
        sqrtf (MOTION_HUBER_LIMIT * variance / (d[0] * d[0] + MOTION_TINY)), 1);
    for (int i = 0; i < 3; i++)
      model[MOTION_MODEL_Y + i][x] += rate * d[i];
    *n += 1;
  }
}

static int
skip (const float *row, float threshold, bool above, int x, int count)
{
  while (x < count && (row[x] > threshold) == above)
    x++;
  return x;
}

static void
to_bytes (uint8_t *out, const float *in, float gain, int count)
{
  for (int x = 0; x < count; x++)
    out[x] = (uint8_t) (motion_clamp (gain * in[x], 0, 255) + 0.5f);
}

const MotionModelKernels motion_model_kernels_c = {
  .project = project,
  .relight = relight,
  .compare = compare,
  .learn = learn,
  .skip = skip,
  .to_bytes = to_bytes,
};

const MotionModelKernels *
motion_model_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (
      cpu, &motion_model_kernels_c, &motion_model_kernels_simd);
}
