/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/anchor.h"

#include "linalg/matrix.h"

#include <string.h>

#define RADIUS MOTION_ANCHOR_RADIUS
#define TERMS MOTION_ANCHOR_TERMS
#define MAX_STEPS 4
#define STOP 0.12f /* Pixels. */
#define MAX_CORRECTION 2.0f /* Pixels, from where Lucas-Kanade put it. */
#define MAX_UNEXPLAINED 0.12f /* Share of the patch's variance. */
#define MAX_STRETCH 1.6f

/* Renewed while it still fits, an anchor loses nothing. */
#define RENEWAL_STRETCH 1.45f

/* Interpolation makes neighbouring residuals alike, so a fit's variance is this
 * many times what independent ones would give. */
#define FIT_DOUBT 2

/* A corner looks the same at every scale, so the shape is held near the last
 * frame's: as firmly as a shift is by a patch of this squared radius. */
#define STIFFNESS 2.0f

/* The unknowns, in the order of anchor_project. */
enum {
  X,
  XU,
  XV,
  Y,
  YU,
  YV,
  GAIN,
  BIAS
};

static const int shape_terms[] = { XU, XV, YU, YV };

static bool
fits (const MotionLevel *plane, const MotionZones *zones,
    const MotionAffine *warp, float margin)
{
  float reach_x = RADIUS * (fabsf (warp->xu) + fabsf (warp->xv)) + margin,
        reach_y = RADIUS * (fabsf (warp->yu) + fabsf (warp->yv)) + margin;

  return warp->x >= reach_x && warp->y >= reach_y &&
      warp->x + reach_x <= plane->width - 1 &&
      warp->y + reach_y <= plane->height - 1 &&
      !motion_zones_touch (zones, (MotionVec2){ warp->x, warp->y },
          motion_max (reach_x, reach_y) + 1);
}

/* The spare column may fall outside the picture, so count from the border. */
static void
sample (const MotionPointKernels *kernels, const MotionLevel *plane,
    MotionAffine warp, float offset, float *values)
{
  warp.x += MOTION_LANES;
  warp.y += MOTION_LANES;
  kernels->anchor_sample (values,
      plane->data - MOTION_LANES * (plane->stride + 1), plane->stride, &warp,
      offset);
}

/* From samples half a pixel away along the diagonals. */
static void
sample_gradients (const MotionPointKernels *kernels, const MotionLevel *plane,
    MotionVec2 at, MotionAnchorPatch *patch)
{
  const float reach = 0.5f, gain = 1 / (4 * reach);
  float near[4][MOTION_ANCHOR_AREA];

  for (int i = 0; i < 4; i++)
    sample (kernels, plane,
        (MotionAffine){ at.x + (i % 2 ? reach : -reach), 1, 0,
            at.y + (i / 2 ? reach : -reach), 0, 1 },
        0, near[i]);
  for (int i = 0; i < MOTION_ANCHOR_AREA; i++) {
    patch->gx[i] = gain * (near[1][i] + near[3][i] - near[0][i] - near[2][i]);
    patch->gy[i] = gain * (near[2][i] + near[3][i] - near[0][i] - near[1][i]);
  }
}

static void
fill_term (
    const MotionAnchorPatch *restrict patch, int term, float *restrict values)
{
  const float *source = term == GAIN ? patch->value
      : term < Y                     ? patch->gx
                                     : patch->gy;
  float per_u = term == XU || term == YU, per_v = term == XV || term == YV;
  float constant = term == X || term == Y || term == GAIN, bias = term == BIAS;

  for (int row = 0; row < MOTION_ANCHOR_ROWS; row++) {
    for (int column = 0; column < MOTION_ANCHOR_PITCH; column++) {
      int i = row * MOTION_ANCHOR_PITCH + column;
      values[i] = source[i] *
              (constant + per_u * (column - RADIUS) + per_v * (row - RADIUS)) +
          bias;
    }
  }
}

void
motion_anchor_set (MotionAnchor *anchor, const MotionPointKernels *kernels,
    const MotionLevel *plane, const MotionZones *zones, MotionVec2 position)
{
  MotionAnchorModel *model = anchor->model;

  anchor->warp = (MotionAffine){ position.x, 1, 0, position.y, 0, 1 };
  anchor->is_set = false;
  if (!fits (plane, zones, &anchor->warp, 1))
    return;

  anchor->offset = motion_level_row (plane, (int) position.y)[(int) position.x];
  sample (kernels, plane, anchor->warp, anchor->offset, model->patch.value);
  sample_gradients (kernels, plane, position, &model->patch);

  for (int term = 0; term < TERMS; term++) {
    float values[MOTION_ANCHOR_AREA], sums[TERMS + 1];

    fill_term (&model->patch, term, values);
    kernels->anchor_project (sums, &model->patch, values);
    for (int i = 0; i < TERMS; i++)
      model->normal[term * TERMS + i] = sums[i];
  }

  anchor->total_weight = model->normal[BIAS * TERMS + BIAS];
  anchor->stiffness = STIFFNESS *
      (model->normal[X * TERMS + X] + model->normal[Y * TERMS + Y]) / 2;
  for (size_t i = 0; i < G_N_ELEMENTS (shape_terms); i++)
    model->normal[shape_terms[i] * (TERMS + 1)] += anchor->stiffness;
  anchor->is_set = motion_cholesky (model->normal, TERMS);
  if (!anchor->is_set)
    return;

  double x[TERMS] = { [X] = 1 }, y[TERMS] = { [Y] = 1 };
  motion_cholesky_solve (model->normal, TERMS, x);
  motion_cholesky_solve (model->normal, TERMS, y);
  anchor->spread = (MotionTensor){ x[X], x[Y], y[Y] };
  anchor->drift = 0;
}

