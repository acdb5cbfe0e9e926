/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/parts.h"

#include <string.h>

/* A column or a row at the edge with less than this share of the fullest is a
 * strand, such as a rope or the rim of a shadow. */
#define STRAND 0.15f

/* A neck has less than NECK of the pixels of the fullest column on each side,
 * and the emptier of those has at least SIDE of the other's. */
#define NECK 0.8f
#define SIDE 0.5f

/* Height over width, as of people. Only such things are parted at a neck, since
 * a boat with its crew has necks too. */
#define MIN_UPRIGHT 1.5f
#define MAX_UPRIGHT 6
#define MIN_FILL 0.4f /* Of its box, which an outstretched arm is short of. */
#define UPRIGHT_SHARE 0.6f /* Of the parts. */

#define MAX_DEPTH 3
G_STATIC_ASSERT (1 << MAX_DEPTH == MOTION_MAX_PARTS);

typedef struct {
  const MotionBlobs *blobs;
  const MotionBlob *blob;
  const int *columns; /* By x: its pixels that are believed in. */
  MotionRect *parts;
  int count;
} Job;

static int
fullest (const int *columns, int begin, int end)
{
  int most = 0;

  for (int x = begin; x < end; x++)
    most = MAX (most, columns[x]);
  return most;
}

static MotionRect
bound (const Job *job, int begin, int end)
{
  float least = STRAND * fullest (job->columns, begin, end);
  int top = INT_MAX, bottom = 0;

  while (job->columns[begin] < least)
    begin++;
  while (job->columns[end - 1] < least)
    end--;
  MOTION_FOR_EACH_RUN (run, job->blobs, job->blob) {
    if (MIN (run->end, end) - MAX (run->begin, begin) >=
        STRAND * (end - begin)) {
      top = MIN (top, run->y);
      bottom = run->y + 1;
    }
  }
  if (bottom == 0)
    return (MotionRect){ begin, job->blob->top, end - begin,
      job->blob->bottom - job->blob->top };
  return (MotionRect){ begin, top, end - begin, bottom - top };
}

/* The column that is emptiest against the fullest on each side, or -1. */
static int
find_neck (const int *columns, int begin, int end)
{
  int peak = fullest (columns, begin, end), neck = -1;
  int summit = begin;
  float deepest = NECK;

  while (columns[summit] < peak)
    summit++;

  /* From each end towards the summit. */
  for (int step = 1; step >= -1; step -= 2) {
    int most = 0;

    for (int x = step > 0 ? begin : end - 1; x != summit; x += step) {
      most = MAX (most, columns[x]);
      if (most > SIDE * peak && columns[x] < deepest * most) {
        deepest = (float) columns[x] / most;
        neck = x;
      }
    }
  }
  return neck;
}

static bool
is_upright (const Job *job, MotionRect rect)
{
  int area = 0;

  for (int x = (int) rect.x; x < (int) (rect.x + rect.width); x++)
    area += job->columns[x];
  return area > MIN_FILL * rect.width * rect.height &&
      rect.height > MIN_UPRIGHT * rect.width &&
      rect.height < MAX_UPRIGHT * rect.width;
}

static void
divide (Job *job, int begin, int end, int depth)
{
  int neck = depth > 0 ? find_neck (job->columns, begin, end) : -1;
  int first = job->count;

  if (neck >= 0) {
    int upright = 0;

    divide (job, begin, neck, depth - 1);
    divide (job, neck + 1, end, depth - 1);
    for (int i = first; i < job->count; i++)
      upright += is_upright (job, job->parts[i]);
    if (upright > UPRIGHT_SHARE * (job->count - first))
      return;
  }
  job->parts[first] = bound (job, begin, end);
  job->count = first + 1;
}

int
motion_blob_find_parts (const MotionBlobs *blobs, const MotionBlob *blob,
    const MotionPlane *belief, int *columns, MotionRect parts[MOTION_MAX_PARTS])
{
  Job job = { blobs, blob, columns, parts };

  memset (columns + blob->left, 0, (blob->right - blob->left) * sizeof (int));
  MOTION_FOR_EACH_RUN (run, blobs, blob) {
    for (int x = run->begin; x < run->end; x++)
      columns[x] += motion_plane_row (belief, run->y)[x] > 0;
  }
  divide (&job, blob->left, blob->right, MAX_DEPTH);
  return job.count;
}
