/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "geometry/camera_motion.h"
#include "scene/scene.h"
#include "scene/texture.h"

/* From the back: the ground, the objects, the marker's card. */
#define MOTION_SCENE_LAYERS (MOTION_SCENE_OBJECTS + 2)
#define MOTION_SCENE_CARD (MOTION_SCENE_LAYERS - 1)

/* The card is a square of this many cells: the code, its black frame, and a
 * white margin. */
#define MOTION_CARD_CELLS 8

struct MotionScene {
  int width;
  int height;
  uint64_t seed;
  double phases[MOTION_SCENE_LAYERS];
  double shake; /* Radians of standard deviation. */
  MotionTexture texture;
};

/* A flat surface at one instant: a rounded rectangle about its own origin. */
typedef struct {
  double to_picture[9]; /* Homographies. */
  double from_picture[9];
  double half_width; /* In the layer's units: texels, or the card's cells. */
  double half_height;
  double corner_radius;
} MotionLayer;

MotionLayer motion_scene_layer (
    const MotionScene *scene, int index, double time);

/* The picture's pixels that a layer other than the ground may cover. */
MotionRect motion_layer_bounds (const MotionLayer *layer);

/* How far a position in the layer is outside its outline; negative inside. */
double motion_layer_distance (const MotionLayer *layer, MotionVec2 position);
