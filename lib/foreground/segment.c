/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/segment.h"

#include "core/log.h"
#include "core/parallel.h"
#include "foreground/outline.h"
#include "image/blur.h"

#include <string.h>

/* Deviations, in pixels, of the Gaussians that pool each clue. */
static const float pooling[MOTION_CLUES] = {
  [MOTION_CLUE_EVIDENCE] = 1.3f,
  [MOTION_CLUE_DIFFERENCE] = 2,
  [MOTION_CLUE_SOLID] = 5,
};

/* Blur spreads a strong change beyond the thing. Its true edge is where the
 * difference falls below this share of that nearby. */
#define EDGE_SHARE 0.7f

/* What could be a shadow is one, unless this share of what is near is solid. */
#define SOLID_SHARE 0.2f

/* A blob needs a core with this belief, which leaves in the wind seldom give,
 * and this share of a thing's area, since it may be a piece of one. */
#define CORE_BELIEF 0.75f
#define PIECE_SHARE 0.3f

#define CLOSING_RADIUS 2
#define LARGEST_HOLE 0.03f /* Of the view. */

/* A blob with less contrast of outline is a ghost: at once, or after standing
 * still for GHOST_SECONDS. */
#define PLAIN_GHOST_CONTRAST (-0.3f)
#define GHOST_CONTRAST (-0.05f)
#define GHOST_SECONDS 0.3f

/* A blob whose texture is this like the background's is that, in other light.
 */
#define RELIT_LIKENESS 0.8f

typedef struct {
  MotionSegmenter *segmenter;
  const MotionPanorama *panorama;
  const MotionModelStep *step;
  const MotionModelKernels *kernels;
  MotionBlur blurs[MOTION_CLUES];
} Job;

static void
compare_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  MotionPlane *planes = job->segmenter->clues;

  for (int y = begin; y < end; y++) {
    MotionModelRow row = motion_panorama_row (job->panorama, y);
    float *clues[MOTION_CLUES];

    for (int i = 0; i < MOTION_CLUES; i++)
      clues[i] = motion_plane_row (&planes[i], y);
    job->kernels->compare (clues, &row, job->step, planes->width);
    for (int i = 0; i < MOTION_CLUES; i++)
      motion_plane_extend_row (&planes[i], y);
  }
}

/* Blurs `count` pixels of a clue, from (x, y). */
static void
pool (
    const Job *job, int clue, int x, int y, int count, float *out, float *spare)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  const MotionBlur *blur = &job->blurs[clue];
  const float *rows[MOTION_MAX_BLUR_TAPS];
  int radius = blur->radius;

  for (int i = 0; i <= 2 * radius; i++)
    rows[i] = motion_plane_row (&job->segmenter->clues[clue], y + i - radius) +
        x - radius;
  kernels->mix (spare, rows, blur->weights, 2 * radius + 1, count + 2 * radius);
  motion_blur_row (kernels, out, spare + radius, blur->weights, radius, count);
}

/* Takes blur and shadows out of a run of belief. */
static void
trim_run (const Job *job, int x, int y, int count, float *spare)
{
  const MotionSegmenter *segmenter = job->segmenter;
  float *belief = motion_plane_row (&segmenter->belief, y) + x;
  const float *difference =
      motion_plane_row (&segmenter->clues[MOTION_CLUE_DIFFERENCE], y) + x;
  const float *solid =
      motion_plane_row (&segmenter->clues[MOTION_CLUE_SOLID], y) + x;
  float *difference_nearby = spare + segmenter->belief.stride;
  float *solid_nearby = difference_nearby + segmenter->belief.stride;

  pool (job, MOTION_CLUE_DIFFERENCE, x, y, count, difference_nearby, spare);
  pool (job, MOTION_CLUE_SOLID, x, y, count, solid_nearby, spare);
  for (int i = 0; i < count; i++) {
    if (difference[i] <= EDGE_SHARE * difference_nearby[i] ||
        (solid[i] < 1 && solid_nearby[i] < SOLID_SHARE))
      belief[i] = 0;
  }
}

static void
believe_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  float *spare = motion_scratch_part (&job->segmenter->scratch, worker);
  int width = job->segmenter->belief.width;

  for (int y = begin; y < end; y++) {
    float *belief = motion_plane_row (&job->segmenter->belief, y);

    pool (job, MOTION_CLUE_EVIDENCE, 0, y, width, belief, spare);
    for (int x = 0;
         (x = job->kernels->skip (belief, 0, false, x, width)) < width;) {
      int after = job->kernels->skip (belief, 0, true, x, width);

      trim_run (job, x, y, after - x, spare);
      x = after;
    }
  }
}

static void
learn_rows (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int y = begin; y < end; y++) {
    MotionModelRow row = motion_panorama_row (job->panorama, y);

    job->kernels->learn (&row, job->step, job->panorama->seen->width);
  }
}

/* What the next frame shows there becomes the background. */
static void
forget (const MotionSegmenter *segmenter, const MotionPanorama *panorama,
    const MotionBlob *blob, const char *reason)
{
  MOTION_LOG ("%d cells at %d,%d are %s, and become background", blob->area,
      blob->left, blob->top, reason);
  motion_blob_paint (
      &segmenter->blobs, blob, 1, &panorama->model[MOTION_MODEL_COUNT], 0);
}

