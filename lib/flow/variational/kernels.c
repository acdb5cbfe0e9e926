/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/variational/kernels.h"

#include "core/memory.h"
#include "core/scalar.h"

#define PITCH MOTION_TILE_PITCH
#define START MOTION_EQUATION_START

/* Of a picture at a pixel. */
typedef struct {
  float value, x, y, xx, xy, yy;
} Derivatives;

static int
padded (int count)
{
  return (int) motion_round_up (count, 2 * MOTION_LANES);
}

static float
edge_weight (const MotionRefineRow *row, const MotionRefineWeights *weights,
    ptrdiff_t from, ptrdiff_t to)
{
  float change = motion_square (row->u[to] - row->u[from]) +
      motion_square (row->v[to] - row->v[from]);
  float edge =
      weights->edge_scale * motion_square (row->first[to] - row->first[from]);

  return weights->smoothness * (1 + weights->edge_floor * edge) /
      ((1 + edge) * sqrtf (change + weights->smoothness_softness));
}

static void
edge_terms (MotionEquationRow *equations, const MotionRefineRow *row,
    const MotionRefineWeights *weights, int count)
{
  for (int i = 0; i < padded (count); i++) {
    float (*terms)[PITCH / 2] = equations->terms[i % 2];
    int at = START + i / 2;

    terms[MOTION_TERM_U][at] = row->u[i];
    terms[MOTION_TERM_V][at] = row->v[i];
    terms[MOTION_TERM_RIGHT][at] =
        i < count - 1 ? edge_weight (row, weights, i, i + 1) : 0;
    terms[MOTION_TERM_DOWN][at] = i < count && row->is_tied_down
        ? edge_weight (row, weights, i, i + row->stride)
        : 0;
  }
}

static Derivatives
differentiate (const float *above, const float *p, const float *below)
{
  return (Derivatives){ p[0], 0.5f * (p[1] - p[-1]),
    0.5f * (below[0] - above[0]), p[1] + p[-1] - 2 * p[0],
    0.25f * (below[1] + above[-1] - below[-1] - above[1]),
    below[0] + above[0] - 2 * p[0] };
}

/* Constancy of brightness and of its gradient (Brox et al., 2004). */
static void
data_terms (MotionEquationRow *equations, const MotionEquationRow *above,
    const MotionRefineRow *row, const MotionRefineWeights *weights, int count)
{
  for (int i = 0; i < padded (count); i++) {
    const float *first = row->first + i;
    Derivatives a = differentiate (
                    first - row->stride, first, first + row->stride),
                b = differentiate (
                    row->warped[0] + i, row->warped[1] + i, row->warped[2] + i);
    float x = 0.5f * (a.x + b.x), y = 0.5f * (a.y + b.y),
          xx = 0.5f * (a.xx + b.xx), xy = 0.5f * (a.xy + b.xy),
          yy = 0.5f * (a.yy + b.yy);
    float t = b.value - a.value, xt = b.x - a.x, yt = b.y - a.y;

    /* Dividing by the slopes puts the residuals in pixels, whatever the
     * contrast. */
    float slope = x * x + y * y + weights->brightness_floor;
    float curve =
        0.5f * (xx * xx + yy * yy) + xy * xy + weights->gradient_floor;
    float trust =
        i < count ? row->trust[i] * (row->known ? row->known[i] : 1) : 0;
    float brightness = trust * weights->brightness /
        sqrtf (slope * (t * t + weights->data_softness * slope));
    float gradient = trust * weights->gradient /
        sqrtf (curve * (xt * xt + yt * yt + weights->data_softness * curve));

    float a11 =
        brightness * x * x + gradient * (xx * xx + xy * xy) + weights->damping;
    float a12 = brightness * x * y + gradient * xy * (xx + yy);
    float a22 =
        brightness * y * y + gradient * (xy * xy + yy * yy) + weights->damping;

    int parity = i % 2, at = START + i / 2;
    float (*terms)[PITCH / 2] = equations->terms[parity];
    float ties = equations->terms[!parity][MOTION_TERM_RIGHT][at + parity - 1] +
        terms[MOTION_TERM_RIGHT][at] +
        above->terms[parity][MOTION_TERM_DOWN][at] +
        terms[MOTION_TERM_DOWN][at];
    float gain = MOTION_OMEGA / ((a11 + ties) * (a22 + ties) - a12 * a12);

    terms[MOTION_TERM_G11][at] = gain * (a22 + ties);
    terms[MOTION_TERM_G12][at] = -gain * a12;
    terms[MOTION_TERM_G22][at] = gain * (a11 + ties);
    terms[MOTION_TERM_B1][at] = a11 * row->u[i] + a12 * row->v[i] -
        brightness * x * t - gradient * (xx * xt + xy * yt);
    terms[MOTION_TERM_B2][at] = a12 * row->u[i] + a22 * row->v[i] -
        brightness * y * t - gradient * (xy * xt + yy * yt);
  }
}

static void
join (float *row, const float *even, const float *odd, int pairs)
{
  for (int i = 0; i < pairs; i++) {
    row[2 * i] = even[i];
    row[2 * i + 1] = odd[i];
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

  for (int i = START; i < START + pairs; i++) {
    int after = i + parity, before = after - 1;
    float left = beside[MOTION_TERM_RIGHT][before],
          right = own[MOTION_TERM_RIGHT][i], up = over[MOTION_TERM_DOWN][i],
          down = own[MOTION_TERM_DOWN][i];
    float b[2];

    for (int k = MOTION_TERM_U; k <= MOTION_TERM_V; k++)
      b[k] = own[MOTION_TERM_B1 + k][i] + left * beside[k][before] +
          right * beside[k][after] + up * over[k][i] + down * under[k][i];

    float g12 = own[MOTION_TERM_G12][i];
    own[MOTION_TERM_U][i] = (1 - MOTION_OMEGA) * own[MOTION_TERM_U][i] +
        own[MOTION_TERM_G11][i] * b[0] + g12 * b[1];
    own[MOTION_TERM_V][i] = (1 - MOTION_OMEGA) * own[MOTION_TERM_V][i] +
        g12 * b[0] + own[MOTION_TERM_G22][i] * b[1];
  }
}

static const MotionRefineKernels kernels_c = {
  .data_terms = data_terms,
  .edge_terms = edge_terms,
  .join = join,
  .relax = relax,
};

const MotionRefineKernels *
motion_refine_kernels (MotionCpu cpu)
{
  return MOTION_CPU_SELECT (cpu, &kernels_c, &motion_refine_kernels_simd);
}
