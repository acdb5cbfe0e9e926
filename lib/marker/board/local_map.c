/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board/local_map.h"

#include "linalg/matrix.h"

#include <string.h>

/* In pitches: four rows of corners, which a cubic takes, on one side. */
#define REACH 3.5

/* These hold the higher terms at 0 where few anchors leave them free. Each is
 * the variance of a corner, (0.1 px)^2, over that of such a term: (2 px)^2, (1
 * px)^2. */
#define SQUARE_RIDGE 0.0025
#define CUBE_RIDGE 0.01

static void
expand (double u, double v, double basis[MOTION_MAP_TERMS])
{
  memcpy (basis,
      (double[]){ 1, u, v, u * u, u * v, v * v, u * u * u, u * u * v, u * v * v,
          v * v * v },
      MOTION_MAP_TERMS * sizeof *basis);
}

bool
motion_local_map_fit (MotionLocalMap *map, const GArray *anchors,
    const double place[2], double pitch)
{
  double normal[MOTION_MAP_TERMS * MOTION_MAP_TERMS] = { 0 };
  double basis[MOTION_MAP_TERMS];

  *map = (MotionLocalMap){ pitch };
  for (guint i = 0; i < anchors->len; i++) {
    const MotionMapAnchor *anchor =
        &g_array_index (anchors, MotionMapAnchor, i);
    double u = (anchor->place.x - place[0]) / pitch;
    double v = (anchor->place.y - place[1]) / pitch;
    double spread = 1 + u * u + v * v;

    if (spread > 1 + REACH * REACH)
      continue;
    expand (u, v, basis);
    for (int j = 0; j < MOTION_MAP_TERMS; j++) {
      double weighted = basis[j] * anchor->weight / (spread * spread);

      map->terms[0][j] += weighted * anchor->pixel.x;
      map->terms[1][j] += weighted * anchor->pixel.y;
      for (int k = 0; k < MOTION_MAP_TERMS; k++)
        normal[MOTION_MAP_TERMS * j + k] += weighted * basis[k];
    }
  }
  for (int j = 3; j < MOTION_MAP_TERMS; j++)
    normal[(MOTION_MAP_TERMS + 1) * j] += j < 6 ? SQUARE_RIDGE : CUBE_RIDGE;
  if (!motion_cholesky (normal, MOTION_MAP_TERMS))
    return false;
  for (int axis = 0; axis < 2; axis++)
    motion_cholesky_solve (normal, MOTION_MAP_TERMS, map->terms[axis]);
  return true;
}

MotionVec2
motion_local_map_apply (const MotionLocalMap *map, const double offset[2])
{
  double basis[MOTION_MAP_TERMS];

  expand (offset[0] / map->pitch, offset[1] / map->pitch, basis);
  return (
      MotionVec2){ (float) motion_dot (map->terms[0], basis, MOTION_MAP_TERMS),
    (float) motion_dot (map->terms[1], basis, MOTION_MAP_TERMS) };
}
