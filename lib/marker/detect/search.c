/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/detect/search.h"

#include "core/parallel.h"
#include "core/scalar.h"
#include "image/noise.h"

/* A marker too tall for the overlap of two bands is still legible one level
 * up. */
#define BAND_ROWS 320
#define BAND_OVERLAP 80
#define COARSEST_SIDE 160
#define MIN_WINDOW_SIDE 12

/* A window around a marker shows it no larger than this, in pixels. */
#define MAX_SEARCHED_SIDE 110

typedef struct {
  GArray *found;
  GError *error;
} Outcome;

typedef struct {
  const MotionMarkerSearch *search;
  const MotionImage *image;
  const MotionSearchWindow *windows;
  Outcome *outcomes;
  float noise;
} Job;

void
motion_windows_cover (GArray *windows, int width, int height)
{
  for (int level = 0; MIN (width, height) >= MIN_WINDOW_SIDE; level++) {
    int pitch = BAND_ROWS - BAND_OVERLAP;
    int bands = MAX (1, (height - BAND_OVERLAP + pitch / 2) / pitch);

    for (int band = 0; band < bands; band++) {
      int top = (height - BAND_OVERLAP) * band / bands;
      int bottom = (height - BAND_OVERLAP) * (band + 1) / bands + BAND_OVERLAP;
      MotionSearchWindow window = { 0, top, width, bottom - top, level };

      g_array_append_val (windows, window);
    }
    if (MIN (width, height) <= COARSEST_SIDE)
      break;
    width /= 2;
    height /= 2;
  }
}

void
motion_windows_add_around (
    GArray *windows, int width, int height, const MotionVec2 corners[4])
{
  MotionVec2 low = corners[0], high = corners[0];
  int level = 0;

  for (int i = 1; i < 4; i++) {
    low = (MotionVec2){ motion_min (low.x, corners[i].x),
      motion_min (low.y, corners[i].y) };
    high = (MotionVec2){ motion_max (high.x, corners[i].x),
      motion_max (high.y, corners[i].y) };
  }

  float side = motion_min (
      motion_max (high.x - low.x, high.y - low.y), MOTION_MAX_FRAME_SIDE);
  float margin = 0.75f * side + 32;
  while (side > MAX_SEARCHED_SIDE << level)
    level++;

  int x = (int) motion_clamp (low.x - margin, 0, width) >> level;
  int y = (int) motion_clamp (low.y - margin, 0, height) >> level;
  MotionSearchWindow window = { x, y,
    ((int) motion_clamp (high.x + margin, 0, width) >> level) - x,
    ((int) motion_clamp (high.y + margin, 0, height) >> level) - y, level };
  if (MIN (window.width, window.height) >= MIN_WINDOW_SIDE)
    g_array_append_val (windows, window);
}

double
motion_windows_area (const GArray *windows)
{
  double area = 0;

  for (guint i = 0; i < windows->len; i++) {
    const MotionSearchWindow *window =
        &g_array_index (windows, MotionSearchWindow, i);

    area += (double) window->width * window->height;
  }
  return area;
}

void
motion_sweep_advance (MotionSweep *sweep, GArray *windows, double share)
{
  double total = motion_windows_area (windows);
  guint count = windows->len;

  if (count == 0)
    return;

  sweep->credit += share;
  for (guint i = 0; i < count && sweep->credit > 1e-9; i++) {
    guint index = sweep->next % count;
    MotionSearchWindow window =
        g_array_index (windows, MotionSearchWindow, index);

    window.muted = sweep->muted;
    g_array_append_val (windows, window);
    sweep->credit -= (double) window.width * window.height / total;
    sweep->next = index + 1;
    sweep->muted ^= sweep->next == count;
  }
  g_array_remove_range (windows, 0, count);
}

static void
search_windows (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int i = begin; i < end; i++) {
    const MotionSearchWindow *window = &job->windows[i];
    Outcome *outcome = &job->outcomes[i];
    MotionImage view = motion_detector_input_make (job->image, window,
        job->noise, motion_scratch_part (&job->search->scratch, worker));

    outcome->found = g_array_new (FALSE, TRUE, sizeof (MotionMarkerDetection));
    if (!job->search->detect (
            &view, outcome->found, job->search->user_data, &outcome->error) &&
        !outcome->error)
      outcome->error = g_error_new_literal (
          MOTION_ERROR, MOTION_ERROR_INVALID, "The marker detector failed");
  }
}

static void
collect (
    GArray *found, const GArray *in_window, const MotionSearchWindow *window)
{
  for (guint i = 0; i < in_window->len; i++) {
    MotionMarkerDetection marker =
        g_array_index (in_window, MotionMarkerDetection, i);

    for (MotionVec2 *at = marker.corners; at < marker.corners + 4; at++) {
      at->x = (at->x + window->x + 0.5f) * (1 << window->level) - 0.5f;
      at->y = (at->y + window->y + 0.5f) * (1 << window->level) - 0.5f;
    }
    g_array_append_val (found, marker);
  }
}

bool
motion_marker_search_run (MotionMarkerSearch *search, const MotionImage *image,
    const MotionSearchWindow *windows, int n_windows, int threads,
    GArray *found, GError **error)
{
  size_t bytes = 0;
  bool good = true;

  if (n_windows == 0)
    return true;
  for (int i = 0; i < n_windows; i++)
    bytes = MAX (bytes, motion_detector_input_size (&windows[i]));
  if (!motion_scratch_reserve (&search->scratch, threads, bytes, error))
    return false;

  g_autofree Outcome *outcomes = g_new0 (Outcome, n_windows);
  Job job = { search, image, windows, outcomes, motion_image_noise (image) };
  motion_parallel_for (threads, n_windows, 1, search_windows, &job);

  for (int i = 0; i < n_windows; i++) {
    if (good && outcomes[i].error) {
      g_propagate_error (error, g_steal_pointer (&outcomes[i].error));
      good = false;
    }
    collect (found, outcomes[i].found, &windows[i]);
    g_array_unref (outcomes[i].found);
    g_clear_error (&outcomes[i].error);
  }
  return good;
}

void
motion_marker_search_clear (MotionMarkerSearch *search)
{
  motion_scratch_clear (&search->scratch);
}
