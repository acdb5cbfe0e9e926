/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/variational/kernels.h"

#include "core/simd.h"

#define PITCH MOTION_TILE_PITCH
#define START MOTION_EQUATION_START

typedef struct {
  Vf value, x, y, xx, xy, yy;
} Derivatives;

/* Takes two vectors of columns in order, from column `i`. */
SIMD_INLINE void
store_apart (
    MotionEquationRow *equations, MotionTerm term, int i, Vf first, Vf second)
{
  Vf even, odd;

  vf_unzip (first, second, &even, &odd);
  vf_store (equations->terms[0][term] + START + i / 2, even);
  vf_store (equations->terms[1][term] + START + i / 2, odd);
}

SIMD_INLINE Vf
edge_weight (const MotionRefineRow *row, const MotionRefineWeights *weights,
    ptrdiff_t from, ptrdiff_t to)
{
  Vf du = vf_load (row->u + to) - vf_load (row->u + from),
     dv = vf_load (row->v + to) - vf_load (row->v + from);
  Vf step = vf_load (row->first + to) - vf_load (row->first + from),
     edge = weights->edge_scale * step * step;

  return weights->smoothness * (1 + weights->edge_floor * edge) /
      ((1 + edge) * vf_sqrt (du * du + dv * dv + weights->smoothness_softness));
}

static void
edge_terms (MotionEquationRow *equations, const MotionRefineRow *refine_row,
    const MotionRefineWeights *refine_weights, int count)
{
  const MotionRefineRow row = *refine_row;
  const MotionRefineWeights weights = *refine_weights;
  const int tied_down = row.is_tied_down ? count : 0;

  for (int i = 0; i < count; i += 2 * MOTION_LANES) {
    Vf right[2], down[2];

    for (int k = 0, at = i; k < 2; k++, at += MOTION_LANES) {
      right[k] = vf_keep (vi_first_lanes (count - 1 - at),
          edge_weight (&row, &weights, at, at + 1));
      down[k] = vf_keep (vi_first_lanes (tied_down - at),
          edge_weight (&row, &weights, at, at + row.stride));
    }
    store_apart (equations, MOTION_TERM_U, i, vf_load (row.u + i),
        vf_load (row.u + i + MOTION_LANES));
    store_apart (equations, MOTION_TERM_V, i, vf_load (row.v + i),
        vf_load (row.v + i + MOTION_LANES));
    store_apart (equations, MOTION_TERM_RIGHT, i, right[0], right[1]);
    store_apart (equations, MOTION_TERM_DOWN, i, down[0], down[1]);
  }
}

/* Twice the first derivatives and four times xy: the caller scales them. */
SIMD_INLINE Derivatives
differentiate (const float *above, const float *p, const float *below)
{
  Vf centre = vf_load (p), left = vf_load (p - 1), right = vf_load (p + 1),
     up = vf_load (above), down = vf_load (below);

  return (Derivatives){ centre, right - left, down - up,
    right + left - 2 * centre,
    vf_load (below + 1) + vf_load (above - 1) - vf_load (below - 1) -
        vf_load (above + 1),
    down + up - 2 * centre };
}

/* A and b for a vector of columns from `i`, with A in the places of G. */
SIMD_INLINE void
linearise (float terms[MOTION_TERMS][PITCH], const MotionRefineRow *row,
    const MotionRefineWeights *weights, int i, int count)
{
  const float *first = row->first + i;
  Derivatives a = differentiate (
                  first - row->stride, first, first + row->stride),
              b = differentiate (
                  row->warped[0] + i, row->warped[1] + i, row->warped[2] + i);
  Vf x = 0.25f * (a.x + b.x), y = 0.25f * (a.y + b.y),
     xx = 0.5f * (a.xx + b.xx), xy = 0.125f * (a.xy + b.xy),
     yy = 0.5f * (a.yy + b.yy);
  Vf t = b.value - a.value, xt = 0.5f * (b.x - a.x), yt = 0.5f * (b.y - a.y);
  Vf slope = x * x + y * y + weights->brightness_floor,
     curve = 0.5f * (xx * xx + yy * yy) + xy * xy + weights->gradient_floor;
  Vf trust = vf_keep (vi_first_lanes (count - i),
      vf_load (row->trust + i) *
          (row->known ? vf_load (row->known + i) : vf_set (1)));
  Vf brightness = trust * weights->brightness /
      vf_sqrt (slope * (t * t + weights->data_softness * slope));
  Vf gradient = trust * weights->gradient /
      vf_sqrt (curve * (xt * xt + yt * yt + weights->data_softness * curve));
  Vf a11 =
      brightness * (x * x) + gradient * (xx * xx + xy * xy) + weights->damping;
  Vf a12 = brightness * (x * y) + gradient * (xy * (xx + yy));
  Vf a22 =
      brightness * (y * y) + gradient * (xy * xy + yy * yy) + weights->damping;
  Vf u = vf_load (row->u + i), v = vf_load (row->v + i);

  vf_store (terms[MOTION_TERM_G11] + i, a11);
  vf_store (terms[MOTION_TERM_G12] + i, a12);
  vf_store (terms[MOTION_TERM_G22] + i, a22);
  vf_store (terms[MOTION_TERM_B1] + i,
      a11 * u + a12 * v - brightness * (x * t) -
          gradient * (xx * xt + xy * yt));
  vf_store (terms[MOTION_TERM_B2] + i,
      a12 * u + a22 * v - brightness * (y * t) -
          gradient * (xy * xt + yy * yt));
}

