/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/core.h>

G_BEGIN_DECLS

/* Pyramid levels: enough to halve the largest frame down to a pixel. */
#define MOTION_MAX_LEVELS 14

typedef enum {
  MOTION_COLOR_GRAY,
  MOTION_COLOR_YUV,
  MOTION_COLOR_RGB,
} MotionColorModel;

/* Where one component's samples lie. The sample of pixel (x, y) is at
 * data + (y >> y_shift) * stride + (x >> x_shift) * step. */
typedef struct {
  const uint8_t *data;
  ptrdiff_t stride; /* Bytes; may be negative. */
  int step; /* Bytes. */
  int x_shift;
  int y_shift;
} MotionChannel;

/* A view of the caller's pixels, planar or packed. It owns nothing, and no
 * function keeps it past the call. */
typedef struct {
  int width;
  int height;
  MotionColorModel model;
  int depth; /* Bits in a sample, 8 to 16. Above 8: little-endian words. */
  int shift; /* Unused low bits in such a word: 6 for P010. */
  bool limited_range; /* Black is 16 and white 235, on the 8-bit scale. */
  MotionChannel channels[3]; /* Grey; Y, U, V; or R, G, B. */
  MotionChannel alpha; /* Its data is NULL in an opaque picture. */
  uint64_t reserved[4];
} MotionImage;

/* A view of full-range 8-bit grey pixels; `stride` is in bytes. */
MOTION_API MotionImage motion_image_gray8 (
    const uint8_t *data, int width, int height, ptrdiff_t stride);

/* Fails, naming the limit, unless each side is 1 to MOTION_MAX_FRAME_SIDE. */
MOTION_API bool motion_check_frame_size (int width, int height, GError **error);

/* Fails, naming the fault, unless `image` is a view that can be read: of a size
 * within the limit, with a known model, a depth that fits its words, and data
 * for each channel. Every function that takes a picture checks it so.
 * Since: 1.1 */
MOTION_API bool motion_image_check (const MotionImage *image, GError **error);

G_END_DECLS
