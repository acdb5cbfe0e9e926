/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the dense methods keep of a frame. */

#pragma once

#include "image/pyramid.h"

/* It starts zeroed, and holds a frame while the pyramid's count is above 0. */
typedef struct {
  MotionPyramid pyramid;
  int width;
  int height;
  float noise; /* At full size, in grey levels. */
  float quantum; /* Grey levels from one stored value to the next. */

  float known_share; /* Of the pixels. Below 1, `known` says which. */
  MotionPlane known[MOTION_MAX_LEVELS]; /* From 0 for missing to 1. */
} MotionFrame;

/* Two pictures of one size, with extended borders. */
typedef struct {
  const MotionPlane *first;
  const MotionPlane *second;
  const MotionPlane *first_known; /* From 0 to 1; NULL if all pixels are. */
  const MotionPlane *second_known;
  float noise; /* Their deviation, in grey levels. */
  float contrast; /* A typical step from one pixel to the next. */
} MotionPair;

/* Samples either of a pair's `known` planes. */
static inline float
motion_known_at (const MotionPlane *known, float x, float y)
{
  return known ? motion_plane_sample (known, x, y) : 1;
}

/* Sets the level that `downscale` names, or fails if it names none. */
bool motion_downscale_level (int downscale, int *level, GError **error);

/* Builds every level from `first` down to one pixel. */
bool motion_frame_load (MotionFrame *frame, const MotionImage *image, int first,
    int threads, GError **error);

/* Notes the size and the noise of the image that the pyramid was built from. */
void motion_frame_describe (
    MotionFrame *frame, const MotionImage *image, float known_share);

void motion_frame_clear (MotionFrame *frame);

/* Makes the levels from `first` available in a frame that was loaded with a
 * coarser one, so that a change of `downscale` loses no field. */
bool motion_frame_extend (
    MotionFrame *frame, int first, int threads, GError **error);

/* Whether both hold a frame, of one size. */
static inline bool
motion_frames_match (const MotionFrame *a, const MotionFrame *b)
{
  return a->pyramid.count > 0 && b->pyramid.count > 0 && a->width == b->width &&
      a->height == b->height;
}

MotionPair motion_frame_pair (
    const MotionFrame *first, const MotionFrame *second, int level);

/* The mean step between neighbouring pixels, from a sample of them; above 0. */
float motion_plane_contrast (const MotionPlane *plane);
