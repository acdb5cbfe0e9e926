/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "tracker/appearance/fourier.h"

#include <motion/random.h>

#define GRID MOTION_GRID
#define MIDDLE ((GRID - 1) / 2.0)

static const MotionFourierAxis whole = { GRID, 1, GRID, 2 * GRID };

static float cells[GRID][GRID][MOTION_CHANNELS], space[MOTION_FOURIER_SPACE];
static MotionSpectrum spectrum;

static void
transform (MotionFourierKind kind, MotionFourierAxis across,
    MotionFourierAxis down, void *out, const void *in)
{
  static MotionFourier fourier;

  motion_fourier_init (&fourier, kind, across, down);
  motion_fourier_run (
      &fourier, motion_appearance_kernels (motion_cpu ()), out, in, space);
}

START_TEST (the_transform_matches_its_definition)
{
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int y = 0; y < GRID; y++)
    for (int x = 0; x < GRID; x++)
      for (int c = 0; c < MOTION_CHANNELS; c++)
        cells[y][x][c] = motion_random_normal (&random);
  transform (MOTION_FOURIER_FORWARD, whole, whole, spectrum, cells);

  for (int k = 0; k < MOTION_FREQUENCIES; k += 7) {
    int across = k % MOTION_BAND_ACROSS - (MOTION_BAND - 1);
    int down = k / MOTION_BAND_ACROSS, c = k % MOTION_CHANNELS;
    double real = 0, imaginary = 0;

    for (int y = 0; y < GRID; y++) {
      for (int x = 0; x < GRID; x++) {
        double angle =
            -2 * G_PI / GRID * (across * (x - MIDDLE) + down * (y - MIDDLE));
        real += cells[y][x][c] * cos (angle);
        imaginary += cells[y][x][c] * sin (angle);
      }
    }
    ck_assert_double_eq_tol (spectrum[2 * k * MOTION_CHANNELS + c], real, 0.01);
    ck_assert_double_eq_tol (
        spectrum[(2 * k + 1) * MOTION_CHANNELS + c], imaginary, 0.01);
  }
}
END_TEST

/* Smooth enough to lie within the band. */
static double
blob (double x, double y)
{
  return exp (-(pow (x - 2.3, 2) + pow (y + 1.6, 2)) / 12);
}

START_TEST (the_inverses_crop_shift_and_interpolate)
{
  static float cropped[10][14][MOTION_CHANNELS], fine[24][32];
  MotionMonoSpectrum shift, moved;

  for (int y = 0; y < GRID; y++)
    for (int x = 0; x < GRID; x++)
      cells[y][x][0] = blob (x - MIDDLE, y - MIDDLE);
  transform (MOTION_FOURIER_FORWARD, whole, whole, spectrum, cells);

  transform (MOTION_FOURIER_INVERSE, (MotionFourierAxis){ 14, 1, 90, 99 },
      (MotionFourierAxis){ 10, 1, 90, 99 }, cropped, spectrum);
  for (int y = 0; y < 10; y++)
    for (int x = 0; x < 14; x++)
      ck_assert_double_eq_tol (cropped[y][x][0], blob (x - 6.5, y - 4.5), 1e-4);

  motion_fourier_shift (shift, (MotionVec2){ 1.25f, -3 });
  for (int i = 0; i < 2 * MOTION_FREQUENCIES; i += 2) {
    float real = spectrum[i * MOTION_CHANNELS];
    float imaginary = spectrum[(i + 1) * MOTION_CHANNELS];

    moved[i] = real * shift[i] - imaginary * shift[i + 1];
    moved[i + 1] = real * shift[i + 1] + imaginary * shift[i];
  }
  transform (MOTION_FOURIER_INVERSE_MONO,
      (MotionFourierAxis){ 32, 0.5f, 90, 99 },
      (MotionFourierAxis){ 24, 0.5f, 90, 99 }, fine, moved);
  for (int y = 0; y < 24; y++)
    for (int x = 0; x < 32; x++)
      ck_assert_double_eq_tol (
          fine[y][x], blob ((x - 15.5) / 2 + 1.25, (y - 11.5) / 2 - 3), 1e-4);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, the_transform_matches_its_definition);
  tcase_add_test (tests, the_inverses_crop_shift_and_interpolate);
}
