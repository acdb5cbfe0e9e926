/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/cut.h"

#define SAMPLES_ALONG 32

/* Flow can line up the broad shapes of any two pictures, and noise hides the
 * finest detail, so the test is made at a level of about this size. */
#define TEST_SIDE 90

/* Unrelated pictures give under 0.05, and the fastest motion measured over 0.3.
 */
#define MIN_CORRELATION 0.15f

/* Slopes weaker than this many times a level's noise say nothing either way. */
#define NOISE_MARGIN 4.0f
#define MIN_SLOPE                                             \
  1.0f /* Grey levels; the floor for noise that is not white. \
        */
#define MIN_EVIDENCE 0.25f

static MotionVec2
slope_at (const MotionPlane *plane, float x, float y)
{
  return (MotionVec2){ motion_plane_sample (plane, x + 0.5f, y) -
        motion_plane_sample (plane, x - 0.5f, y),
    motion_plane_sample (plane, x, y + 0.5f) -
        motion_plane_sample (plane, x, y - 0.5f) };
}

static bool
are_unrelated (const MotionField *field, const MotionFrame *first,
    const MotionFrame *second)
{
  int level =
      MAX (motion_pyramid_depth (first->width, first->height, TEST_SIDE) - 1,
          MAX (first->pyramid.first, second->pyramid.first));
  MotionPair pair = motion_frame_pair (first, second, level);
  float floor =
            motion_square (motion_max (NOISE_MARGIN * pair.noise, MIN_SLOPE)),
        agreement = 0, evidence = 0;

  for (int row = 0; row < SAMPLES_ALONG; row++) {
    for (int column = 0; column < SAMPLES_ALONG; column++) {
      float x = (column + 0.5f) * first->width / SAMPLES_ALONG,
            y = (row + 0.5f) * first->height / SAMPLES_ALONG;
      MotionVec2 step = motion_field_sample (field, x, y, NULL);
      MotionVec2 a = slope_at (
          pair.first, motion_to_level (x, level), motion_to_level (y, level));
      MotionVec2 b = slope_at (pair.second, motion_to_level (x + step.x, level),
          motion_to_level (y + step.y, level));
      float energy = a.x * a.x + a.y * a.y + b.x * b.x + b.y * b.y,
            weight = 1 / (energy + floor);

      agreement += weight * 2 * (a.x * b.x + a.y * b.y);
      evidence += weight * energy;
    }
  }

  return evidence > MIN_EVIDENCE * SAMPLES_ALONG * SAMPLES_ALONG &&
      agreement < MIN_CORRELATION * evidence;
}

bool
motion_field_blank_if_cut (
    MotionField *field, const MotionFrame *first, const MotionFrame *second)
{
  bool is_cut = are_unrelated (field, first, second);

  for (int i = 0; is_cut && i < MOTION_FIELD_PLANES; i++)
    motion_plane_fill (&field->planes[i], 0);
  return is_cut;
}