/* `warp` after the inverse of the small warp `step`. */
static MotionAffine
undo (MotionAffine warp, const float *step)
{
  float a = 1 + step[XU], b = step[XV], c = step[YU], d = 1 + step[YV],
        scale = 1 / (a * d - b * c);
  MotionAffine result = { .xu = (warp.xu * d - warp.xv * c) * scale,
    .xv = (warp.xv * a - warp.xu * b) * scale,
    .yu = (warp.yu * d - warp.yv * c) * scale,
    .yv = (warp.yv * a - warp.yu * b) * scale };

  result.x = warp.x - result.xu * step[X] - result.xv * step[Y];
  result.y = warp.y - result.yu * step[X] - result.yv * step[Y];
  return result;
}

/* The most that any direction is lengthened or shortened by, as a ratio. */
static float
stretch (const MotionAffine *warp)
{
  float turning = sqrtf (motion_square (warp->xu + warp->yv) +
                      motion_square (warp->yu - warp->xv)) /
      2;
  float shearing = sqrtf (motion_square (warp->xu - warp->yv) +
                       motion_square (warp->yu + warp->xv)) /
      2;

  /* Their sum and difference are the singular values. */
  return motion_max (
      1 / motion_max (turning - shearing, 0), turning + shearing);
}

MotionAnchorResult
motion_anchor_find (MotionAnchor *anchor, const MotionPointKernels *kernels,
    const MotionLevel *plane, const MotionZones *zones, MotionVec2 *position)
{
  const MotionAnchorModel *model = anchor->model;
  MotionAffine warp = anchor->warp;
  float travelled[TERMS] = { 0 }, unexplained = 0, variance = 0;

  warp.x = position->x;
  warp.y = position->y;
  for (int round = 0; round < MAX_STEPS; round++) {
    float values[MOTION_ANCHOR_AREA], sums[TERMS + 1], step[TERMS];
    double fit[TERMS], residual;

    if (!fits (plane, zones, &warp, 0))
      return MOTION_ANCHOR_AT_EDGE;
    sample (kernels, plane, warp, anchor->offset, values);
    kernels->anchor_project (sums, &model->patch, values);

    for (int i = 0; i < TERMS; i++)
      fit[i] = sums[i];
    for (size_t i = 0; i < G_N_ELEMENTS (shape_terms); i++)
      fit[shape_terms[i]] -= anchor->stiffness * travelled[shape_terms[i]];
    motion_cholesky_solve (model->normal, TERMS, fit);
    if (!(fit[GAIN] > 0))
      return MOTION_ANCHOR_MISFIT;

    residual = sums[TERMS];
    for (int i = 0; i < TERMS; i++) {
      residual -= fit[i] * sums[i];
      step[i] = fit[i] / fit[GAIN];
      travelled[i] += fit[i];
    }
    variance = residual / anchor->total_weight / (fit[GAIN] * fit[GAIN]);
    unexplained = residual /
        (sums[TERMS] - motion_square (sums[BIAS]) / anchor->total_weight);
    warp = undo (warp, step);
    if (!(stretch (&warp) <= MAX_STRETCH))
      return MOTION_ANCHOR_MISFIT;
    if (motion_square (step[X]) + motion_square (step[Y]) < STOP * STOP)
      break;
  }

  MotionVec2 correction = { warp.x - position->x, warp.y - position->y };
  if (!(unexplained <= MAX_UNEXPLAINED &&
          vec2_length (correction) <= MAX_CORRECTION))
    return MOTION_ANCHOR_MISFIT;

  /* A Kalman update, so that a vague fit does not spoil a precise track. */
  MotionTensor innovation = tensor_add_diagonal (
      tensor_scale (anchor->spread, FIT_DOUBT * motion_max (variance, 0)),
      anchor->drift);
  MotionTensor gain = tensor_scale (tensor_invert (innovation), anchor->drift);

  *position = vec2_add (*position, tensor_apply (gain, correction));
  anchor->drift *= 1 - (gain.xx + gain.yy) / 2;
  anchor->warp = warp;
  return stretch (&warp) > RENEWAL_STRETCH ? MOTION_ANCHOR_OUTGROWN
                                           : MOTION_ANCHOR_FOUND;
}
