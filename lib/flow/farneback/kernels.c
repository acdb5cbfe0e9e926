/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/farneback/kernels.h"

#include "image/plane.h"

#include <string.h>

typedef struct {
  float bx, by, axx, ayy, axy;
} Polynomial;

static void
pack (float *word, float high, float low)
{
  uint32_t bits[2];

  memcpy (bits, (float[]){ high, low }, sizeof bits);
  bits[0] = ((bits[0] + 0x8000) & 0xffff0000) | (bits[1] + 0x8000) >> 16;
  memcpy (word, bits, sizeof *word);
}

static void
unpack (const float *word, float *high, float *low)
{
  uint32_t bits;

  memcpy (&bits, word, sizeof bits);
  memcpy (high, &(uint32_t){ bits & 0xffff0000 }, sizeof bits);
  memcpy (low, &(uint32_t){ bits << 16 }, sizeof bits);
}

static float
filter (const float *centre, ptrdiff_t step, const float *half,
    float mirror_sign, int radius)
{
  float sum = half[0] * centre[0];

  for (int i = 1; i <= radius; i++)
    sum += half[i] * (centre[i * step] + mirror_sign * centre[-i * step]);
  return sum;
}

static void
expand_columns (float *out, ptrdiff_t pitch, const float *row, ptrdiff_t stride,
    const MotionPolyFilters *f, int count)
{
  for (int x = 0; x < count; x++) {
    out[x] = filter (row + x, stride, f->smooth, 1, f->radius);
    out[pitch + x] = filter (row + x, stride, f->slope, -1, f->radius);
    out[2 * pitch + x] = filter (row + x, stride, f->curve, 1, f->radius);
  }
}

static void
expand_row (float *const out[MOTION_EXPANSION_PLANES], const float *columns,
    ptrdiff_t pitch, const MotionPolyFilters *f, int count)
{
  for (int x = 0; x < count; x++) {
    const float *smooth = columns + x, *slope = smooth + pitch,
                *curve = slope + pitch;

    pack (&out[0][x], filter (smooth, 1, f->slope, -1, f->radius),
        filter (slope, 1, f->smooth, 1, f->radius));
    pack (&out[1][x], filter (smooth, 1, f->curve, 1, f->radius),
        filter (curve, 1, f->smooth, 1, f->radius));
    out[2][x] = 0.5f * filter (slope, 1, f->slope, -1, f->radius);
  }
}

static void
add_polynomial (Polynomial *sum,
    const float *const planes[MOTION_EXPANSION_PLANES], ptrdiff_t offset,
    float share)
{
  Polynomial p = { .axy = planes[2][offset] };

  unpack (planes[0] + offset, &p.bx, &p.by);
  unpack (planes[1] + offset, &p.axx, &p.ayy);
  *sum = (Polynomial){ sum->bx + share * p.bx, sum->by + share * p.by,
    sum->axx + share * p.axx, sum->ayy + share * p.ayy,
    sum->axy + share * p.axy };
}

static bool
shares_read (const MotionWarpRow *row, int start, int count)
{
  float u = row->u[start + MOTION_SHARED_READ_LANE],
        v = row->v[start + MOTION_SHARED_READ_LANE];
  bool shares = start + MOTION_LANES <= count && start + u >= 0 &&
      start + u <= row->width - MOTION_LANES && row->y + v >= 0 &&
      row->y + v <= row->height - 1;

  for (int x = start; shares && x < start + MOTION_LANES; x++)
    shares = fabsf (row->u[x] - u) <= MOTION_SHARED_READ_SPREAD &&
        fabsf (row->v[x] - v) <= MOTION_SHARED_READ_SPREAD;
  return shares;
}

/* `off` receives how far the flow points past where it was read. */
static Polynomial
read_second (const float *const planes[MOTION_EXPANSION_PLANES],
    const MotionWarpRow *row, int x, bool shared, float off[2])
{
  Polynomial sum = { 0 };

  if (!shared) {
    float to_x = x + row->u[x], to_y = row->y + row->v[x];
    int near_x = (int) (motion_clamp (to_x, 0, row->width - 1) + 0.5f),
        near_y = (int) (motion_clamp (to_y, 0, row->height - 1) + 0.5f);

    off[0] = to_x - near_x;
    off[1] = to_y - near_y;
    add_polynomial (&sum, planes, near_y * row->stride + near_x, 1);
    return sum;
  }

  int lane = x % MOTION_LANES, leader = x - lane + MOTION_SHARED_READ_LANE;
  float to_x = x - lane + row->u[leader], to_y = row->y + row->v[leader];
  int left = (int) to_x, top = (int) to_y;

  off[0] = row->u[x] - row->u[leader];
  off[1] = row->v[x] - row->v[leader];
  for (int dy = 0; dy < 2; dy++) {
    for (int dx = 0; dx < 2; dx++)
      add_polynomial (&sum, planes, (top + dy) * row->stride + left + lane + dx,
          (1 - fabsf (to_x - left - dx)) * (1 - fabsf (to_y - top - dy)));
  }
  return sum;
}

