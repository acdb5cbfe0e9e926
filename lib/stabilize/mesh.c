/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/mesh.h"

#include "core/scalar.h"

/* The mesh is nearly affine, so each round gains more than a digit. */
#define INVERSE_ROUNDS 4

static MotionVec2
between (MotionVec2 a, MotionVec2 b, float share_of_b)
{
  return (MotionVec2){ motion_lerp (a.x, b.x, share_of_b),
    motion_lerp (a.y, b.y, share_of_b) };
}

MotionVec2
motion_mesh_apply (const MotionMesh *mesh, MotionVec2 position)
{
  float x = position.x * MOTION_MESH_CELLS / (float) mesh->width;
  float y = position.y * MOTION_MESH_CELLS / (float) mesh->height;
  int column = (int) motion_clamp (x, 0, MOTION_MESH_CELLS - 1);
  int row = (int) motion_clamp (y, 0, MOTION_MESH_CELLS - 1);
  const MotionVec2 *above = &mesh->shifts[row * MOTION_MESH_SIDE + column];
  const MotionVec2 *below = above + MOTION_MESH_SIDE;
  MotionVec2 shift = between (between (above[0], above[1], x - column),
      between (below[0], below[1], x - column), y - row);

  return (MotionVec2){ position.x + shift.x, position.y + shift.y };
}

/* Newton's method, with the Jacobian of the picture as a whole. Far outside, an
 * outer cell's twist grows as the square of the distance and would throw it
 * off, so only the last step goes further out than the picture's own size. */
MotionVec2
motion_mesh_invert (const MotionMesh *mesh, MotionVec2 displaced)
{
  const int half = MOTION_MESH_CELLS / 2;
  const MotionVec2 *centre = &mesh->shifts[MOTION_MESH_VERTICES / 2];
  MotionVec2 left = centre[-half], top = centre[-half * MOTION_MESH_SIDE];
  MotionVec2 right = centre[half], bottom = centre[half * MOTION_MESH_SIDE];
  float width = (float) mesh->width, height = (float) mesh->height;
  float xx = 1 + (right.x - left.x) / width, xy = (bottom.x - top.x) / height;
  float yx = (right.y - left.y) / width, yy = 1 + (bottom.y - top.y) / height;
  float determinant = xx * yy - xy * yx;
  MotionVec2 position = { width / 2, height / 2 };
  MotionVec2 near = { motion_clamp (displaced.x, -width, 2 * width),
    motion_clamp (displaced.y, -height, 2 * height) };

  for (int round = 1; round <= INVERSE_ROUNDS; round++) {
    MotionVec2 goal = round < INVERSE_ROUNDS ? near : displaced;
    MotionVec2 reached = motion_mesh_apply (mesh, position);
    float dx = goal.x - reached.x, dy = goal.y - reached.y;

    position.x += (yy * dx - xy * dy) / determinant;
    position.y += (xx * dy - yx * dx) / determinant;
  }
  return position;
}
