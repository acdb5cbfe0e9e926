/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/cut.h"

#include "field/cut.h"

#include <string.h>

#define FLOW_CELLS 16 /* Along the longer side. */

/* Pixels of a level by which the pyramid and the test's slopes spread an edge.
 */
#define SPREAD 2

void
motion_cut_test_clear (MotionCutTest *test)
{
  motion_planes_clear (test->flow, 2);
  motion_planes_clear (test->known, MOTION_MAX_LEVELS);
}

static void
fill_flow (MotionPlane flow[2], const MotionFrame *frame, float step,
    const MotionCells *grid, const double h[9])
{
  for (int y = 0; y < FLOW_CELLS; y++) {
    for (int x = 0; x < FLOW_CELLS; x++) {
      MotionVec2 from = motion_cells_from_frame (grid,
          (MotionVec2){ motion_min ((x + 0.5f) * step, frame->width),
              motion_min ((y + 0.5f) * step, frame->height) });
      MotionVec2 to = motion_warp_point (h, from);

      motion_plane_row (&flow[0], y)[x] = to.x - from.x;
      motion_plane_row (&flow[1], y)[x] = to.y - from.y;
    }
  }
}

/* Sets the pixels of a level in `area` of the frame, grown by `margin`. */
static void
fill_area (
    MotionPlane *plane, int level, MotionRect area, int margin, float value)
{
  float unit = 1 << level;
  int left = (int) motion_clamp (area.x / unit - margin, 0, plane->width);
  int top = (int) motion_clamp (area.y / unit - margin, 0, plane->height);
  int right = (int) motion_clamp (
      (area.x + area.width) / unit + margin, 0, plane->width);
  int bottom = (int) motion_clamp (
      (area.y + area.height) / unit + margin, 0, plane->height);

  for (int y = top; y < bottom; y++) {
    for (int x = left; x < right; x++)
      motion_plane_row (plane, y)[x] = value;
  }
}

static bool
mark_known (MotionPlane *known, const MotionPyramid *pyramid,
    const MotionFramePair *pair, GError **error)
{
  for (int level = pyramid->first; level <= pyramid->first + pair->top;
       level++) {
    MotionPlane *plane = &known[level];

    if (!motion_plane_resize (plane, pyramid->levels[level].width,
            pyramid->levels[level].height, error))
      return false;
    motion_plane_fill (plane, 0);
    fill_area (plane, level, pair->picture, -SPREAD, 1);
    for (size_t i = 0; i < pair->n_exclude; i++)
      fill_area (plane, level, pair->exclude[i], SPREAD, 0);
  }
  return true;
}

bool
motion_cut_test_run (MotionCutTest *test, const MotionFrame *first,
    const MotionFrame *second, const MotionFramePair *pair,
    const MotionCells *grid, const double h[9], bool *is_cut, GError **error)
{
  float step = (float) MAX (first->width, first->height) / FLOW_CELLS;
  MotionFrame views[2] = { *first, *second };

  if (!motion_planes_resize (test->flow, 2, FLOW_CELLS, FLOW_CELLS, error))
    return false;
  fill_flow (test->flow, first, step, grid, h);

  if (motion_frame_pair_excludes (
          pair, (MotionRect){ 0, 0, first->width, first->height })) {
    if (!mark_known (test->known, &first->pyramid, pair, error))
      return false;
    for (int i = 0; i < 2; i++) {
      memcpy (views[i].known, test->known, sizeof test->known);
      views[i].known_share = 0; /* Any below 1 has `known` read. */
    }
  }
  *is_cut = motion_frames_are_unrelated (
      &views[0], &views[1], test->flow, step, grid->pixel_size);
  return true;
}
