/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/colors.h"

#include "image/noise.h"
#include "image/resample.h"

/* Halving leaves 5/16 of white noise, but a camera's is not white. */
#define NOISE_A_LEVEL 0.5f

/* Grey levels. A 16-bit picture that spans fewer, as a thermal camera's does,
 * is stretched to span this many. */
#define MIN_DEEP_RANGE 128.0f

/* U = 0.564 (B - Y) and V = 0.713 (R - Y), by ITU-R BT.601. */
#define U_GAIN (0.5f / (1 - MOTION_LUMA_BLUE))
#define V_GAIN (0.5f / (1 - MOTION_LUMA_RED))

static bool
load_plane (MotionColors *colors, int index, const MotionImage *image,
    int level, int threads, GError **error)
{
  MotionPyramid *pyramid = &colors->pyramids[index];

  if (!motion_pyramid_build (pyramid, image, level, level + 1, threads, error))
    return false;
  motion_planes_swap (&colors->planes[index], &pyramid->levels[level], 1);
  return true;
}

/* One channel as a grey picture, of every 2^shift'th pixel each way. */
static MotionImage
view_channel (const MotionImage *image, MotionChannel channel, int shift)
{
  return (MotionImage){ .width = motion_level_side (image->width, shift),
    .height = motion_level_side (image->height, shift),
    .model = MOTION_COLOR_GRAY,
    .depth = image->depth,
    .shift = image->shift,
    .limited_range = image->model == MOTION_COLOR_RGB && image->limited_range,
    .channels = {
        { channel.data, channel.stride * (1 << (shift - channel.y_shift)),
            channel.step << (shift - channel.x_shift) } } };
}

static void
rescale (MotionPlane *plane, float gain, float offset)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  float *constant = motion_plane_row (plane, -1);

  for (int x = 0; x < plane->width; x++)
    constant[x] = offset;
  for (int y = 0; y < plane->height; y++) {
    float *row = motion_plane_row (plane, y);

    kernels->mix (row, (const float *[]){ row, constant }, (float[]){ gain, 1 },
        2, plane->width);
  }
  motion_plane_extend (plane);
}

/* Brings a channel to the size of Y: by halving, unless it is coarser. */
static bool
load_channel (MotionColors *colors, int index, const MotionImage *image,
    MotionChannel channel, int level, int threads, GError **error)
{
  /* From a quarter of the size, every second pixel has colour enough. */
  int shift = MAX (MAX (channel.x_shift, channel.y_shift), level > 1);
  MotionImage view = view_channel (image, channel, shift);
  MotionPlane *plane = &colors->planes[index], *luma = colors->planes;
  MotionPyramid *pyramid = &colors->pyramids[index];

  if (shift <= level)
    return load_plane (colors, index, &view, level - shift, threads, error);
  return motion_pyramid_build (pyramid, &view, 0, 1, threads, error) &&
      motion_plane_resize (plane, luma->width, luma->height, error) &&
      motion_planes_resample (plane, pyramid->levels, 1,
          1.0f / (float) (1 << (shift - level)), 1, &pyramid->scratch, threads,
          error);
}

/* `index` is 1 for U, which comes from blue, and 2 for V, from red. */
static bool
load_chroma (MotionColors *colors, int index, const MotionImage *image,
    int level, int threads, GError **error)
{
  MotionPlane *plane = &colors->planes[index], *luma = colors->planes;

  if (image->model == MOTION_COLOR_GRAY) {
    if (!motion_plane_resize (plane, luma->width, luma->height, error))
      return false;
    motion_plane_fill (plane, 0);
    return true;
  }

  bool is_rgb = image->model == MOTION_COLOR_RGB;
  MotionChannel channel = image->channels[is_rgb ? 2 * (2 - index) : index];

  if (!load_channel (colors, index, image, channel, level, threads, error))
    return false;

  if (is_rgb) {
    float gain = index == 1 ? U_GAIN : V_GAIN;

    motion_plane_add (plane, gain, luma, -gain);
    motion_plane_extend (plane);
  } else {
    float gain = image->limited_range ? 255.0f / 224 : 1;

    rescale (plane, gain, -128 * gain);
  }
  return true;
}

static void
choose_stretch (MotionColors *colors, const MotionImage *image)
{
  const MotionPlane *luma = colors->planes;
  float low = 255, high = 0;

  colors->gain = 1;
  colors->offset = 0;
  if (image->model != MOTION_COLOR_GRAY || image->depth == 8)
    return;

  for (int y = 0; y < luma->height; y++) {
    for (int x = 0; x < luma->width; x++) {
      low = motion_min (low, motion_plane_row (luma, y)[x]);
      high = motion_max (high, motion_plane_row (luma, y)[x]);
    }
  }
  if (high > low && high - low < MIN_DEEP_RANGE) {
    /* No further than to make a stored step one grey level. */
    colors->gain = motion_min (
        MIN_DEEP_RANGE / (high - low), (float) (1 << (image->depth - 8)));
    colors->offset = motion_min (128 - colors->gain * (low + high) / 2, 0);
  }
}

bool
motion_colors_load (MotionColors *colors, const MotionImage *image, int level,
    bool is_first, int threads, GError **error)
{
  MotionPlane *luma = colors->planes;

  motion_planes_swap (luma, &colors->last_luma, 1);
  if (!load_plane (colors, 0, image, level, threads, error))
    return false;
  if (is_first)
    choose_stretch (colors, image);
  if (colors->gain != 1)
    rescale (luma, colors->gain, colors->offset);
  colors->noise =
      colors->gain * motion_image_noise (image) * powf (NOISE_A_LEVEL, level);
  colors->white = 255 * colors->gain + colors->offset;

  return load_chroma (colors, 1, image, level, threads, error) &&
      load_chroma (colors, 2, image, level, threads, error);
}

void
motion_colors_clear (MotionColors *colors)
{
  motion_planes_clear (colors->planes, MOTION_COLORS);
  motion_plane_clear (&colors->last_luma);
  for (int i = 0; i < MOTION_COLORS; i++)
    motion_pyramid_clear (&colors->pyramids[i]);
}
