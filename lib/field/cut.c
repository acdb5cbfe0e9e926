/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "field/cut.h"

#include "core/log.h"

#define SAMPLES_ALONG 32

/* Flow can line up the broad shapes of any two pictures, and noise hides the
 * finest detail, so the test is made at a level of about this size. */
#define TEST_SIDE 90

/* Unrelated pictures give up to 0.1, and the fastest motion measured over 0.3.
 */
#define MIN_CORRELATION 0.15f

/* That level may hold only the alias of a fine pattern, which moves otherwise.
 * The finest level then correlates by more than this. */
#define FINE_CORRELATION 0.4f

/* Slopes weaker than this many times a level's noise say nothing either way. */
#define NOISE_MARGIN 4.0f
#define MIN_SLOPE 1.0f /* Stored steps; for noise that is not white. */

/* No verdict is given unless this share of the samples is known, and the second
 * share of those has slopes that count. */
#define MIN_KNOWN_SHARE 0.1f
#define MIN_EVIDENCE 0.25f

static MotionVec2
slope_at (const MotionPlane *plane, float x, float y)
{
  return (MotionVec2){ motion_plane_sample (plane, x + 0.5f, y) -
        motion_plane_sample (plane, x - 0.5f, y),
    motion_plane_sample (plane, x, y + 0.5f) -
        motion_plane_sample (plane, x, y - 0.5f) };
}

/* Of the two pictures' slopes at one level, along the flow; NaN if they have
 * too little texture to say. */
static float
correlate (const MotionFrame *first, const MotionFrame *second, int level,
    const MotionPlane flow[2], float step, float unit)
{
  MotionPair pair = motion_frame_pair (first, second, level);
  float floor = motion_square (
            motion_max (NOISE_MARGIN * pair.noise, MIN_SLOPE * first->quantum)),
        agreement = 0, evidence = 0, samples = 0;

  for (int row = 0; row < SAMPLES_ALONG; row++) {
    for (int column = 0; column < SAMPLES_ALONG; column++) {
      float x = (column + 0.5f) * first->width / SAMPLES_ALONG,
            y = (row + 0.5f) * first->height / SAMPLES_ALONG;
      MotionVec2 cell = { motion_to_cell (x, step), motion_to_cell (y, step) };
      MotionVec2 shift = { unit *
            motion_plane_sample (&flow[0], cell.x, cell.y),
        unit * motion_plane_sample (&flow[1], cell.x, cell.y) };
      MotionVec2 from = { motion_to_level (x, level),
        motion_to_level (y, level) },
                 to = { motion_to_level (x + shift.x, level),
                   motion_to_level (y + shift.y, level) };
      MotionVec2 a = slope_at (pair.first, from.x, from.y),
                 b = slope_at (pair.second, to.x, to.y);
      float known = motion_known_at (pair.first_known, from.x, from.y) *
          motion_known_at (pair.second_known, to.x, to.y);
      float energy = a.x * a.x + a.y * a.y + b.x * b.x + b.y * b.y,
            weight = known / (energy + floor);

      samples += known;
      agreement += weight * 2 * (a.x * b.x + a.y * b.y);
      evidence += weight * energy;
    }
  }

  return samples > MIN_KNOWN_SHARE * SAMPLES_ALONG * SAMPLES_ALONG &&
          evidence > MIN_EVIDENCE * samples
      ? agreement / evidence
      : NAN;
}

bool
motion_frames_are_unrelated (const MotionFrame *first,
    const MotionFrame *second, const MotionPlane flow[2], float step,
    float unit)
{
  int finest = MAX (first->pyramid.first, second->pyramid.first),
      level = MAX (
          motion_pyramid_depth (first->width, first->height, TEST_SIDE) - 1,
          finest);
  float correlation = correlate (first, second, level, flow, step, unit);

  if (isnan (correlation) || correlation >= MIN_CORRELATION ||
      correlate (first, second, finest, flow, step, unit) >= FINE_CORRELATION)
    return false;

  MOTION_LOG ("scene cut: along the flow, the slopes of level %d correlate by "
              "%.2f, under %.2f",
      level, correlation, MIN_CORRELATION);
  return true;
}

bool
motion_field_is_cut (const MotionField *field)
{
  const MotionPlane *confidence = &field->planes[MOTION_FIELD_CONFIDENCE];

  for (int y = 0; y < confidence->height; y++) {
    for (int x = 0; x < confidence->width; x++) {
      if (motion_plane_row (confidence, y)[x] > 0)
        return false;
    }
  }
  return true;
}

bool
motion_field_blank_if_cut (
    MotionField *field, const MotionFrame *first, const MotionFrame *second)
{
  bool is_cut = motion_frames_are_unrelated (
      first, second, field->planes, field->layout.step_x, 1);

  for (int i = 0; is_cut && i < MOTION_FIELD_PLANES; i++)
    motion_plane_fill (&field->planes[i], 0);
  return is_cut;
}
