/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Textured cards placed by the test on a still background, and a tracker that
 * watches them. */

#pragma once

#include <motion/particle_tracker.h>

#include "geometry/rect.h"
#include "scene/texture.h"

#define STAGE_DT (1 / 30.0)

typedef struct {
  MotionImage image; /* RGB; set its model to grey to show only the red. */
  uint8_t *pixels;
  uint8_t *background;
  MotionTexture texture;
  MotionRandom random;
  MotionParticleTrackerParams params;
  MotionParticleTracker *tracker;
} Stage;

Stage *stage_new (int width, int height, MotionLikelihood likelihood);
void stage_free (Stage *stage);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Stage, stage_free)

/* Starts a frame: the background, with fresh noise. */
void stage_clear (Stage *stage);

/* Cards of one `design` look the same at any size. */
void stage_draw (Stage *stage, int design, MotionRect rect);

void stage_add (Stage *stage, int32_t id, MotionRect rect);

/* Tracks into the frame as drawn, and returns the first target. */
MotionBox stage_step (Stage *stage);
MotionBox stage_box (const Stage *stage, size_t index);

/* A 320x240 stage with target 1 on a card of design 0. */
Stage *stage_with_target (MotionLikelihood likelihood, MotionRect rect);

/* Steps into a frame with only that card. */
MotionBox stage_show (Stage *stage, MotionRect rect);

#define assert_tracks(box, truth, least)                             \
  do {                                                               \
    MotionBox found = (box);                                         \
    ck_assert_int_eq (found.state, MOTION_STATE_TRACKED);            \
    ck_assert_float_gt (motion_rect_iou (found.rect, truth), least); \
  } while (0)

static inline MotionRect
moved (MotionRect rect, float dx, float dy)
{
  return (MotionRect){ rect.x + dx, rect.y + dy, rect.width, rect.height };
}