static void
build (float *terms, float *columns, ptrdiff_t pitch,
    const float *const first[MOTION_EXPANSION_PLANES],
    const float *const second[MOTION_EXPANSION_PLANES],
    const MotionWarpRow *row, const MotionFarnebackWeights *weights, int count)
{
  bool shared = false;

  for (int x = 0; x < count; x++) {
    Polynomial a = { 0 };
    float off[2];

    if (x % MOTION_LANES == 0)
      shared = shares_read (row, x, count);
    add_polynomial (&a, first, x, 1);

    Polynomial b = read_second (second, row, x, shared, off);
    float axx = a.axx + b.axx, ayy = a.ayy + b.ayy, axy = a.axy + b.axy;
    float rx = a.bx - b.bx - axx * off[0] - axy * off[1],
          ry = a.by - b.by - axy * off[0] - ayy * off[1];
    float g11 = axx * axx + axy * axy, g22 = ayy * ayy + axy * axy;
    float inside = fabsf (off[0]) < 1 && fabsf (off[1]) < 1;
    float weight = inside /
        (weights->floor + weights->texture * (g11 + g22) + rx * rx + ry * ry);

    rx += axx * row->u[x] + axy * row->v[x];
    ry += axy * row->u[x] + ayy * row->v[x];

    const float values[MOTION_SYSTEM_TERMS] = { weight * g11,
      weight * axy * (axx + ayy), weight * g22, weight * (axx * rx + axy * ry),
      weight * (axy * rx + ayy * ry),
      motion_min (weight * (a.bx * b.bx + a.by * b.by), MOTION_MAX_AGREEMENT) -
          MOTION_CHANCE_AGREEMENT * inside };
    for (int k = 0; k < MOTION_SYSTEM_TERMS; k++) {
      columns[k * pitch + x] += values[k] - terms[k * pitch + x];
      terms[k * pitch + x] = values[k];
    }
  }
}

static void
solve (float *const out[3], const float *columns, ptrdiff_t pitch, int radius,
    const float *u, const float *v, const MotionFarnebackWeights *weights,
    int count)
{
  double sums[MOTION_SYSTEM_TERMS] = { 0 };

  for (int x = -radius; x < count; x++) {
    for (int k = 0; k < MOTION_SYSTEM_TERMS; k++)
      sums[k] += columns[k * pitch + x + radius] -
          (x > radius ? columns[k * pitch + x - radius - 1] : 0);
    if (x < 0)
      continue;

    float g11 = sums[MOTION_SYSTEM_G11], g12 = sums[MOTION_SYSTEM_G12],
          g22 = sums[MOTION_SYSTEM_G22];
    float h1 = sums[MOTION_SYSTEM_H1] - g11 * u[x] - g12 * v[x],
          h2 = sums[MOTION_SYSTEM_H2] - g12 * u[x] - g22 * v[x];
    float belief = motion_clamp (
        weights->per_area * MOTION_BELIEF_GAIN * sums[MOTION_SYSTEM_AGREEMENT],
        0, 1);
    float misfit =
        motion_max (1 - weights->per_area * weights->texture * (g11 + g22),
            MOTION_MIN_MISFIT);

    g11 += weights->damping;
    g22 += weights->damping;

    float determinant = g11 * g22 - g12 * g12, scale = belief / determinant;

    out[0][x] = weights->gain * (u[x] + scale * (g22 * h1 - g12 * h2));
    out[1][x] = weights->gain * (v[x] + scale * (g11 * h2 - g12 * h1));
    if (out[2])
      out[2][x] = motion_max (belief * determinant /
              (determinant + weights->variance * misfit * (g11 + g22)),
          MOTION_MIN_CONFIDENCE);
  }
}

static const MotionFarnebackKernels kernels_c = {
  .expand_columns = expand_columns,
  .expand_row = expand_row,
  .build = build,
  .solve = solve,
};

const MotionFarnebackKernels *
motion_farneback_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_farneback_kernels_simd);
}
