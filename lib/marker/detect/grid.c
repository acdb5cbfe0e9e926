/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/detect/grid.h"

#include <math.h>

#define MIN_CELL_PIXELS 1.0f
#define MAX_TEMPLATE (MOTION_GRID_MAX_CELLS + 2)

bool
motion_grid_is_border (const MotionGrid *grid, int u, int v)
{
  return MIN (u, v) < grid->code.border ||
      MAX (u, v) >= grid->cells - grid->code.border;
}

bool
motion_grid_is_white (const MotionGrid *grid, int u, int v)
{
  const MotionMarkerCode *code = &grid->code;
  int row = grid->cells - 1 - code->border - v, column = u - code->border;

  if (MIN (u, v) < 0 || MAX (u, v) >= grid->cells)
    return !code->inverted;
  if (motion_grid_is_border (grid, u, v))
    return code->inverted;
  return (code->cells >> (row * code->bits + column) & 1) != code->inverted;
}

static int
polarity_at (const MotionGrid *grid, int axis, int line, int along)
{
  int u = axis == 0 ? line : along, v = axis == 0 ? along : line;

  return motion_grid_is_white (grid, u, v) -
      motion_grid_is_white (grid, u - !axis, v - axis);
}

void
motion_grid_init (MotionGrid *grid, const MotionMarkerCode *code)
{
  grid->code = *code;
  grid->cells = code->bits + 2 * code->border;
  grid->n_segments = 0;
  for (int axis = 0; axis < 2; axis++) {
    for (int line = 0; line <= grid->cells; line++) {
      for (int along = 0; along < grid->cells; along++) {
        int polarity = polarity_at (grid, axis, line, along);

        if (polarity != 0)
          grid->segments[grid->n_segments++] =
              (MotionSegment){ axis, line, along, polarity,
                { polarity_at (grid, axis, line, along - 1) == polarity,
                    polarity_at (grid, axis, line, along + 1) == polarity } };
      }
    }
  }
}

void
motion_grid_place (MotionGrid *grid, const MotionHomography *homography,
    const MotionCamera *camera)
{
  double cell = 2.0 / grid->cells;

  for (int u = 0; u <= grid->cells; u++) {
    for (int v = 0; v <= grid->cells; v++) {
      double pixel[2];
      bool seen = motion_homography_project (
          homography, camera, u * cell - 1, v * cell - 1, pixel);

      grid->nodes[u][v] = seen
          ? (MotionVec2){ (float) pixel[0], (float) pixel[1] }
          : (MotionVec2){ NAN, NAN };
    }
  }
}

MotionVec2
motion_grid_get_centre (const MotionGrid *grid, int u, int v)
{
  const MotionVec2 *left = &grid->nodes[u][v], *right = &grid->nodes[u + 1][v];

  return (MotionVec2){ (left[0].x + left[1].x + right[0].x + right[1].x) / 4,
    (left[0].y + left[1].y + right[0].y + right[1].y) / 4 };
}

/* On the parabola through the three nodes of `line` around `node`. */
static MotionVec2
point_on (const MotionGrid *grid, int axis, int line, int node, float along)
{
  MotionVec2 near[3];

  for (int i = 0; i < 3; i++)
    near[i] = axis == 0 ? grid->nodes[line][node + i - 1]
                        : grid->nodes[node + i - 1][line];
  return motion_parabola (near[0], near[1], near[2], along - node);
}

bool
motion_grid_aim (const MotionGrid *grid, const MotionSegment *segment,
    float margin, MotionEdgeProbe *probe, double middle[2])
{
  int axis = segment->axis, line = segment->line;
  int node = MAX (segment->along, 1), inward = 2 * line < grid->cells ? 1 : -1;
  float start = segment->along + (segment->continues[0] ? 0 : margin);
  float end = segment->along + 1 - (segment->continues[1] ? 0 : margin);
  float centre = (start + end) / 2;
  MotionVec2 beside = point_on (grid, axis, line + inward, node, centre);

  probe->start = point_on (grid, axis, line, node, start);
  probe->middle = point_on (grid, axis, line, node, centre);
  probe->end = point_on (grid, axis, line, node, end);
  middle[axis] = 2.0 * line / grid->cells - 1;
  middle[!axis] = 2.0 * centre / grid->cells - 1;

  float x = probe->end.y - probe->start.y, y = probe->start.x - probe->end.x;
  float across = inward * segment->polarity *
      ((beside.x - probe->middle.x) * x + (beside.y - probe->middle.y) * y);
  float scale = copysignf (1 / sqrtf (x * x + y * y), across);

  probe->normal = (MotionVec2){ x * scale, y * scale };
  probe->cell = across * scale;
  return probe->cell >= MIN_CELL_PIXELS && isfinite (probe->cell);
}

/* The pattern with a ring of its ground, as weights that sum to zero. */
static void
make_template (const MotionGrid *grid, float weights[][MAX_TEMPLATE])
{
  int side = grid->cells + 2;
  float mean = 0;

  for (int i = 0; i < side * side; i++)
    mean += (float) motion_grid_is_white (grid, i / side - 1, i % side - 1) /
        (side * side);
  for (int u = 0; u < side; u++) {
    for (int v = 0; v < side; v++)
      weights[u][v] = motion_grid_is_white (grid, u - 1, v - 1) - mean;
  }
}

void
motion_grid_slide (const MotionGrid *grid, const MotionImage *image,
    const MotionCamera *camera, MotionHomography *homography)
{
  /* Samples and shifts are half a cell apart. */
  int reach = grid->cells, side = grid->cells + 2,
      last = 2 * (side - 1 + reach);
  double step = 1.0 / grid->cells, warp[MOTION_WARP_SIZE] = { 0 };
  float samples[4 * MAX_TEMPLATE][4 * MAX_TEMPLATE] = { 0 };
  float weights[MAX_TEMPLATE][MAX_TEMPLATE] = { 0 }, best = 0;

  make_template (grid, weights);
  for (int u = 0; u <= last; u++) {
    for (int v = 0; v <= last; v++) {
      double pixel[2];

      if (motion_homography_project (homography, camera,
              (u - last / 2.0) * step, (v - last / 2.0) * step, pixel))
        samples[u][v] =
            motion_edge_brightness (image, (float) pixel[0], (float) pixel[1]);
    }
  }

  for (int du = 0; du <= 2 * reach; du++) {
    for (int dv = 0; dv <= 2 * reach; dv++) {
      float score = 0;

      for (int u = 0; u < side; u++) {
        for (int v = 0; v < side; v++)
          score += weights[u][v] * samples[du + 2 * u][dv + 2 * v];
      }
      if (score > best) {
        best = score;
        warp[2] = (du - reach) * step;
        warp[5] = (dv - reach) * step;
      }
    }
  }
  motion_homography_warp (homography, warp);
}
