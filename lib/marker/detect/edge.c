/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/detect/edge.h"

#include "core/scalar.h"
#include "image/image.h"

/* The profile across an edge is read at taps. Their number bounds the work, and
 * closer ones than this many pixels would only repeat the interpolation. The
 * values in this file are empirical. */
#define MAX_TAPS_A_SIDE 14
#define MAX_TAPS (2 * MAX_TAPS_A_SIDE + 1)
#define MIN_TAP_SPACING 0.75f

/* Pixels along the edge between the profiles that are averaged: far enough for
 * their noise to count as independent. */
#define SAMPLE_SPACING 1.3f

/* Pixels on each side that it takes to show both levels of even a sharp edge.
 */
#define MIN_REACH 2.0f

/* A smaller step is taken for noise. It counts the picture's own levels, since
 * 16 bits may hold only 10, or a thermal camera's narrow band. */
#define MIN_CONTRAST 3.0f

/* The windows' radii: the outer in cells, to stay clear of the next edge's
 * blur, and the inner in blur widths, to just hold the slope. */
#define OUTER_RADIUS 0.55f
#define INNER_RADIUS 0.55f

/* A plateau has ended where it falls back to this share of its height. */
#define PLATEAU_SHARE 0.75f

/* Newton's method starts within a tap of the root. Its slope is kept above this
 * share of the mean one, or noise could make it 0. It converges quadratically,
 * so after a step of SETTLED_TAPS the next would be lost in the noise. */
#define NEWTON_STEPS 3
#define SETTLED_TAPS 0.05f
#define MIN_SLOPE_SHARE 0.3f

/* The edge spread function: brightness across the edge, averaged along it.
 * Positions count taps. */
typedef struct {
  float values[MAX_TAPS];
  float sums[MAX_TAPS]; /* The integral up to each tap. */
  int last;
} Profile;

static inline float
read_pixel (const MotionImage *image, int x, int y)
{
  const MotionChannel *channels = image->channels;
  float value = motion_image_sample (image, &channels[0], x, y);

  if (image->model != MOTION_COLOR_RGB)
    return value;
  return MOTION_LUMA_RED * value +
      MOTION_LUMA_GREEN * motion_image_sample (image, &channels[1], x, y) +
      MOTION_LUMA_BLUE * motion_image_sample (image, &channels[2], x, y);
}

float
motion_edge_brightness (const MotionImage *image, float x, float y)
{
  x = motion_clamp (x, 0, image->width - 1.001f);
  y = motion_clamp (y, 0, image->height - 1.001f);
  int left = (int) x, top = (int) y;
  float above = motion_lerp (read_pixel (image, left, top),
      read_pixel (image, left + 1, top), x - left);
  float below = motion_lerp (read_pixel (image, left, top + 1),
      read_pixel (image, left + 1, top + 1), x - left);

  return motion_lerp (above, below, y - top);
}

/* The distance to the picture's edge, less a margin for rounding. */
static float
room_around (const MotionImage *image, MotionVec2 point)
{
  return motion_min (motion_min (point.x, image->width - 1 - point.x),
             motion_min (point.y, image->height - 1 - point.y)) -
      0.1f;
}

/* The usual case, in 16.16 fixed point: bytes of luma, all inside the picture.
 */
static void
add_byte_taps (const MotionChannel *luma, MotionVec2 first, MotionVec2 step,
    int count, float *values)
{
  const float unit = 1 << 16;
  const uint8_t *data = luma->data;
  ptrdiff_t stride = luma->stride, next = luma->step;
  int x = (int) (first.x * unit) + 128, y = (int) (first.y * unit) + 128;
  int dx = (int) (step.x * unit), dy = (int) (step.y * unit);

  for (int i = 0; i < count; i++, x += dx, y += dy) {
    const uint8_t *at = data + (y >> 16) * stride + (x >> 16) * next;
    int right = x >> 8 & 255, down = y >> 8 & 255;
    int above = 256 * at[0] + right * (at[next] - at[0]);
    int below = 256 * at[stride] + right * (at[stride + next] - at[stride]);

    values[i] += (256 * above + down * (below - above)) / unit;
  }
}

static void
read_profile (const MotionImage *image, const MotionEdgeProbe *probe,
    int samples, float spacing, Profile *profile)
{
  MotionVec2 step = { spacing * probe->normal.x, spacing * probe->normal.y };
  float share = 1.0f / samples, half = profile->last / 2.0f;

  for (int sample = 0; sample < samples; sample++) {
    MotionVec2 middle = motion_parabola (
        probe->start, probe->middle, probe->end, (2 * sample + 1) * share - 1);
    MotionVec2 first = { middle.x - half * step.x, middle.y - half * step.y };

    if (image->depth == 8 && image->model != MOTION_COLOR_RGB &&
        room_around (image, middle) >= half * spacing) {
      add_byte_taps (
          image->channels, first, step, profile->last + 1, profile->values);
      continue;
    }
    for (int i = 0; i <= profile->last; i++)
      profile->values[i] += motion_edge_brightness (
          image, first.x + i * step.x, first.y + i * step.y);
  }
  for (int i = 0; i <= profile->last; i++)
    profile->values[i] *= share;
  for (int i = 1; i <= profile->last; i++)
    profile->sums[i] = profile->sums[i - 1] +
        (profile->values[i - 1] + profile->values[i]) / 2;
}

