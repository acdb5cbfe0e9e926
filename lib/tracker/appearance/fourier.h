/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two-dimensional Fourier transforms with a period of MOTION_GRID cells, as two
 * matrix products. At this size that is about as quick as an FFT, and the
 * matrices also apply a window, leave out the cells and frequencies that are
 * not needed, and interpolate, all for nothing. */

#pragma once

#include "tracker/appearance/features.h"

/* A spectrum has the frequencies 0 to BAND - 1 down, and for each of those
 * 1 - BAND to BAND - 1 across. Its phases refer to the view's centre. */
#define MOTION_BAND 20
#define MOTION_BAND_ACROSS (2 * MOTION_BAND - 1)
#define MOTION_FREQUENCIES (MOTION_BAND * MOTION_BAND_ACROSS)

/* The most samples along an axis. */
#define MOTION_FOURIER_SIDE 72

/* Floats of working space for a transform. */
#define MOTION_FOURIER_SPACE (2 * MOTION_BAND * MOTION_GRID * MOTION_CHANNELS)

typedef float MotionSpectrum[MOTION_FREQUENCIES * 2 * MOTION_CHANNELS];
typedef float MotionMonoSpectrum[MOTION_FREQUENCIES * 2];

/* Samples about the view's centre, under a window that is 1 up to `flat` cells
 * from it and falls as a cosine to 0 at `reach`. */
typedef struct {
  int count;
  float spacing; /* Cells. */
  float flat;
  float reach;
} MotionFourierAxis;

typedef enum {
  MOTION_FOURIER_FORWARD, /* From up to MOTION_GRID cells a side. */
  MOTION_FOURIER_INVERSE, /* To as many. */
  MOTION_FOURIER_INVERSE_MONO, /* To rows that are a multiple of 8 long. */
} MotionFourierKind;

typedef struct {
  MotionFourierKind kind;
  int columns;
  int rows;
  float across[2 * MOTION_BAND_ACROSS * 2 * MOTION_FOURIER_SIDE];
  float down[2 * MOTION_BAND * MOTION_FOURIER_SIDE];
} MotionFourier;

void motion_fourier_init (MotionFourier *fourier, MotionFourierKind kind,
    MotionFourierAxis across, MotionFourierAxis down);

/* Samples are by rows, with MOTION_CHANNELS floats each unless mono. */
void motion_fourier_run (const MotionFourier *fourier,
    const MotionAppearanceKernels *kernels, float *out, const float *in,
    float *space);

/* Multiplying a spectrum by these brings `point`, in cells, to the centre. */
void motion_fourier_shift (MotionMonoSpectrum factors, MotionVec2 point);

/* How many frequencies of the whole spectrum this one stands for. */
static inline float
motion_fourier_multiplicity (int frequency)
{
  return frequency < MOTION_BAND_ACROSS ? 1 : 2;
}
