/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/blobs.h"

#include "foreground/kernels.h"

#include <string.h>

static int
find_root (int *parents, int run)
{
  while (parents[run] != run)
    run = parents[run] = parents[parents[run]];
  return run;
}

static bool
find_runs (MotionBlobs *blobs, const MotionPlane *plane, float threshold,
    bool above, GError **error)
{
  const MotionModelKernels *kernels = motion_model_kernels (motion_cpu ());

  blobs->runs.count = 0;
  for (int y = 0; y < plane->height; y++) {
    const float *row = motion_plane_row (plane, y);
    MotionRun run = { .y = y, .next = -1 };

    while ((run.begin = kernels->skip (row, threshold, !above, run.end,
                plane->width)) < plane->width) {
      run.end = kernels->skip (row, threshold, above, run.begin, plane->width);
      if (!motion_array_append (&blobs->runs, &run, sizeof run, error))
        return false;
    }
  }
  return true;
}

/* Union-find, in which a blob's root is its first run. */
static void
join_runs (const MotionRun *runs, int count, int *parents)
{
  for (int i = 0, upper = 0; i < count; i++) {
    const MotionRun *run = &runs[i];

    parents[i] = i;
    while (runs[upper].y < run->y - 1 ||
        (runs[upper].y < run->y && runs[upper].end <= run->begin))
      upper++;
    for (int k = upper; runs[k].y < run->y && runs[k].begin < run->end; k++) {
      int a = find_root (parents, i), b = find_root (parents, k);

      parents[MAX (a, b)] = MIN (a, b);
    }
  }
}

bool
motion_blobs_find (MotionBlobs *blobs, const MotionPlane *plane,
    float threshold, bool above, GError **error)
{
  blobs->blobs.count = 0;
  if (!find_runs (blobs, plane, threshold, above, error) ||
      !motion_array_resize (
          &blobs->parents, blobs->runs.count, sizeof (int), error))
    return false;

  MotionRun *runs = blobs->runs.items;
  int *parents = blobs->parents.items, count = (int) blobs->runs.count;

  join_runs (runs, count, parents);

  /* From the end, so that each list comes out in order. */
  for (int i = count - 1; i >= 0; i--) {
    int root = find_root (parents, i);

    if (root != i) {
      runs[i].next = runs[root].next;
      runs[root].next = i;
    }
  }
  for (int i = 0; i < count; i++) {
    MotionBlob blob = { .first = i, .left = INT_MAX, .top = runs[i].y };

    if (parents[i] != i)
      continue;
    MOTION_FOR_EACH_RUN (run, blobs, &blob) {
      blob.area += run->end - run->begin;
      blob.left = MIN (blob.left, run->begin);
      blob.right = MAX (blob.right, run->end);
      blob.bottom = run->y + 1;
    }
    if (!motion_array_append (&blobs->blobs, &blob, sizeof blob, error))
      return false;
  }
  return true;
}

void
motion_blob_paint (const MotionBlobs *blobs, const MotionBlob *blob, int radius,
    const MotionPlane *plane, float value)
{
  MOTION_FOR_EACH_RUN (run, blobs, blob) {
    int top = MAX (run->y - radius, 0);
    int bottom = MIN (run->y + radius + 1, plane->height);

    for (int y = top; y < bottom; y++) {
      /* An octagon, for a disc. */
      int reach = MIN (radius, radius + radius / 2 - ABS (y - run->y));
      int begin = MAX (run->begin - reach, 0);
      int end = MIN (run->end + reach, plane->width);
      float *row = motion_plane_row (plane, y);

      if (value == 0)
        memset (row + begin, 0, (end - begin) * sizeof *row);
      for (int x = begin; value != 0 && x < end; x++)
        row[x] = value;
    }
  }
}

void
motion_blobs_clear (MotionBlobs *blobs)
{
  motion_array_clear (&blobs->runs);
  motion_array_clear (&blobs->blobs);
  motion_array_clear (&blobs->parents);
}
