/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Kernels on a row of the background model. They may round `count` up to whole
 * vectors, unless they say otherwise. */

#pragma once

#include "core/cpu.h"
#include "core/memory.h"
#include "core/scalar.h"

/* What is remembered of each place. All starts at 0. */
enum {
  MOTION_MODEL_Y, /* The background's mean colour. */
  MOTION_MODEL_U,
  MOTION_MODEL_V,
  MOTION_MODEL_LUMA_SPREAD, /* A robust variance. */
  MOTION_MODEL_CHROMA_SPREAD, /* That of U plus that of V. */
  MOTION_MODEL_COUNT, /* Frames that those were learnt from. */
  MOTION_MODEL_RECENT, /* Y of the last few frames, whatever they showed. */
  MOTION_MODEL_STILL, /* Seconds for which it was covered and did not change. */
  MOTION_MODEL_COVERED, /* 1 where a thing is in front, and 0 elsewhere. */
  MOTION_MODEL_PLANES,
};

/* The frame, in the model's coordinates. */
enum {
  MOTION_SEEN_Y,
  MOTION_SEEN_U,
  MOTION_SEEN_V,
  MOTION_SEEN_VALID, /* Above MOTION_VALID where in view and not excluded. */
  MOTION_SEEN_PLANES,
};

#define MOTION_VALID 0.99f

/* What a comparison of the two gives. */
enum {
  MOTION_CLUE_EVIDENCE, /* From -1 for the background to 1 for a change. */
  MOTION_CLUE_DIFFERENCE, /* Between the colours, in grey levels. */
  MOTION_CLUE_SOLID, /* 1 if no shadow has that colour; else 0 or TEXTURED. */
  MOTION_CLUES,
};

#define MOTION_TEXTURED 0.9f

/* A change of light: Y's gain less 1, and what is added to U and V. */
#define MOTION_LIGHT_PLANES 3

/* Twice any real U or V. Where nothing is learnt, as under an excluded zone,
 * the gains' small bias compounds, and in days would overflow. */
#define MOTION_MAX_CHROMA 255.0f

/* Grey levels. Light is in proportion to Y plus this, which stands for flare
 * and keeps ratios steady in the dark. */
#define MOTION_BLACK 10.0f

static inline float
motion_light_of (float luma)
{
  return motion_max (luma + MOTION_BLACK, 1);
}

/* Variances that coding and a camera's own adjustments add to any background:
 * in Y, as a share of Y squared, and in U or V. */
#define MOTION_LUMA_FLOOR 9.0f
#define MOTION_GAIN_FLOOR 0.0004f
#define MOTION_CHROMA_FLOOR 4.0f

/* The spread is an M-estimate of scale: s = mean (min (d^2, CLIP s)). Things
 * may pass for 1 / CLIP of the time without inflating it. For Gaussian noise
 * the variance is then about SPREAD_TO_VARIANCE times it. */
#define MOTION_SPREAD_CLIP 2.5f
#define MOTION_SPREAD_TO_VARIANCE 1.7f

/* A background of n frames is not judged until n is MIN_COUNT, and then with
 * its variances times 1 + DOUBT / (n + 1), as Student's t is wider. */
#define MOTION_MIN_COUNT 3.0f
#define MOTION_DOUBT 4.0f

/* The evidence where nothing is known. Its neighbours can outweigh it. */
#define MOTION_NO_EVIDENCE (-0.1f)

/* A shadow leaves this share of the light at least. Sky light is bluer than the
 * sun's, and the edge is soft, so colour and texture may change by these shares
 * of the darkening. */
#define MOTION_DARKEST_SHADOW 0.47f
#define MOTION_SHADOW_TINT 0.02f
#define MOTION_SHADOW_TEXTURE 0.05f

/* Of the learning rate: how fast the spread grows under a cover that keeps
 * changing, so that a screen or a flag is background in the end. */
#define MOTION_COVERED_RATE 0.05f

/* In variances: a place is steady within three deviations of its recent Y,
 * which then follows at RECENT_RATE, and Huber's weight falls beyond two. */
#define MOTION_STEADY_LIMIT 9
#define MOTION_HUBER_LIMIT 4
#define MOTION_RECENT_RATE 0.25f

/* Keeps what decays from becoming denormal, which is slow. */
#define MOTION_TINY 1e-4f

typedef struct {
  float *model[MOTION_MODEL_PLANES];
  const float *seen[MOTION_SEEN_PLANES];
  ptrdiff_t model_stride;
  ptrdiff_t seen_stride;
} MotionModelRow;

typedef struct {
  float threshold; /* The squared distance at which the evidence is 0. */
  float slack; /* Pixels by which an edge may be out of place. */
  float noise; /* The frame's, in grey levels. */
  float dt; /* Seconds. */
  float hold; /* Seconds of stillness after which a cover is background. */
  float rate; /* Of learning, once the background is well known. */
} MotionModelStep;

typedef struct {
  /* Where a 3x3 `warp` takes the pixels of row `y`, less their own position. */
  void (*project) (float *u, float *v, const float warp[9], float y, int count);

  /* Changes the mean colour. Y saturates at `white`, and U and V at
   * MOTION_MAX_CHROMA. */
  void (*relight) (const MotionModelRow *row,
      const float *const light[MOTION_LIGHT_PLANES], float white, int count);

  /* Reads both Y a pixel further on every side. */
  void (*compare) (float *const clues[MOTION_CLUES], const MotionModelRow *row,
      const MotionModelStep *step, int count);

  /* Updates every plane but the covered one. */
  void (*learn) (
      const MotionModelRow *row, const MotionModelStep *step, int count);

  /* The first place from `x` whose value is not on the given side of
   * `threshold`, or `count`. Reads up to a vector past `count`. */
  int (*skip) (const float *row, float threshold, bool above, int x, int count);

  /* Rounds `gain` times each value into 0 to 255. Writes exactly `count`. */
  void (*to_bytes) (uint8_t *out, const float *in, float gain, int count);
} MotionModelKernels;

extern const MotionModelKernels motion_model_kernels_c;
extern const MotionModelKernels motion_model_kernels_simd;

const MotionModelKernels *motion_model_kernels (MotionCpu cpu);
