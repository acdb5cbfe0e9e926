/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Normalised convolution: a level is the pyramid of the known pixels' values
 * over the pyramid of their weights, so that a hole's own value shows nowhere.
 */

#include "image/missing.h"

#include "image/image.h"

/* A cell with less than the first share of known pixels is unknown; with the
 * second, it is as good as whole. */
#define LEAST_SHARE 0.25f
#define FULL_SHARE 0.6f

static bool
is_missing (const MotionImage *image, int missing_value, int x, int y)
{
  if (image->alpha.data &&
      motion_image_sample (image, &image->alpha, x, y) == 0)
    return true;

  for (int i = 0; i < (image->model == MOTION_COLOR_RGB ? 3 : 1); i++) {
    if (motion_image_sample (image, &image->channels[i], x, y) != missing_value)
      return false;
  }
  return true;
}

static bool
any_missing (const MotionImage *image, int missing_value)
{
  for (int y = 0;
       (missing_value >= 0 || image->alpha.data) && y < image->height; y++) {
    for (int x = 0; x < image->width; x++) {
      if (is_missing (image, missing_value, x, y))
        return true;
    }
  }
  return false;
}

/* Returns the share of the pixels that are known. */
static float
mask_picture (MotionPlane *picture, MotionPlane *known,
    const MotionImage *image, int missing_value, bool all_missing)
{
  size_t count = 0;

  for (int y = 0; y < image->height; y++) {
    float *values = motion_plane_row (picture, y),
          *weights = motion_plane_row (known, y);

    for (int x = 0; x < image->width; x++) {
      bool is_known = !all_missing && !is_missing (image, missing_value, x, y);

      weights[x] = is_known;
      values[x] *= is_known;
      count += is_known;
    }
  }
  motion_plane_extend (picture);
  motion_plane_extend (known);
  return (float) count / image->width / image->height;
}

static void
fill_level (
    MotionPlane *picture, MotionPlane *known, const MotionPlane *coarser)
{
  for (int y = 0; y < picture->height; y++) {
    float *values = motion_plane_row (picture, y),
          *weights = motion_plane_row (known, y);

    for (int x = 0; x < picture->width; x++) {
      float lack = motion_max (LEAST_SHARE - weights[x], 0);

      if (lack > 0 && coarser)
        values[x] += lack *
            motion_plane_sample (
                coarser, motion_to_level (x, 1), motion_to_level (y, 1));
      values[x] /= motion_max (weights[x] + (coarser ? lack : 0), 1e-9f);
      weights[x] = motion_clamp (
          (weights[x] - LEAST_SHARE) / (FULL_SHARE - LEAST_SHARE), 0, 1);
    }
  }
  motion_plane_extend (picture);
  motion_plane_extend (known);
}

bool
motion_frame_load_damaged (MotionFrame *frame, const MotionImage *image,
    int missing_value, bool all_missing, int first, int threads, GError **error)
{
  MotionPyramid *pyramid = &frame->pyramid;

  if (!all_missing && !any_missing (image, missing_value))
    return motion_frame_load (frame, image, first, threads, error);

  if (!motion_pyramid_build (pyramid, image, 0, 1, threads, error))
    return false;
  pyramid->count = 0;
  if (!motion_plane_resize (frame->known, image->width, image->height, error))
    return false;

  float known_share = mask_picture (
      pyramid->levels, frame->known, image, missing_value, all_missing);
  for (int level = 1; level < MOTION_MAX_LEVELS; level++) {
    if (!motion_plane_halve (&pyramid->levels[level],
            &pyramid->levels[level - 1], &pyramid->scratch, threads, error) ||
        !motion_plane_halve (&frame->known[level], &frame->known[level - 1],
            &pyramid->scratch, threads, error))
      return false;
  }
  for (int level = MOTION_MAX_LEVELS - 1; level >= 0; level--)
    fill_level (&pyramid->levels[level], &frame->known[level],
        level + 1 < MOTION_MAX_LEVELS ? &pyramid->levels[level + 1] : NULL);

  pyramid->count = MOTION_MAX_LEVELS;
  motion_frame_describe (frame, image, known_share);
  return true;
}
