/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/pair.h"

#include "geometry/rect.h"

#define MIN_TOP_SIDE 16

/* Grey levels by which a bar may vary, through a codec's ringing. */
#define BAR_RIPPLE 4.0f
#define BAR_SAMPLES 32 /* Along a line. */

/* Far outside any frame. */
#define NO_BAR (-4.0f * MOTION_MAX_FRAME_SIDE)

/* A codec carries the grain of a flat wall from frame to frame as it pleases,
 * which would make a sure and wrong match. Detail is distrusted below this
 * share of the picture's deviation, up to about one grey level. */
#define FAINT_SHARE 0.025f
#define MAX_FAINT_VARIANCE 1.5f

static float
variance_of (const MotionPlane *plane)
{
  double sum = 0, squares = 0, area = (double) plane->width * plane->height;

  for (int y = 0; y < plane->height; y++) {
    const float *row = motion_plane_row (plane, y);

    for (int x = 0; x < plane->width; x++) {
      sum += row[x];
      squares += row[x] * row[x];
    }
  }
  return MAX (squares - sum * sum / area, 0) / area;
}

static int
count_unlike (const float *line, ptrdiff_t along, int length, float value)
{
  int count = 0;

  for (int i = 0; i < BAR_SAMPLES; i++)
    count +=
        fabsf (line[i * length / BAR_SAMPLES * along] - value) > BAR_RIPPLE;
  return count;
}

/* The edge of a letterbox's bar is strong and never moves. A bar is lines of
 * one brightness from the `outermost` inwards, that end all at once. Returns
 * their thickness in pixels of the frame, each `unit` wide. */
static float
find_bar (const float *outermost, ptrdiff_t inwards, int depth, ptrdiff_t along,
    int length, float unit)
{
  int lines = 0;

  while (lines < depth / 2 &&
      count_unlike (outermost + lines * inwards, along, length, *outermost) ==
          0)
    lines++;

  /* The first line that differs may be a blend. */
  bool is_bar = lines > 0 && lines < depth / 2 &&
      count_unlike (outermost + (lines + 1) * inwards, along, length,
          *outermost) > BAR_SAMPLES / 2;

  return is_bar ? (lines + 1) * unit : NO_BAR;
}

static MotionRect
find_picture (const MotionPlane *plane, float unit)
{
  int width = plane->width, height = plane->height;
  const float *first = plane->data,
              *last = motion_plane_row (plane, height - 1);
  ptrdiff_t stride = plane->stride;
  float left = find_bar (first, 1, width, stride, height, unit),
        right = find_bar (first + width - 1, -1, width, stride, height, unit),
        top = find_bar (first, stride, height, 1, width, unit),
        bottom = find_bar (last, -stride, height, 1, width, unit);

  return (MotionRect){ left, top, width * unit - left - right,
    height * unit - top - bottom };
}

MotionFramePair
motion_frame_pair_survey (const MotionPyramid *first,
    const MotionPyramid *second, const MotionRect *exclude, size_t n_exclude)
{
  const MotionPlane *levels = &first->levels[first->first];
  int top =
      motion_pyramid_depth (levels->width, levels->height, MIN_TOP_SIDE) - 1;
  float pixel_size = 1 << first->first;

  return (MotionFramePair){ levels, &second->levels[first->first], top,
    pixel_size,
    motion_min (motion_square (FAINT_SHARE) * variance_of (&levels[top]),
        MAX_FAINT_VARIANCE),
    find_picture (levels, pixel_size), exclude, n_exclude };
}

bool
motion_frame_pair_excludes (const MotionFramePair *pair, MotionRect area)
{
  MotionRect picture = pair->picture;

  if (area.x < picture.x || area.x + area.width > picture.x + picture.width ||
      area.y < picture.y || area.y + area.height > picture.y + picture.height)
    return true;

  for (size_t i = 0; i < pair->n_exclude; i++) {
    MotionRect common = motion_rect_common (area, pair->exclude[i]);

    if (common.width > 0 && common.height > 0)
      return true;
  }
  return false;
}

/* Of the steps between neighbouring pixels, where the pictures overlap. */
static float
slope_correlation (const MotionPlane *a, const MotionPlane *b, int dx, int dy)
{
  float product = 0, energy = 1;

  for (int y = MAX (-dy, 0); y < a->height - MAX (dy, 0) - 1; y++) {
    const float *p = motion_plane_row (a, y),
                *q = motion_plane_row (b, y + dy) + dx;

    for (int x = MAX (-dx, 0); x < a->width - MAX (dx, 0) - 1; x++) {
      float px = p[x + 1] - p[x], py = p[x + a->stride] - p[x];
      float qx = q[x + 1] - q[x], qy = q[x + b->stride] - q[x];

      product += 2 * (px * qx + py * qy);
      energy += px * px + py * py + qx * qx + qy * qy;
    }
  }
  return product / energy;
}

MotionVec2
motion_frame_pair_find_shift (const MotionFramePair *pair)
{
  const MotionPlane *a = &pair->first[pair->top], *b = &pair->second[pair->top];
  int reach_x = MIN (a->width / 3, MIN_TOP_SIDE),
      reach_y = MIN (a->height / 3, MIN_TOP_SIDE);
  float scale = 1 << pair->top, best = 0;
  MotionVec2 shift = { 0 };

  for (int dy = -reach_y; dy <= reach_y; dy++) {
    for (int dx = -reach_x; dx <= reach_x; dx++) {
      float correlation = slope_correlation (a, b, dx, dy);

      if (correlation > best) {
        best = correlation;
        shift = (MotionVec2){ dx * scale, dy * scale };
      }
    }
  }
  return shift;
}
