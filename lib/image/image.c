/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/image.h"

#include "core/params.h"

/* Both keep the offset of any pixel in its row within an int. */
#define MAX_STEP 131072
#define MAX_SUBSAMPLING_SHIFT 13

MotionImage
motion_image_gray8 (
    const uint8_t *data, int width, int height, ptrdiff_t stride)
{
  return (MotionImage){ .width = width,
    .height = height,
    .model = MOTION_COLOR_GRAY,
    .depth = 8,
    .channels = { { .data = data, .stride = stride, .step = 1 } } };
}

bool
motion_check_frame_size (int width, int height, GError **error)
{
  if (MIN (width, height) >= 1 && MAX (width, height) <= MOTION_MAX_FRAME_SIDE)
    return true;

  g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
      "A frame of %dx%d is outside the limit: each side must be 1 to %d pixels",
      width, height, MOTION_MAX_FRAME_SIDE);
  return false;
}

static const char *
find_channel_fault (
    const MotionImage *image, const MotionChannel *channel, bool is_chroma)
{
  int bytes = image->depth > 8 ? 2 : 1;
  int max_shift = is_chroma ? MAX_SUBSAMPLING_SHIFT : 0;

  if (!channel->data)
    return "has no data";
  if (channel->step < bytes || channel->step > MAX_STEP)
    return "has a step below the size of a sample, or above " G_STRINGIFY (
        MAX_STEP) " bytes";
  if (MIN (channel->x_shift, channel->y_shift) < 0 ||
      MAX (channel->x_shift, channel->y_shift) > max_shift)
    return is_chroma
        ? "has a shift outside 0 to " G_STRINGIFY (MAX_SUBSAMPLING_SHIFT)
        : "is subsampled, which only U and V may be";
  return NULL;
}

bool
motion_image_check (const MotionImage *image, GError **error)
{
  g_return_val_if_fail (image, false);

  if (!motion_check_frame_size (image->width, image->height, error) ||
      !motion_check_range ("The picture's model", image->model,
          MOTION_COLOR_GRAY, MOTION_COLOR_RGB, error) ||
      !motion_check_range ("The picture's depth", image->depth, 8, 16, error) ||
      !motion_check_range ("The picture's shift", image->shift, 0,
          image->depth > 8 ? 16 - image->depth : 0, error))
    return false;

  int n_colors = image->model == MOTION_COLOR_GRAY ? 1 : 3;

  for (int i = 0; i < n_colors + (image->alpha.data != NULL); i++) {
    bool is_alpha = i == n_colors;
    const char *fault = find_channel_fault (image,
        is_alpha ? &image->alpha : &image->channels[i],
        image->model == MOTION_COLOR_YUV && i > 0 && !is_alpha);

    if (fault) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "The picture's %s channel %s",
          (const char *[]){
              "first", "second", "third", "alpha" }[is_alpha ? 3 : i],
          fault);
      return false;
    }
  }
  return true;
}

static const uint8_t *
locate (const MotionChannel *channel, int x, int y)
{
  return channel->data + y * channel->stride + x * channel->step;
}

/* Brightness is a sample times `gain`, plus `offset`. */
static void
find_range (const MotionImage *image, float *gain, float *offset)
{
  *gain = 255.0f /
      (image->limited_range ? 219 << (image->depth - 8)
                            : (1 << image->depth) - 1);
  *offset = image->limited_range ? -16 * 255.0f / 219 : 0;
}

void
motion_image_halve_luma (const MotionImage *image,
    const MotionImageKernels *kernels, int y, float *luma)
{
  int width = image->width, count = (width + 1) / 2;
  const uint8_t *rows[4], *inner[4], *outer[4];
  uint8_t ends[4][4];
  float gain, offset;

  find_range (image, &gain, &offset);
  for (int i = 0; i < 4; i++) {
    rows[i] = locate (
        image->channels, 0, CLAMP (2 * y - 1 + i, 0, image->height - 1));
    inner[i] = rows[i] + MIN (2, width);
    outer[i] = ends[i] + 1;
  }
  kernels->halve_u8 (luma + 1, inner, count - 2, gain, offset);

  /* The first and last reach past the row, where its end is repeated. */
  for (int x = 0; x < count; x += MAX (count - 1, 1)) {
    for (int i = 0; i < 4; i++) {
      for (int k = 0; k < 4; k++)
        ends[i][k] = rows[i][CLAMP (2 * x - 1 + k, 0, width - 1)];
    }
    kernels->halve_u8 (luma + x, outer, 1, gain, offset);
  }
}

void
motion_image_read_luma (const MotionImage *image,
    const MotionImageKernels *kernels, int x, int y, int count, float *luma)
{
  const MotionChannel *channels = image->channels;
  float gain, offset;

  find_range (image, &gain, &offset);
  if (image->model != MOTION_COLOR_RGB && image->depth == 8) {
    kernels->read_u8 (
        luma, locate (channels, x, y), channels->step, count, gain, offset);
  } else if (image->model != MOTION_COLOR_RGB && channels->step == 2) {
    int mask = ((1 << image->depth) - 1) << image->shift;
    kernels->read_u16 (luma, locate (channels, x, y), mask, count,
        gain / (1 << image->shift), offset);
  } else if (image->model == MOTION_COLOR_RGB && image->depth == 8 &&
      channels[1].step == channels[0].step &&
      channels[2].step == channels[0].step) {
    const uint8_t *rgb[3] = { locate (&channels[0], x, y),
      locate (&channels[1], x, y), locate (&channels[2], x, y) };
    kernels->read_rgb (luma, rgb, channels->step, count, gain, offset);
  } else {
    for (int i = 0; i < count; i++) {
      float value = motion_image_sample (image, &channels[0], x + i, y);
      if (image->model == MOTION_COLOR_RGB)
        value = MOTION_LUMA_RED * value +
            MOTION_LUMA_GREEN *
                motion_image_sample (image, &channels[1], x + i, y) +
            MOTION_LUMA_BLUE *
                motion_image_sample (image, &channels[2], x + i, y);
      luma[i] = value * gain + offset;
    }
  }
}
