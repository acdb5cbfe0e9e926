/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/outline.h"

/* Pixels on each side of the outline, which blur leaves uncertain. */
#define REACH 2

/* Grey levels. Fainter steps say little. */
#define FAINT_STEP 16

#define FEW_PIXELS 32

static float
color_step (const MotionPlane *colors, int x, int y, int dx, int dy)
{
  ptrdiff_t at = y * colors->stride + x, out = dy * colors->stride + dx;
  float sum = 0;

  for (int i = 0; i < MOTION_COLORS; i++)
    sum += fabsf (
        colors[i].data[at + REACH * out] - colors[i].data[at - REACH * out]);
  return sum;
}

typedef struct {
  const MotionPanorama *panorama;
  const MotionPlane *cover;
  float contrast;
  int length;
} Walk;

static bool
is_known (const MotionPanorama *panorama, int x, int y)
{
  const MotionPlane *valid = &panorama->seen[MOTION_SEEN_VALID];

  return x >= 0 && y >= 0 && x < valid->width && y < valid->height &&
      motion_plane_row (valid, y)[x] > MOTION_VALID &&
      motion_plane_row (&panorama->model[MOTION_MODEL_COUNT], y)[x] > 0;
}

static inline void
visit (Walk *walk, int x, int y, int dx, int dy)
{
  const MotionPanorama *panorama = walk->panorama;

  if (motion_plane_row (walk->cover, y + dy)[x + dx] > 0 ||
      !is_known (panorama, x + REACH * dx, y + REACH * dy) ||
      !is_known (panorama, x - REACH * dx, y - REACH * dy))
    return;

  float seen = color_step (panorama->seen, x, y, dx, dy);
  float learnt = color_step (panorama->model, x, y, dx, dy);

  walk->contrast += (seen - learnt) / (seen + learnt + FAINT_STEP);
  walk->length++;
}

float
motion_outline_contrast (const MotionBlobs *blobs, const MotionBlob *blob,
    const MotionPanorama *panorama, const MotionPlane *cover)
{
  Walk walk = { panorama, cover };

  MOTION_FOR_EACH_RUN (run, blobs, blob) {
    visit (&walk, run->begin, run->y, -1, 0);
    visit (&walk, run->end - 1, run->y, 1, 0);
    for (int x = run->begin; x < run->end; x++) {
      visit (&walk, x, run->y, 0, -1);
      visit (&walk, x, run->y, 0, 1);
    }
  }
  /* Half of a square's outline, and more of a speck's. */
  if (walk.length < 2 * sqrtf (blob->area) + 4)
    return 1;

  /* The mean's upper bound, since forgetting a piece of a real thing spoils the
   * outline of the next piece. */
  return walk.contrast / walk.length + 1 / sqrtf (walk.length);
}

float
motion_texture_likeness (const MotionBlobs *blobs, const MotionBlob *blob,
    const MotionPanorama *panorama)
{
  const MotionPlane *frame = panorama->seen, *model = panorama->model;
  float both = 0, in_frame = 1, in_model = 1;

  MOTION_FOR_EACH_RUN (run, blobs, blob) {
    const float *seen = motion_plane_row (frame, run->y);
    const float *mean = motion_plane_row (model, run->y);

    for (int x = run->begin + 1; x < run->end; x++) {
      float a = seen[x] - seen[x - 1], b = mean[x] - mean[x - 1];

      both += a * b;
      in_frame += a * a;
      in_model += b * b;
    }
  }
  /* A few pixels are alike by chance. */
  return both / sqrtf (in_frame * in_model) * blob->area /
      (blob->area + FEW_PIXELS);
}