/* A ghost that touches the thing which left it is the part that stands still.
 */
static bool
forget_ghosts (
    MotionSegmenter *segmenter, const MotionPanorama *panorama, GError **error)
{
  const MotionPlane *model = panorama->model;

  if (!motion_blobs_find (&segmenter->blobs, &model[MOTION_MODEL_STILL],
          GHOST_SECONDS, true, error))
    return false;

  for (size_t i = 0; i < segmenter->blobs.blobs.count; i++) {
    const MotionBlob *blob = motion_blobs_get (&segmenter->blobs, i);

    if (motion_outline_contrast (&segmenter->blobs, blob, panorama,
            &model[MOTION_MODEL_COVERED]) < GHOST_CONTRAST)
      forget (segmenter, panorama, blob, "a ghost that has stood still");
  }
  return true;
}

static bool
has_core (const MotionSegmenter *segmenter, const MotionBlob *blob)
{
  const MotionModelKernels *kernels = motion_model_kernels (motion_cpu ());

  MOTION_FOR_EACH_RUN (run, &segmenter->blobs, blob) {
    if (kernels->skip (motion_plane_row (&segmenter->belief, run->y),
            CORE_BELIEF, false, run->begin, run->end) < run->end)
      return true;
  }
  return false;
}

/* Leaves the things dilated. */
static bool
cover_things (MotionSegmenter *segmenter, const MotionPanorama *panorama,
    float min_area, GError **error)
{
  const MotionPlane *covered = &panorama->model[MOTION_MODEL_COVERED];
  const MotionBlobs *blobs = &segmenter->blobs;

  if (!motion_blobs_find (
          &segmenter->blobs, &segmenter->belief, 0, true, error))
    return false;

  for (int y = 0; y < covered->height; y++)
    memset (motion_plane_row (covered, y), 0, covered->width * sizeof (float));
  segmenter->changed = 0;
  for (size_t i = 0; i < blobs->blobs.count; i++) {
    const MotionBlob *blob = motion_blobs_get (blobs, i);

    segmenter->changed +=
        (float) blob->area / (panorama->frame_width * panorama->frame_height);
    if (blob->area < PIECE_SHARE * min_area || !has_core (segmenter, blob))
      continue;
    if (motion_outline_contrast (blobs, blob, panorama, &segmenter->belief) <
        PLAIN_GHOST_CONTRAST)
      forget (segmenter, panorama, blob, "a ghost");
    else if (motion_texture_likeness (blobs, blob, panorama) > RELIT_LIKENESS)
      forget (segmenter, panorama, blob, "in another light");
    else
      motion_blob_paint (blobs, blob, CLOSING_RADIUS, covered, 1);
  }
  return true;
}

/* Fills the holes, and erodes from the outside, which completes a closing. */
static bool
close_cover (
    MotionSegmenter *segmenter, const MotionPlane *covered, GError **error)
{
  if (!motion_blobs_find (&segmenter->blobs, covered, 0.5f, false, error))
    return false;

  for (size_t i = 0; i < segmenter->blobs.blobs.count; i++) {
    const MotionBlob *gap = motion_blobs_get (&segmenter->blobs, i);

    if (gap->left > 0 && gap->top > 0 && gap->right < covered->width &&
        gap->bottom < covered->height &&
        gap->area < LARGEST_HOLE * covered->width * covered->height)
      motion_blob_paint (&segmenter->blobs, gap, 0, covered, 1);
    else
      motion_blob_paint (&segmenter->blobs, gap, CLOSING_RADIUS, covered, 0);
  }
  return true;
}

bool
motion_segmenter_run (MotionSegmenter *segmenter,
    const MotionPanorama *panorama, const MotionModelStep *step, float min_area,
    int threads, GError **error)
{
  const MotionPlane *covered = &panorama->model[MOTION_MODEL_COVERED];
  int width = covered->width, height = covered->height;
  Job job = { segmenter, panorama, step, motion_model_kernels (motion_cpu ()) };

  if (!motion_planes_resize (
          segmenter->clues, MOTION_CLUES, width, height, error) ||
      !motion_plane_resize (&segmenter->belief, width, height, error) ||
      !motion_scratch_reserve (&segmenter->scratch, threads,
          3 * segmenter->belief.stride * sizeof (float), error) ||
      !forget_ghosts (segmenter, panorama, error))
    return false;

  for (int i = 0; i < MOTION_CLUES; i++)
    job.blurs[i] =
        motion_blur_gaussian (pooling[i], (int) ceilf (2 * pooling[i]));
  motion_parallel_for (threads, height, MOTION_MODEL_BAND, compare_rows, &job);
  motion_parallel_for (threads, height, MOTION_MODEL_BAND, believe_rows, &job);
  if (!cover_things (segmenter, panorama, min_area, error) ||
      !close_cover (segmenter, covered, error))
    return false;

  motion_parallel_for (threads, height, MOTION_MODEL_BAND, learn_rows, &job);
  return true;
}

void
motion_segmenter_clear (MotionSegmenter *segmenter)
{
  motion_plane_clear (&segmenter->belief);
  motion_planes_clear (segmenter->clues, MOTION_CLUES);
  motion_blobs_clear (&segmenter->blobs);
  motion_scratch_clear (&segmenter->scratch);
}
