/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/panorama.h"

#include "core/log.h"
#include "core/parallel.h"
#include "geometry/camera_motion.h"
#include "image/kernels.h"

#include <string.h>

/* Of the frame's side: what is remembered beyond each edge. */
#define MARGIN 0.2f

/* Once the view's area has changed by this factor, the model is resampled. */
#define MAX_AREA_RATIO 1.25

/* Frames that it is then worth at most, so that it soon regains its detail. */
#define RESAMPLED_COUNT 20

/* No camera goes further in one frame: the area by this factor, or a corner by
 * this many frames' sides. */
#define WILD_RATIO 4

typedef struct {
  MotionPlane *targets;
  const MotionPlane *sources;
  int n_planes;
  const double *warp; /* From the targets to the sources. */
  const MotionScratch *scratch;
} WarpJob;

static bool
is_identity (const double h[9])
{
  return h[0] == 1 && h[1] == 0 && h[3] == 0 && h[4] == 1 && h[6] == 0 &&
      h[7] == 0 && h[2] == 0 && h[5] == 0;
}

static void
warp_rows (void *data, int begin, int end, int worker)
{
  const WarpJob *job = data;
  const MotionPlane *source = job->sources;
  int width = job->targets->width, last = job->n_planes - 1;
  float *u = motion_scratch_part (job->scratch, worker);
  float *v = u + job->targets->stride;
  bool is_copy = is_identity (job->warp) && width == source->width &&
      job->targets->height == source->height;
  float warp[9];

  for (int i = 0; i < 9; i++)
    warp[i] = (float) job->warp[i];
  for (int y = begin; y < end; y++) {
    const float *planes[MOTION_SEEN_PLANES];
    float *out[MOTION_SEEN_PLANES];

    for (int i = 0; i <= last; i++) {
      planes[i] = source[i].data;
      out[i] = motion_plane_row (&job->targets[i], y);
      if (is_copy)
        memcpy (out[i], motion_plane_row (&source[i], y), width * sizeof *u);
    }
    if (!is_copy) {
      motion_model_kernels (motion_cpu ())->project (u, v, warp, y, width);
      motion_image_kernels (motion_cpu ())
          ->warp (out, NULL, planes, job->n_planes,
              &(MotionWarpRow){ u, v, 1, 0, y, 1, source->width, source->height,
                  source->stride },
              width);
    }
    for (int i = 0; i <= last; i++)
      motion_plane_extend_row (&job->targets[i], y);
  }
}

static void
warp_planes (const MotionPanorama *panorama, WarpJob job, int threads)
{
  job.scratch = &panorama->scratch;
  motion_parallel_for (
      threads, job.targets->height, MOTION_MODEL_BAND, warp_rows, &job);
}

static void
centre_view (MotionPanorama *panorama)
{
  int left = (panorama->planes->width - panorama->frame_width) / 2;
  int top = (panorama->planes->height - panorama->frame_height) / 2;

  memcpy (panorama->from_frame, (double[]){ 1, 0, left, 0, 1, top, 0, 0, 1 },
      sizeof panorama->from_frame);
}

bool
motion_panorama_start (
    MotionPanorama *panorama, int width, int height, GError **error)
{
  int full_width = width + 2 * (int) (MARGIN * width);
  int full_height = height + 2 * (int) (MARGIN * height);

  if (!motion_planes_resize (panorama->planes, MOTION_MODEL_PLANES, full_width,
          full_height, error))
    return false;

  for (int i = 0; i < MOTION_MODEL_PLANES; i++)
    motion_plane_fill (&panorama->planes[i], 0);
  panorama->frame_width = width;
  panorama->frame_height = height;
  centre_view (panorama);
  return true;
}

static MotionVec2
frame_corner (const MotionPanorama *panorama, int corner)
{
  return (MotionVec2){ (corner & 1) * (panorama->frame_width - 1),
    (corner >> 1) * (panorama->frame_height - 1) };
}

/* The largest factor by which the warp changes areas, up or down, at a corner.
 * Infinite if it folds the picture. */
static double
area_ratio (const MotionPanorama *panorama, const double h[9])
{
  double worst = 1;

  for (int i = 0; i < 4; i++) {
    double j[4];

    motion_warp_jacobian (h, frame_corner (panorama, i), j);

    double ratio = j[0] * j[3] - j[1] * j[2];

    if (!(ratio > 0))
      return INFINITY;
    worst = MAX (worst, MAX (ratio, 1 / ratio));
  }
  return worst;
}

bool
motion_panorama_can_show (const MotionPanorama *panorama, const double h[9])
{
  float reach =
      WILD_RATIO * MAX (panorama->frame_width, panorama->frame_height);

  for (int i = 0; i < 4; i++) {
    MotionVec2 corner = motion_warp_point (h, frame_corner (panorama, i));

    if (!(fabsf (corner.x) + fabsf (corner.y) < reach))
      return false;
  }
  return area_ratio (panorama, h) < WILD_RATIO;
}

typedef struct {
  int left;
  int top;
  int right; /* These two are inside. */
  int bottom;
} Bounds;

static Bounds
find_view (const MotionPanorama *panorama)
{
  Bounds view = { INT_MAX, INT_MAX, INT_MIN, INT_MIN };

  for (int i = 0; i < 4; i++) {
    MotionVec2 corner =
        motion_warp_point (panorama->from_frame, frame_corner (panorama, i));

    view.left = MIN (view.left, motion_floor (corner.x));
    view.top = MIN (view.top, motion_floor (corner.y));
    view.right = MAX (view.right, -motion_floor (-corner.x));
    view.bottom = MAX (view.bottom, -motion_floor (-corner.y));
  }
  return view;
}

