/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The connected parts of a plane, as runs of pixels. */

#pragma once

#include "core/array.h"
#include "image/plane.h"

typedef struct {
  int y;
  int begin;
  int end; /* Past its last pixel. */
  int next; /* The index of its blob's next run, or -1. */
} MotionRun;

typedef struct {
  int first; /* The index of its top run. */
  int area;
  int left;
  int top;
  int right; /* These two are past its last pixels. */
  int bottom;
} MotionBlob;

/* It starts zeroed. */
typedef struct {
  MotionArray runs;
  MotionArray blobs; /* From the top. */
  MotionArray parents;
} MotionBlobs;

/* Of the pixels that are above `threshold`, or of the others, joined by their
 * sides. */
bool motion_blobs_find (MotionBlobs *blobs, const MotionPlane *plane,
    float threshold, bool above, GError **error);

static inline const MotionBlob *
motion_blobs_get (const MotionBlobs *blobs, size_t index)
{
  return (const MotionBlob *) blobs->blobs.items + index;
}

/* NULL for -1. */
static inline const MotionRun *
motion_blobs_run (const MotionBlobs *blobs, int index)
{
  return index < 0 ? NULL : (const MotionRun *) blobs->runs.items + index;
}

#define MOTION_FOR_EACH_RUN(run, blobs, blob)                            \
  for (const MotionRun *(run) = motion_blobs_run (blobs, (blob)->first); \
       (run); (run) = motion_blobs_run (blobs, (run)->next))

/* Sets the pixels that are within `radius` of it. */
void motion_blob_paint (const MotionBlobs *blobs, const MotionBlob *blob,
    int radius, const MotionPlane *plane, float value);

void motion_blobs_clear (MotionBlobs *blobs);
