/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Grey pictures whose true motion is known. */

#pragma once

#include <motion/field.h>
#include <motion/image.h>

#include "scene/scene.h"

#define FOOTAGE_WIDTH 320
#define FOOTAGE_HEIGHT 240
#define FOOTAGE_DT (1.0 / 30)

typedef struct {
  uint8_t pixels[FOOTAGE_HEIGHT][FOOTAGE_WIDTH];
} Picture;

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionScene, motion_scene_free)

MotionScene *footage_scene (uint64_t seed);

/* These draw into `picture`, and return a view of it. */
MotionImage footage_render (
    Picture *picture, const MotionScene *scene, double time, float noise);
MotionImage footage_wall (Picture *picture, float noise, uint64_t seed);

/* Mean end-point error within `area`, or everywhere if that is NULL. */
double footage_flow_error (const MotionField *field, const MotionScene *scene,
    double from, double to, const MotionRect *area);

bool fields_are_identical (const MotionField *a, const MotionField *b);
float field_mean_confidence (const MotionField *field);
