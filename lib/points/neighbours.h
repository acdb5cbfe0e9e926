/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the points near a position, through a grid of linked lists. */

#pragma once

#include <motion/results.h>

/* It starts zeroed. */
typedef struct {
  GArray *heads; /* For each cell, its latest entry or -1. */
  GArray *entries;
  float cell_size;
  int columns;
  int rows;
} MotionNeighbours;

/* Empties it, for about `expected` points in a picture of this size. */
void motion_neighbours_start (
    MotionNeighbours *neighbours, int width, int height, size_t expected);
void motion_neighbours_clear (MotionNeighbours *neighbours);
void motion_neighbours_add (
    MotionNeighbours *neighbours, MotionVec2 position, int tag);

bool motion_neighbours_any (
    const MotionNeighbours *neighbours, MotionVec2 position, float radius);

#define MOTION_MAX_NEAREST 8

/* Writes the tags of up to `wanted` points within `radius`, nearest first, and
 * returns how many. Thread safe. */
int motion_neighbours_nearest (const MotionNeighbours *neighbours,
    MotionVec2 position, float radius, int wanted, int *tags);
