/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A short run of points and boxes, before and after the filters. */

#pragma once

#include <motion/random.h>
#include <motion/steady.h>

#define CLIP_WIDTH 640
#define CLIP_HEIGHT 480

typedef struct {
  double time;
  GArray *points;
  GArray *boxes;
  GArray *out_points;
  GArray *out_boxes;
  GArray *sources;
  MotionSteadyParams params;
} ClipFrame;

typedef struct {
  ClipFrame *frames;
  int length;
  MotionRandom random;
} Clip;

/* Empty frames at a steady rate, with the default parameters. */
Clip *clip_new (int length, double fps);
void clip_free (Clip *clip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Clip, clip_free)

#define CLIP_SET(clip, field, value)                   \
  for (int index = 0; index < (clip)->length; index++) \
  (clip)->frames[index].params.field = (value)

double clip_noise (Clip *clip, double sigma);

/* These return the item, to be changed before the next is added. */
MotionPoint *clip_add_point (
    Clip *clip, int frame, int64_t id, double x, double y);
MotionBox *clip_add_detection (
    Clip *clip, int frame, MotionRect rect, double noise);

void clip_run (Clip *clip, int lag);

/* The frame's result, which must be its only one; NULL if it has none. */
const MotionPoint *clip_point (const Clip *clip, int frame);
const MotionBox *clip_box (const Clip *clip, int frame);

/* The result that came of the frame's box at `source`, or NULL. */
const MotionBox *clip_box_from (const Clip *clip, int frame, int source);
