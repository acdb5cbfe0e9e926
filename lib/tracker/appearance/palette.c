/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/palette.h"

/* A box's rim is mostly background, so only this much of it is learned. */
#define CORE 0.8f

/* The surroundings reach to this many times the box. */
#define SURROUNDINGS 2

/* Shares are floored here, or they would fade into slow denormal numbers. */
#define LEAST_SHARE 1e-9f

typedef struct {
  int left;
  int top;
  int right;
  int bottom;
} Bounds;

static int
nearest_edge (float place)
{
  return (int) motion_clamp (place + 0.5f, 0, MOTION_COLOR_SIDE);
}

static Bounds
bounds_of (const MotionTargetView *view, MotionRect rect)
{
  MotionRect area = motion_target_view_color_area (view, rect);

  return (Bounds){ nearest_edge (area.x), nearest_edge (area.y),
    nearest_edge (area.x + area.width), nearest_edge (area.y + area.height) };
}

static int
count_samples (Bounds bounds)
{
  return (bounds.right - bounds.left) * (bounds.bottom - bounds.top);
}

/* Blends in the colours within `outer` but not `hole`, which lies inside it. */
static void
blend_colors (float *shares, const MotionTargetView *view, Bounds outer,
    Bounds hole, float rate)
{
  float share = rate / MAX (count_samples (outer) - count_samples (hole), 1);

  for (int color = 0; color < MOTION_COLORS; color++)
    shares[color] = shares[color] * (1 - rate) + LEAST_SHARE;
  for (int y = outer.top; y < outer.bottom; y++) {
    bool holed = y >= hole.top && y < hole.bottom;

    for (int x = outer.left; x < outer.right; x++)
      if (!holed || x < hole.left || x >= hole.right)
        shares[view->colors[y][x]] += share;
  }
  shares[MOTION_NO_COLOR] = 0;
}

void
motion_palette_learn (MotionPalette *palette, const MotionTargetView *view,
    MotionRect target, float rate)
{
  blend_colors (palette->inside, view,
      bounds_of (view, motion_rect_scaled (target, CORE)), (Bounds){ 0 }, rate);
  blend_colors (palette->around, view,
      bounds_of (view, motion_rect_scaled (target, SURROUNDINGS)),
      bounds_of (view, target), rate);
}

void
motion_palette_apply (MotionPalette *palette, const MotionTargetView *view)
{
  for (int y = 0; y < MOTION_COLOR_SIDE; y++) {
    float sum = 0;

    for (int x = 0; x < MOTION_COLOR_SIDE; x++) {
      float belief = motion_palette_belief (palette, view->colors[y][x]);

      palette->belief[y][x] = belief;
      sum += belief;
      palette->integral[y + 1][x + 1] = palette->integral[y][x + 1] + sum;
    }
  }
}

static float
integral_at (const MotionPalette *palette, float x, float y)
{
  x = motion_clamp (x, 0, MOTION_COLOR_SIDE);
  y = motion_clamp (y, 0, MOTION_COLOR_SIDE);
  int left = (int) x, top = (int) y;

  return motion_bilinear (
      &palette->integral[0][0] + top * (MOTION_COLOR_SIDE + 2) + left,
      MOTION_COLOR_SIDE + 2, x - left, y - top);
}

static float
sum_within (const MotionPalette *palette, MotionRect area)
{
  float right = area.x + area.width, bottom = area.y + area.height;

  return integral_at (palette, right, bottom) -
      integral_at (palette, area.x, bottom) -
      integral_at (palette, right, area.y) +
      integral_at (palette, area.x, area.y);
}

float
motion_palette_belief_around (const MotionPalette *palette, MotionVec2 point)
{
  MotionRect area = motion_rect_around (
      (MotionVec2){ 2 * point.x + MOTION_GRID, 2 * point.y + MOTION_GRID }, 6,
      6);

  return sum_within (palette, area) / (area.width * area.height);
}

float
motion_palette_contrast (
    const MotionPalette *palette, const MotionTargetView *view, MotionRect rect)
{
  MotionRect area = motion_target_view_color_area (view, rect);
  float inside = sum_within (palette, area);
  float around =
      sum_within (palette, motion_rect_scaled (area, SURROUNDINGS)) - inside;

  return (inside - around / (SURROUNDINGS * SURROUNDINGS - 1)) /
      (area.width * area.height);
}
