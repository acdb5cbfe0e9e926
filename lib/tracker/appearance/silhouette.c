/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/silhouette.h"

/* Every sample weighs at least this, so that colours which tell nothing leave
 * the box as it is; empirical. */
#define LEAST_WEIGHT 0.003f

/* The window stays where the box is, so the mean shows only a part of a shift:
 * this much of it is followed, and not half; empirical. */
#define SHIFT_SHARE 0.75f

/* A sample of belief b weighs (2 b - 1)^2 if it is likelier the target's than
 * not. The window is 1 in the ellipse that the box holds, and falls to 0 at the
 * ellipse through its corners. */
MotionSilhouette
motion_silhouette_measure (
    const MotionPalette *palette, const MotionTargetView *view, MotionRect rect)
{
  MotionRect area = motion_target_view_color_area (view, rect);
  MotionVec2 centre = motion_rect_centre (area), sum = { 0 }, squares = { 0 };
  float total = 0;

  for (int y = 0; y < MOTION_COLOR_SIDE; y++) {
    float v = (y + 0.5f - centre.y) / area.height;

    for (int x = 0; v * v < 0.5f && x < MOTION_COLOR_SIDE; x++) {
      float u = (x + 0.5f - centre.x) / area.width;
      float window = motion_min (2 - 4 * (u * u + v * v), 1);

      if (window <= 0)
        continue;

      float lead = motion_max (2 * palette->belief[y][x] - 1, 0);
      float weight = window * (lead * lead + LEAST_WEIGHT);
      total += weight;
      sum = (MotionVec2){ sum.x + weight * u, sum.y + weight * v };
      squares = (MotionVec2){ squares.x + weight * u * u,
        squares.y + weight * v * v };
    }
  }
  if (total == 0)
    return (MotionSilhouette){ 0 };

  MotionVec2 mean = { sum.x / total, sum.y / total };
  return (MotionSilhouette){ mean,
    { sqrtf (motion_max (squares.x / total - mean.x * mean.x, 0)),
        sqrtf (motion_max (squares.y / total - mean.y * mean.y, 0)) } };
}

/* The filters and the colours err independently, and neither is known to be the
 * better, so the sides go half of the way, in the logarithm. */
MotionRect
motion_silhouette_fit (MotionSilhouette now, MotionSilhouette first)
{
  /* The box was outside the view. */
  if (now.deviation.x * now.deviation.y * first.deviation.x *
          first.deviation.y ==
      0)
    return (MotionRect){ 0, 0, 1, 1 };

  return motion_rect_around (
      (MotionVec2){ 0.5f + SHIFT_SHARE * (now.mean.x - first.mean.x),
          0.5f + SHIFT_SHARE * (now.mean.y - first.mean.y) },
      sqrtf (now.deviation.x / first.deviation.x),
      sqrtf (now.deviation.y / first.deviation.y));
}
