/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/frame.h"

#include "image/noise.h"
#include "image/resample.h"

#define SAMPLES_ALONG 40

/* Halving a picture leaves 5/16 of white noise, but a camera's is not white,
 * and interpolation adds its own. */
#define NOISE_A_LEVEL 0.5f

bool
motion_downscale_level (int downscale, int *level, GError **error)
{
  *level = downscale > 0 ? (int) g_bit_storage (downscale) - 1 : 0;
  if (*level <= 3 && downscale == 1 << *level)
    return true;

  g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
      "downscale is %d, but must be 1, 2, 4 or 8", downscale);
  return false;
}

bool
motion_frame_load (MotionFrame *frame, const MotionImage *image, int first,
    int threads, GError **error)
{
  if (!motion_pyramid_build (
          &frame->pyramid, image, first, MOTION_MAX_LEVELS, threads, error))
    return false;

  motion_frame_describe (frame, image, 1);
  return true;
}

void
motion_frame_describe (
    MotionFrame *frame, const MotionImage *image, float known_share)
{
  frame->width = image->width;
  frame->height = image->height;
  frame->noise = motion_image_noise (image);
  frame->quantum = 255.0f / ((1 << image->depth) - 1);
  frame->known_share = known_share;
}

void
motion_frame_clear (MotionFrame *frame)
{
  motion_pyramid_clear (&frame->pyramid);
  motion_planes_clear (frame->known, MOTION_MAX_LEVELS);
}

bool
motion_frame_extend (MotionFrame *frame, int first, int threads, GError **error)
{
  MotionPyramid *pyramid = &frame->pyramid;

  for (; pyramid->first > first; pyramid->first--) {
    int level = pyramid->first - 1;

    if (!motion_plane_resize (&pyramid->levels[level],
            motion_level_side (frame->width, level),
            motion_level_side (frame->height, level), error) ||
        !motion_planes_resample (&pyramid->levels[level],
            &pyramid->levels[level + 1], 1, 0.5f, 1, &pyramid->scratch, threads,
            error))
      return false;
  }
  return true;
}

static int
sample_step (int side)
{
  return MAX (side / SAMPLES_ALONG, 1);
}

float
motion_plane_contrast (const MotionPlane *plane)
{
  float sum = 0, count = 0;

  for (int y = 0; y < plane->height; y += sample_step (plane->height)) {
    const float *row = motion_plane_row (plane, y);

    for (int x = 0; x < plane->width;
         x += sample_step (plane->width), count += 2)
      sum +=
          fabsf (row[x + 1] - row[x]) + fabsf (row[x + plane->stride] - row[x]);
  }
  return motion_max (sum / count, 1e-3f);
}

MotionPair
motion_frame_pair (
    const MotionFrame *first, const MotionFrame *second, int level)
{
  const MotionPlane *plane = &first->pyramid.levels[level];

  return (MotionPair){ .first = plane,
    .second = &second->pyramid.levels[level],
    .first_known = first->known_share < 1 ? &first->known[level] : NULL,
    .second_known = second->known_share < 1 ? &second->known[level] : NULL,
    .noise = (first->noise + second->noise) / 2 * powf (NOISE_A_LEVEL, level),
    .contrast = motion_plane_contrast (plane) };
}