/* Resamples the model, so that the view is upright in its middle. */
static bool
recentre (MotionPanorama *panorama, int threads, GError **error)
{
  MotionPlane *count = &panorama->planes[MOTION_MODEL_COUNT];
  double old[9], new_to_old[9];

  if (!motion_plane_resize (
          &panorama->spare, count->width, count->height, error))
    return false;

  MOTION_LOG ("the view has moved far: the background is resampled");
  memcpy (old, panorama->from_frame, sizeof old);
  centre_view (panorama);
  motion_warp_invert (new_to_old, panorama->from_frame);
  motion_warp_compose (new_to_old, new_to_old, old);

  /* A place is known only if all that is mixed into it was. */
  for (int y = 0; y < count->height; y++) {
    float *row = motion_plane_row (count, y);

    for (int x = 0; x < count->width; x++) {
      if (row[x] == 0 || MIN (x, y) == 0 || x == count->width - 1 ||
          y == count->height - 1)
        row[x] = -1e9f;
    }
  }
  for (int i = 0; i < MOTION_MODEL_PLANES; i++) {
    warp_planes (panorama,
        (WarpJob){ &panorama->spare, &panorama->planes[i], 1, new_to_old },
        threads);
    motion_planes_swap (&panorama->spare, &panorama->planes[i], 1);
  }
  for (int y = 0; y < count->height; y++) {
    float *row = motion_plane_row (count, y);

    for (int x = 0; x < count->width; x++)
      row[x] = row[x] < 1 ? 0 : motion_min (row[x], RESAMPLED_COUNT);
    motion_plane_extend_row (count, y);
  }
  return true;
}

bool
motion_panorama_look (MotionPanorama *panorama, const MotionColors *colors,
    const MotionPlane *allowed, int threads, GError **error)
{
  if (!motion_scratch_reserve (&panorama->scratch, threads,
          2 * panorama->planes->stride * sizeof (float), error))
    return false;

  Bounds view = find_view (panorama);

  if (MIN (view.left, view.top) < 0 || view.right >= panorama->planes->width ||
      view.bottom >= panorama->planes->height ||
      area_ratio (panorama, panorama->from_frame) > MAX_AREA_RATIO) {
    if (!recentre (panorama, threads, error))
      return false;
    view = find_view (panorama);
  }

  int width = view.right + 1 - view.left, height = view.bottom + 1 - view.top;

  for (int i = 0; i < MOTION_MODEL_PLANES; i++)
    panorama->model[i] = (MotionPlane){
      motion_plane_row (&panorama->planes[i], view.top) + view.left,
      panorama->planes->stride, width, height
    };
  motion_warp_compose (panorama->frame_to_window, panorama->from_frame,
      (double[]){ 1, 0, -view.left, 0, 1, -view.top, 0, 0, 1 });
  motion_warp_invert (panorama->window_to_frame, panorama->frame_to_window);

  const MotionPlane *color = colors->planes;
  const MotionPlane frame[] = { color[0], color[1], color[2], *allowed };

  if (is_identity (panorama->window_to_frame)) {
    memcpy (panorama->seen, frame, sizeof frame);
    return true;
  }

  /* First at the largest size, so that a growing window allocates nothing. */
  if (!motion_planes_resize (panorama->warped, MOTION_SEEN_PLANES,
          panorama->planes->width, panorama->planes->height, error) ||
      !motion_planes_resize (
          panorama->warped, MOTION_SEEN_PLANES, width, height, error))
    return false;

  memcpy (panorama->seen, panorama->warped, sizeof frame);
  warp_planes (panorama,
      (WarpJob){ panorama->seen, frame, MOTION_SEEN_PLANES,
          panorama->window_to_frame },
      threads);

  /* Kernels run on past a row's end, into the model beyond the window. */
  for (int y = 0; y < height; y++)
    memset (motion_plane_row (&panorama->seen[MOTION_SEEN_VALID], y) + width, 0,
        MOTION_LANES * sizeof (float));
  return true;
}

void
motion_panorama_to_frame (const MotionPanorama *panorama, MotionPlane *target,
    const MotionPlane *source, int threads)
{
  warp_planes (panorama,
      (WarpJob){ target, source, 1, panorama->frame_to_window }, threads);
}

MotionModelRow
motion_panorama_row (const MotionPanorama *panorama, int y)
{
  MotionModelRow row = { .model_stride = panorama->model->stride,
    .seen_stride = panorama->seen->stride };

  for (int i = 0; i < MOTION_MODEL_PLANES; i++)
    row.model[i] = motion_plane_row (&panorama->model[i], y);
  for (int i = 0; i < MOTION_SEEN_PLANES; i++)
    row.seen[i] = motion_plane_row (&panorama->seen[i], y);
  return row;
}

void
motion_panorama_clear (MotionPanorama *panorama)
{
  motion_planes_clear (panorama->planes, MOTION_MODEL_PLANES);
  motion_planes_clear (panorama->warped, MOTION_SEEN_PLANES);
  motion_plane_clear (&panorama->spare);
  motion_scratch_clear (&panorama->scratch);
}
