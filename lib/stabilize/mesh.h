/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A displacement for every position in a picture, bilinear between the vertices
 * of a regular grid whose outer ones lie on the picture's edges. Positions are
 * in pixels from the top-left corner, as for boxes. */

#pragma once

#include <motion/results.h>

/* Along each side. Straight segments this short are within 0.05 px of the
 * strongest keystone that a plan allows, at 640 px. */
#define MOTION_MESH_CELLS 16
#define MOTION_MESH_SIDE (MOTION_MESH_CELLS + 1)
#define MOTION_MESH_VERTICES (MOTION_MESH_SIDE * MOTION_MESH_SIDE)

typedef struct {
  int width;
  int height;
  MotionVec2 shifts[MOTION_MESH_VERTICES]; /* By rows. */
} MotionMesh;

static inline MotionVec2
motion_mesh_vertex (const MotionMesh *mesh, int index)
{
  int column = index % MOTION_MESH_SIDE, row = index / MOTION_MESH_SIDE;

  return (MotionVec2){ (float) (column * mesh->width) / MOTION_MESH_CELLS,
    (float) (row * mesh->height) / MOTION_MESH_CELLS };
}

/* `position` plus its displacement. The outer cells go on beyond the edges. */
MotionVec2 motion_mesh_apply (const MotionMesh *mesh, MotionVec2 position);

/* The position that motion_mesh_apply takes to `displaced`. Far outside, the
 * mesh is taken to be affine. */
MotionVec2 motion_mesh_invert (const MotionMesh *mesh, MotionVec2 displaced);