/* In two loops, which overlap their long divisions better than one. */
static void
data_terms (MotionEquationRow *equations, const MotionEquationRow *above,
    const MotionRefineRow *refine_row,
    const MotionRefineWeights *refine_weights, int count)
{
  const MotionRefineRow row = *refine_row;
  const MotionRefineWeights weights = *refine_weights;
  const int padded = (int) motion_round_up (count, 2 * MOTION_LANES);
  _Alignas(32) float in_order[MOTION_TERMS][PITCH];

  for (int i = 0; i < padded; i += MOTION_LANES)
    linearise (in_order, &row, &weights, i, count);

  for (int i = 0; i < padded; i += 2 * MOTION_LANES) {
    Vf apart[2][MOTION_TERMS];
    int at = START + i / 2;

    for (int term = MOTION_TERM_G11; term < MOTION_TERMS; term++)
      vf_unzip (vf_load (in_order[term] + i),
          vf_load (in_order[term] + i + MOTION_LANES), &apart[0][term],
          &apart[1][term]);
    for (int parity = 0; parity < 2; parity++) {
      float (*terms)[PITCH / 2] = equations->terms[parity];
      Vf ties = vf_load (equations->terms[!parity][MOTION_TERM_RIGHT] + at +
                    parity - 1) +
          vf_load (terms[MOTION_TERM_RIGHT] + at) +
          vf_load (above->terms[parity][MOTION_TERM_DOWN] + at) +
          vf_load (terms[MOTION_TERM_DOWN] + at);
      Vf a11 = apart[parity][MOTION_TERM_G11] + ties,
         a12 = apart[parity][MOTION_TERM_G12],
         a22 = apart[parity][MOTION_TERM_G22] + ties;
      Vf gain = MOTION_OMEGA / (a11 * a22 - a12 * a12);

      vf_store (terms[MOTION_TERM_G11] + at, gain * a22);
      vf_store (terms[MOTION_TERM_G12] + at, -gain * a12);
      vf_store (terms[MOTION_TERM_G22] + at, gain * a11);
      vf_store (terms[MOTION_TERM_B1] + at, apart[parity][MOTION_TERM_B1]);
      vf_store (terms[MOTION_TERM_B2] + at, apart[parity][MOTION_TERM_B2]);
    }
  }
}

static void
join (float *row, const float *even, const float *odd, int pairs)
{
  for (int i = 0; i < pairs; i += MOTION_LANES) {
    Vf first, second;

    vf_zip (vf_load (even + i), vf_load (odd + i), &first, &second);
    vf_store (row + 2 * i, first);
    vf_store (row + 2 * i + MOTION_LANES, second);
  }
}

static void
relax (MotionEquationRow *row, const MotionEquationRow *above,
    const MotionEquationRow *below, int parity, int pairs)
{
  float (*own)[PITCH / 2] = row->terms[parity],
                       (*beside)[PITCH / 2] = row->terms[!parity];
  const float (*over)[PITCH / 2] = above->terms[parity],
                              (*under)[PITCH / 2] = below->terms[parity];

  for (int i = START; i < START + pairs; i += MOTION_LANES) {
    int after = i + parity, before = after - 1;
    Vf left = vf_load (beside[MOTION_TERM_RIGHT] + before),
       right = vf_load (own[MOTION_TERM_RIGHT] + i),
       up = vf_load (over[MOTION_TERM_DOWN] + i),
       down = vf_load (own[MOTION_TERM_DOWN] + i);
    Vf b[2];

    for (int k = MOTION_TERM_U; k <= MOTION_TERM_V; k++)
      b[k] = vf_load (own[MOTION_TERM_B1 + k] + i) +
          left * vf_load (beside[k] + before) +
          right * vf_load (beside[k] + after) + up * vf_load (over[k] + i) +
          down * vf_load (under[k] + i);

    Vf g12 = vf_load (own[MOTION_TERM_G12] + i);
    vf_store (own[MOTION_TERM_U] + i,
        (1 - MOTION_OMEGA) * vf_load (own[MOTION_TERM_U] + i) +
            vf_load (own[MOTION_TERM_G11] + i) * b[0] + g12 * b[1]);
    vf_store (own[MOTION_TERM_V] + i,
        (1 - MOTION_OMEGA) * vf_load (own[MOTION_TERM_V] + i) + g12 * b[0] +
            vf_load (own[MOTION_TERM_G22] + i) * b[1]);
  }
}

const MotionRefineKernels motion_refine_kernels_simd = {
  .data_terms = data_terms,
  .edge_terms = edge_terms,
  .join = join,
  .relax = relax,
};
