/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Dense inverse search where going from coarse to fine is not enough. */

#include "support/footage.h"
#include "support/suite.h"

#include <math.h>
#include <motion/dense_flow.h>

#define EDGE 20 /* Pixels, in which things leave the picture. */
#define SUBPIXELS 3

/* Brightness from 0 to 1, at a position in periods. */
typedef float (*Pattern) (float x, float y);

static Picture picture;

static float
fraction (float x)
{
  return x - floorf (x);
}

static float
mesh (float x, float y)
{
  return 0.5f + 0.25f * (sinf (2 * G_PI * x) + sinf (2 * G_PI * y));
}

static float
wire (float x, float y)
{
  return fraction (x) < 0.2f || fraction (y) < 0.2f;
}

static float
brick (float x, float y)
{
  return fraction (y) < 0.18f || fraction ((x + floorf (y)) / 2) < 0.09f;
}

static float
fence (float x, float y)
{
  return fraction (x) < 0.35f;
}

static float
blinds (float x, float y)
{
  return fraction (y);
}

/* One random value for each square period. */
static float
speckle (float x, float y)
{
  uint32_t hash = (uint32_t) (int) floorf (x) * 0x9e3779b1u +
      (uint32_t) (int) floorf (y) * 0x85ebca77u;

  hash = (hash ^ hash >> 15) * 0x2c1b3c6du;
  hash = (hash ^ hash >> 12) * 0x297a2d39u;
  return (hash >> 24) / 255.0f;
}

static MotionImage
draw_pattern (Pattern pattern, float period, MotionVec2 shift, int seed)
{
  MotionImage image = footage_wall (&picture, 1, seed);

  for (int y = 0; y < FOOTAGE_HEIGHT; y++) {
    for (int x = 0; x < FOOTAGE_WIDTH; x++) {
      float sum = 0;

      for (int row = 0; row < SUBPIXELS; row++) {
        for (int column = 0; column < SUBPIXELS; column++)
          sum += pattern ((x + (column + 0.5f) / SUBPIXELS - shift.x) / period,
              (y + (row + 0.5f) / SUBPIXELS - shift.y) / period);
      }
      picture.pixels[y][x] += lroundf (160 * sum / SUBPIXELS / SUBPIXELS) - 80;
    }
  }
  return image;
}

static MotionField *
process (MotionDenseFlow *flow, MotionImage image, int downscale)
{
  MotionDenseFlowParams params = motion_dense_flow_params_default ();
  MotionField *field;

  params.downscale = downscale;
  ck_assert (motion_dense_flow_process (flow, &image, &params, &field, NULL));
  return field;
}

static double
mean_error (const MotionField *field, MotionVec2 truth, MotionRect area)
{
  double sum = 0;

  for (int y = (int) area.y; y < area.y + area.height; y++) {
    for (int x = (int) area.x; x < area.x + area.width; x++) {
      MotionVec2 found = motion_field_sample (field, x, y, NULL);

      sum += hypotf (found.x - truth.x, found.y - truth.y);
    }
  }
  return sum / (area.width * area.height);
}

static double
shift_error (Pattern pattern, float period, MotionVec2 shift, int downscale)
{
  g_autoptr (MotionDenseFlow) flow = motion_dense_flow_new ();

  process (
      flow, draw_pattern (pattern, period, (MotionVec2){ 0 }, 1), downscale);

  g_autoptr (MotionField) field =
      process (flow, draw_pattern (pattern, period, shift, 2), downscale);
  return mean_error (field, shift,
      (MotionRect){
          EDGE, EDGE, FOOTAGE_WIDTH - 2 * EDGE, FOOTAGE_HEIGHT - 2 * EDGE });
}

static const struct {
  Pattern pattern;
  MotionVec2 shift; /* Periods. Motion along a stripe cannot be seen. */
} repeats[] = {
  { mesh, { 0.27f, 0.1f } },
  { wire, { -0.15f, 0.25f } },
  { brick, { 0.3f, -0.2f } },
  { fence, { -0.3f, 0 } },
  { blinds, { 0, 0.25f } },
};

START_TEST (a_repeating_pattern_takes_the_smallest_of_its_matches)
{
  static const float periods[] = { 7.7f, 8.4f, 11.4f, 15.3f, 17, 23, 31 };

  for (size_t i = 0; i < G_N_ELEMENTS (periods); i++) {
    float period = periods[i];
    MotionVec2 shift = { roundf (repeats[_i].shift.x * period * SUBPIXELS) /
          SUBPIXELS,
      roundf (repeats[_i].shift.y * period * SUBPIXELS) / SUBPIXELS };
    double error = shift_error (repeats[_i].pattern, period, shift, 2);

    ck_assert_msg (error < 0.3, "%g px off at a period of %g", error, period);
  }
}
END_TEST

/* Its coarse levels are faint too, but right. */
START_TEST (white_noise_is_followed_near_and_far)
{
  static const MotionVec2 shifts[] = { { 3, 1 }, { -7, 4 }, { 13, -10 } };

  ck_assert_double_lt (shift_error (speckle, 1, shifts[_i / 2], 2 << _i % 2),
      0.15 * (2 << _i % 2));
}
END_TEST

static float
mesh_on_a_wall (float x, float y)
{
  return fabsf (x - 14) < 6 && fabsf (y - 10) < 4 ? mesh (x, y)
                                                  : speckle (x / 3, y / 3);
}

START_TEST (a_pattern_moves_by_whole_periods_if_its_surroundings_do)
{
  ck_assert_double_lt (
      shift_error (mesh_on_a_wall, 11.4f, (MotionVec2){ 14, -9 }, 2), 0.3);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests,
      a_repeating_pattern_takes_the_smallest_of_its_matches, 0,
      G_N_ELEMENTS (repeats));
  tcase_add_loop_test (tests, white_noise_is_followed_near_and_far, 0, 6);
  tcase_add_test (
      tests, a_pattern_moves_by_whole_periods_if_its_surroundings_do);
}
