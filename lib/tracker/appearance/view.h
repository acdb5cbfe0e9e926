/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The surroundings of a target, resampled to a fixed size. Everything else
 * reads a view and not the frame, so no format or size reaches further. */

#pragma once

#include "geometry/rect.h"
#include "image/image.h"
#include "image/plane.h"
#include "tracker/appearance/kernels.h"

/* Cells along a view's side, and along the side of a square target in it. */
#define MOTION_GRID 48
#define MOTION_TARGET_CELLS 12

/* Colours are sampled twice a cell. */
#define MOTION_COLOR_SIDE (2 * MOTION_GRID)

/* A colour is 4 bits of brightness, then 5 each of U and V. The code after the
 * last stands for a sample outside the frame. */
#define MOTION_COLORS (1 << 14)
#define MOTION_NO_COLOR MOTION_COLORS

/* Pixels along the side of a plane that gives `cells` cells of features. */
#define MOTION_PIXELS_FOR_CELLS(cells) (MOTION_CELL * ((cells) + 1) + 2)

typedef struct {
  const MotionAppearanceKernels *kernels;
  const MotionImageKernels *image_kernels;

  MotionVec2 extent; /* The target's width and height in cells. */
  MotionVec2 centre; /* In the frame's box coordinates. */
  MotionVec2 cell; /* The frame's pixels in a cell. */
  MotionPlane luma;
  uint16_t colors[MOTION_COLOR_SIDE][MOTION_COLOR_SIDE];
  int8_t chroma[MOTION_COLOR_SIDE][MOTION_COLOR_SIDE][2]; /* U, V; 0 is grey. */
  uint8_t chroma_levels[256]; /* The 5 bits of a colour, by 8-bit U or V. */
  MotionPlane rows; /* Working space. */
} MotionTargetView;

/* The view starts zeroed. It stretches with the target, which so keeps the
 * extent that it has here. */
bool motion_target_view_init (
    MotionTargetView *view, MotionRect target, GError **error);
void motion_target_view_clear (MotionTargetView *view);

/* The size of a cell for a target of this size. */
static inline MotionVec2
motion_target_view_cell_for (const MotionTargetView *view, MotionRect target)
{
  return (MotionVec2){ target.width / view->extent.x,
    target.height / view->extent.y };
}

/* Centres the view on `target`, scales it to suit, and reads its colours. */
void motion_target_view_read_colors (
    MotionTargetView *view, const MotionImage *image, MotionRect target);

/* Reads the brightness of the same area. */
void motion_target_view_read_luma (
    MotionTargetView *view, const MotionImage *image);

/* Resamples the brightness of `area`, in the frame's coordinates, so that it
 * covers the cells of `out`. */
void motion_target_view_crop (
    MotionTargetView *view, MotionRect area, MotionPlane *out);

/* The colour of a pixel of the frame. */
int motion_color_at (const MotionImage *image, int x, int y);

/* From the frame's coordinates to cells from the view's centre. */
static inline MotionVec2
motion_target_view_locate (const MotionTargetView *view, MotionVec2 point)
{
  return (MotionVec2){ (point.x - view->centre.x) / view->cell.x,
    (point.y - view->centre.y) / view->cell.y };
}

/* From the frame's coordinates to colour samples from the view's corner. */
static inline MotionRect
motion_target_view_color_area (const MotionTargetView *view, MotionRect rect)
{
  MotionVec2 corner =
      motion_target_view_locate (view, (MotionVec2){ rect.x, rect.y });

  return (MotionRect){ 2 * corner.x + MOTION_GRID, 2 * corner.y + MOTION_GRID,
    2 * rect.width / view->cell.x, 2 * rect.height / view->cell.y };
}