static inline float
value_at (const Profile *profile, float at)
{
  at = motion_clamp (at, 0, profile->last - 1e-4f);
  int tap = (int) at;

  return motion_lerp (profile->values[tap], profile->values[tap + 1], at - tap);
}

/* Past its ends the profile is taken to stay level. Were it cut off there, the
 * edge would move with the picture's brightness. */
static inline float
integral_to (const Profile *profile, float at)
{
  float inside = motion_clamp (at, 0, profile->last - 1e-4f);
  float value = value_at (profile, at);
  int tap = (int) inside;

  return profile->sums[tap] +
      (inside - tap) * (profile->values[tap] + value) / 2 +
      (at - inside) * value;
}

static float
integral_around (const Profile *profile, float at, float radius)
{
  return integral_to (profile, at + radius) -
      integral_to (profile, at - radius);
}

static float
difference_across (const Profile *profile, float at, float radius)
{
  return value_at (profile, at + radius) - value_at (profile, at - radius);
}

/* The largest central difference, under a parabolic window that falls to a half
 * at the ends, so that the nearer of two edges wins. */
static int
find_steepest (const Profile *profile)
{
  int steepest = 0;
  float best = 0;

  for (int i = 1; i < profile->last; i++) {
    float score = (profile->values[i + 1] - profile->values[i - 1]) *
        (1 - 2 * motion_square ((float) i / profile->last - 0.5f));

    if (score > best) {
      best = score;
      steepest = i;
    }
  }
  return steepest;
}

/* How many taps from `edge` the level holds before something else, such as a
 * close neighbour, turns it back. */
static float
plateau_length (const Profile *profile, int edge, int direction)
{
  float furthest = 0;
  int run = 1;

  for (int i = edge + direction; i >= 0 && i <= profile->last;
       i += direction, run++) {
    float change = direction * (profile->values[i] - profile->values[edge]);

    if (run > 2 && change < PLATEAU_SHARE * furthest)
      return run - 1.5f;
    furthest = motion_max (furthest, change);
  }
  return run - 1;
}

/* The edge is the root x of
 *
 *   f (x) = mean (|t - x| < inner) - mean (inner < |t - x| < outer)
 *
 * over the profile. A step under any symmetric blur is odd about its centre, so
 * the root has no bias, and means are less noisy than a gradient's peak. The
 * blur's width is the contrast over the steepest gradient. */
static bool
locate (const Profile *profile, float cell, MotionEdge *edge)
{
  int steepest = find_steepest (profile);
  if (steepest == 0)
    return false;

  float at = steepest;
  float outer = motion_min (motion_max (OUTER_RADIUS * cell, 2),
      motion_min (plateau_length (profile, steepest, 1),
          plateau_length (profile, steepest, -1)));
  float contrast = difference_across (profile, at, outer);
  if (contrast < MIN_CONTRAST)
    return false;

  edge->width = 2 * contrast / difference_across (profile, at, 1);
  float inner = motion_min (INNER_RADIUS * edge->width, outer / 2);
  for (int step = 0; step < NEWTON_STEPS; step++) {
    float centre = integral_around (profile, at, inner);
    float rise = difference_across (profile, at, inner);
    float flank_rise = difference_across (profile, at, outer) - rise;
    float slope =
        motion_max (rise / (2 * inner) - flank_rise / (2 * (outer - inner)),
            MIN_SLOPE_SHARE * contrast / (2 * outer));

    edge->level =
        (integral_around (profile, at, outer) - centre) / (2 * (outer - inner));

    float move = motion_clamp (
        (edge->level - centre / (2 * inner)) / slope, -inner, inner);
    at += move;
    if (fabsf (move) < SETTLED_TAPS)
      break;
  }

  edge->offset = at - profile->last / 2.0f;
  edge->contrast = contrast;
  edge->weight = contrast * contrast;
  return fabsf (at - steepest) < 1 + inner;
}

MotionEdgeResult
motion_edge_find (
    const MotionImage *image, const MotionEdgeProbe *probe, MotionEdge *edge)
{
  float reach = motion_min (motion_max (probe->reach, MIN_REACH + 1),
      motion_min (
          room_around (image, probe->start), room_around (image, probe->end)));
  if (!(reach >= MIN_REACH))
    return MOTION_EDGE_OUT_OF_VIEW;

  float spacing = motion_max (reach / MAX_TAPS_A_SIDE, MIN_TAP_SPACING);
  float length = sqrtf (motion_square (probe->end.x - probe->start.x) +
      motion_square (probe->end.y - probe->start.y));
  int samples =
      (int) motion_clamp (length / SAMPLE_SPACING + 1, 1, probe->max_samples);
  Profile profile = { .last = 2 * (int) (reach / spacing + 0.01f) };

  read_profile (image, probe, samples, spacing, &profile);
  if (!locate (&profile, probe->cell / spacing, edge))
    return MOTION_EDGE_MISSING;

  edge->offset *= spacing;
  edge->width *= spacing;
  /* 1 / variance ~ contrast^2 * pixels along the edge / blur width. */
  edge->weight *= motion_min (length + 1, SAMPLE_SPACING * samples) /
      motion_max (edge->width, 2);
  return MOTION_EDGE_FOUND;
}
