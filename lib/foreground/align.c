/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/align.h"

#include "core/select.h"
#include "geometry/camera_motion.h"
#include "geometry/homography.h"
#include "linalg/matrix.h"

#include <string.h>

#define SIZE MOTION_WARP_SIZE

/* Pixels. A landmark that is this far out of place half agrees. */
#define TOLERANCE 0.7f

#define MIN_LANDMARKS 16

/* The variance that coding and interpolation leave in a perfect match. */
#define ROUNDING 2

/* Against the landmarks' information, which is up to 1 / TOLERANCE^2 each: it
 * keeps still what they do not fix. */
#define DAMPING 10

void
motion_landmarks_find (MotionLandmarks *landmarks, const MotionColors *colors,
    const MotionPlane *allowed)
{
  const MotionPlane *luma = colors->planes;
  int side = MAX ((int) ceilf (sqrtf ((float) luma->width * luma->height /
                      MOTION_MAX_LANDMARKS)),
      4);

  landmarks->count = 0;
  landmarks->noise = colors->noise;

  /* The steepest pixel on the two diagonals of each square. */
  for (int top = 1; top + side < luma->height; top += side) {
    for (int left = 1; left + side < luma->width; left += side) {
      float steepest = motion_square (2 * colors->noise + 1);
      bool is_found = false;

      for (int i = 0; i < 2 * side; i++) {
        int x = left + i / 2, y = top + (i % 2 ? side - 1 - i / 2 : i / 2);
        const float *p = motion_plane_row (luma, y) + x;
        MotionVec2 g = { (p[1] - p[-1]) / 2,
          (p[luma->stride] - p[-luma->stride]) / 2 };

        if (g.x * g.x + g.y * g.y > steepest &&
            motion_plane_row (allowed, y)[x] > 0) {
          steepest = g.x * g.x + g.y * g.y;
          landmarks->landmarks[landmarks->count] =
              (MotionLandmark){ { x, y }, g, *p };
          is_found = true;
        }
      }
      landmarks->count += is_found;
    }
  }
}

typedef struct {
  const MotionLandmark *landmark;
  float mean;
  float variance;
} Match;

/* Those that fall on known background that was in plain view. */
static int
find_matches (const MotionLandmarks *landmarks, const MotionPanorama *panorama,
    const double from_frame[9], Match *matches)
{
  const MotionPlane *planes = panorama->planes;
  ptrdiff_t stride = planes->stride;
  int count = 0;

  for (int i = 0; i < landmarks->count; i++) {
    const MotionLandmark *landmark = &landmarks->landmarks[i];
    MotionVec2 p = motion_warp_point (from_frame, landmark->position);

    if (!(p.x >= 0 && p.y >= 0 && p.x < planes->width - 1 &&
            p.y < planes->height - 1))
      continue;

    int x = (int) p.x, y = (int) p.y;
    ptrdiff_t at = y * stride + x;
    const float *known = planes[MOTION_MODEL_COUNT].data + at;

    if (known[0] * known[1] * known[stride] * known[stride + 1] > 0 &&
        planes[MOTION_MODEL_COVERED].data[at] < 0.5f)
      matches[count++] = (Match){ landmark,
        motion_bilinear (
            planes[MOTION_MODEL_Y].data + at, stride, p.x - x, p.y - y),
        planes[MOTION_MODEL_LUMA_SPREAD].data[at] };
  }
  return count;
}

static float
median_gain (const Match *matches, int count)
{
  float ratios[MOTION_MAX_LANDMARKS];
  int used = 0;

  for (int i = 0; i < count; i += 4)
    ratios[used++] = motion_light_of (matches[i].landmark->luma) /
        motion_light_of (matches[i].mean);
  return motion_select (ratios, used, used / 2);
}

/* `step` is a warp less the identity, about the frame's centre in units of
 * `radius`. */
static void
apply_step (MotionAlignment *result, const double step[SIZE], MotionVec2 centre,
    float radius)
{
  double h[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 };

  for (int i = 0; i < SIZE; i++)
    h[i] += step[i] / radius;
  motion_warp_change_frame (
      h, (double[]){ radius, radius }, (double[]){ centre.x, centre.y });
  motion_warp_compose (result->refined, h, result->from_frame);
  for (int i = 0; i < 4; i++) {
    MotionVec2 from = { (i & 1) * 2 * centre.x, (i >> 1) * 2 * centre.y };
    MotionVec2 to = motion_warp_point (h, from);

    result->step =
        motion_max (result->step, hypotf (to.x - from.x, to.y - from.y));
  }
}

MotionAlignment
motion_align (const MotionLandmarks *landmarks, const MotionPanorama *panorama,
    const double from_frame[9])
{
  Match matches[MOTION_MAX_LANDMARKS];
  int count = find_matches (landmarks, panorama, from_frame, matches);
  MotionAlignment result = { 0 };

  memcpy (result.from_frame, from_frame, sizeof result.from_frame);
  memcpy (result.refined, from_frame, sizeof result.refined);
  if (count < MIN_LANDMARKS)
    return result;

  MotionVec2 centre = { (panorama->frame_width - 1) / 2.0f,
    (panorama->frame_height - 1) / 2.0f };
  float radius = motion_max (centre.x, centre.y);
  float gain = median_gain (matches, count);
  float sums[SIZE + 1][SIZE] = { 0 };

  for (const Match *match = matches; match < matches + count; match++) {
    const MotionLandmark *landmark = match->landmark;
    MotionVec2 g = landmark->gradient;
    float x = (landmark->position.x - centre.x) / radius;
    float y = (landmark->position.y - centre.y) / radius;
    float miss =
        landmark->luma + MOTION_BLACK - gain * (match->mean + MOTION_BLACK);
    float spread = (g.x * g.x + g.y * g.y) * motion_square (TOLERANCE) +
        motion_square (landmarks->noise) + ROUNDING + match->variance;
    float agreement = spread / (spread + miss * miss);
    /* Geman-McClure's weight, less for waves and leaves. */
    float weight = motion_square (agreement) / (spread + 4 * match->variance);
    float outward = g.x * x + g.y * y;
    const float slopes[SIZE + 1] = { g.x * x, g.x * y, g.x, g.y * x, g.y * y,
      g.y, -outward * x, -outward * y, miss };

    result.agreement += agreement / (float) count;
    for (int i = 0; i <= SIZE; i++) {
      for (int k = 0; k < SIZE; k++)
        sums[i][k] += weight * slopes[i] * slopes[k];
    }
  }

  double normal[SIZE * SIZE], step[SIZE];

  for (int i = 0; i < SIZE; i++) {
    step[i] = sums[SIZE][i];
    for (int k = 0; k < SIZE; k++)
      normal[i * SIZE + k] = sums[i][k] + (i == k) * DAMPING;
  }
  if (motion_cholesky (normal, SIZE)) {
    motion_cholesky_solve (normal, SIZE, step);
    apply_step (&result, step, centre, radius);
  }
  return result;
}
