/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pose/search.h"

#include "core/parallel.h"
#include "core/scalar.h"
#include "image/image.h"
#include "image/noise.h"

/* A marker too tall for the overlap of two bands is still legible one level
 * up. */
#define BAND_ROWS 320
#define BAND_OVERLAP 80
#define COARSEST_SIDE 160
#define MIN_WINDOW_SIDE 12

/* A window around a marker shows it no larger than this, in pixels. */
#define MAX_SEARCHED_SIDE 110

/* Contrast is stretched between the extremes within BLOCK_REACH blocks, but a
 * range that noise could fill is not stretched all the way. */
#define BLOCK 16
#define BLOCK_REACH 2
#define MIN_RANGE 40.0f
#define RANGE_PER_NOISE 32.0f

typedef struct {
  GArray *found;
  GError *error;
} Outcome;

typedef struct {
  const MotionSearch *search;
  const MotionImage *image;
  const MotionWindow *windows;
  Outcome *outcomes;
  float noise;
} Job;

typedef struct {
  uint8_t low;
  uint8_t high;
} Range;

typedef struct {
  float gain;
  float offset;
} Stretch;

/* A window's pixels, padded to whole blocks by repeating the last column. */
typedef struct {
  MotionWindow window;
  int columns; /* Of blocks. */
  int rows;
  ptrdiff_t stride;
  float *line;
  float *sums;
  Stretch *stretches; /* At the blocks' corners. */
  Range *ranges;
  uint8_t *pixels;
} Patch;

void
motion_windows_cover (GArray *windows, int width, int height)
{
  for (int level = 0; MIN (width, height) >= MIN_WINDOW_SIDE; level++) {
    int pitch = BAND_ROWS - BAND_OVERLAP;
    int bands = MAX (1, (height - BAND_OVERLAP + pitch / 2) / pitch);

    for (int band = 0; band < bands; band++) {
      int top = (height - BAND_OVERLAP) * band / bands;
      int bottom = (height - BAND_OVERLAP) * (band + 1) / bands + BAND_OVERLAP;
      MotionWindow window = { 0, top, width, bottom - top, level };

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
  MotionWindow window = { x, y,
    ((int) motion_clamp (high.x + margin, 0, width) >> level) - x,
    ((int) motion_clamp (high.y + margin, 0, height) >> level) - y, level };
  if (MIN (window.width, window.height) >= MIN_WINDOW_SIDE)
    g_array_append_val (windows, window);
}

/* Returns the bytes needed. With `memory`, it also points the patch into it. */
static size_t
lay_out (Patch *patch, const MotionWindow *window, uint8_t *memory)
{
  size_t columns = (window->width + BLOCK - 1) / BLOCK;
  size_t rows = (window->height + BLOCK - 1) / BLOCK, stride = columns * BLOCK;
  size_t line = (stride << window->level) * sizeof (float);
  size_t ranges = 2 * line + (columns + 1) * (rows + 1) * sizeof (Stretch);
  size_t pixels = ranges + columns * rows * sizeof (Range);

  if (memory)
    *patch = (Patch){ *window, (int) columns, (int) rows, (ptrdiff_t) stride,
      (float *) memory, (float *) (memory + line),
      (Stretch *) (memory + 2 * line), (Range *) (memory + ranges),
      memory + pixels };
  return pixels + stride * window->height;
}

/* Loops over one block have a fixed length, so that compilers vectorise them.
 */
static inline void
store_block (uint8_t *restrict out, const float *restrict values, float scale)
{
  for (int i = 0; i < BLOCK; i++) {
    int value = (int) (values[i] * scale + 0.5f);

    out[i] = (uint8_t) CLAMP (value, 0, 255);
  }
}

static inline void
add_block (float *restrict sums, const float *restrict values)
{
  for (int i = 0; i < BLOCK; i++)
    sums[i] += values[i];
}

static void
read_row (Patch *patch, const MotionImage *image, int y)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  const MotionWindow *window = &patch->window;
  int factor = 1 << window->level, count = window->width * factor;
  uint8_t *row = patch->pixels + y * patch->stride;

  memset (patch->sums, 0, patch->stride * factor * sizeof (float));
  for (int i = 0; i < factor; i++) {
    motion_image_read_luma (image, kernels, window->x * factor,
        (window->y + y) * factor + i, count, i ? patch->line : patch->sums);
    for (int x = 0; i > 0 && x < count; x += BLOCK)
      add_block (patch->sums + x, patch->line + x);
  }
  for (count /= 2; count >= window->width; count /= 2) {
    for (int x = 0; x < count; x++)
      patch->sums[x] = patch->sums[2 * x] + patch->sums[2 * x + 1];
  }
  for (int x = window->width; x < patch->stride; x++)
    patch->sums[x] = patch->sums[x - 1];
  for (int x = 0; x < patch->stride; x += BLOCK)
    store_block (row + x, patch->sums + x, 1.0f / (factor * factor));
}

static Range
block_range (const Patch *patch, int column, int row)
{
  uint8_t low = 255, high = 0;

  for (int y = row * BLOCK; y < MIN ((row + 1) * BLOCK, patch->window.height);
       y++) {
    const uint8_t *pixels = patch->pixels + y * patch->stride + column * BLOCK;

    for (int i = 0; i < BLOCK; i++) {
      low = MIN (low, pixels[i]);
      high = MAX (high, pixels[i]);
    }
  }
  return (Range){ low, high };
}

static Stretch
stretch_at (const Patch *patch, int column, int row, float min_range)
{
  int low = 255, high = 0;

  for (int y = MAX (row - BLOCK_REACH, 0);
       y < MIN (row + BLOCK_REACH, patch->rows); y++) {
    for (int x = MAX (column - BLOCK_REACH, 0);
         x < MIN (column + BLOCK_REACH, patch->columns); x++) {
      low = MIN (low, patch->ranges[y * patch->columns + x].low);
      high = MAX (high, patch->ranges[y * patch->columns + x].high);
    }
  }

  float gain = 255 / motion_max (high - low, min_range);
  return (Stretch){ gain, (255 - gain * (low + high)) / 2 };
}

static inline Stretch
mix_stretches (Stretch a, Stretch b, float share_of_b)
{
  return (Stretch){ motion_lerp (a.gain, b.gain, share_of_b),
    motion_lerp (a.offset, b.offset, share_of_b) };
}

static void
stretch_row (Patch *patch, int y)
{
  const Stretch *above = patch->stretches + y / BLOCK * (patch->columns + 1);
  const Stretch *below = above + patch->columns + 1;
  float down = (float) (y % BLOCK) / BLOCK, values[BLOCK];

  for (int column = 0; column < patch->columns; column++) {
    Stretch left = mix_stretches (above[column], below[column], down);
    Stretch right = mix_stretches (above[column + 1], below[column + 1], down);
    uint8_t *pixels = patch->pixels + y * patch->stride + column * BLOCK;

    for (int i = 0; i < BLOCK; i++) {
      Stretch here = mix_stretches (left, right, (float) i / BLOCK);

      values[i] = pixels[i] * here.gain + here.offset;
    }
    store_block (pixels, values, 1);
  }
}

static void
prepare (Patch *patch, const MotionImage *image, float noise)
{
  float min_range = motion_clamp (
      RANGE_PER_NOISE * noise / (1 << patch->window.level), MIN_RANGE, 255);

  for (int y = 0; y < patch->window.height; y++)
    read_row (patch, image, y);
  for (int row = 0; row < patch->rows; row++) {
    for (int column = 0; column < patch->columns; column++)
      patch->ranges[row * patch->columns + column] =
          block_range (patch, column, row);
  }
  for (int row = 0; row <= patch->rows; row++) {
    for (int column = 0; column <= patch->columns; column++)
      patch->stretches[row * (patch->columns + 1) + column] =
          stretch_at (patch, column, row, min_range);
  }
  for (int y = 0; y < patch->window.height; y++)
    stretch_row (patch, y);
}

static void
search_windows (void *data, int begin, int end, int worker)
{
  const Job *job = data;

  for (int i = begin; i < end; i++) {
    const MotionWindow *window = &job->windows[i];
    Outcome *outcome = &job->outcomes[i];
    Patch patch = { 0 };

    lay_out (
        &patch, window, motion_scratch_part (&job->search->scratch, worker));
    prepare (&patch, job->image, job->noise);

    MotionImage view = motion_image_gray8 (
        patch.pixels, window->width, window->height, patch.stride);
    outcome->found = g_array_new (FALSE, TRUE, sizeof (MotionMarkerDetection));
    if (!job->search->detect (
            &view, outcome->found, job->search->user_data, &outcome->error) &&
        !outcome->error)
      outcome->error = g_error_new_literal (
          MOTION_ERROR, MOTION_ERROR_INVALID, "The marker detector failed");
  }
}

static void
collect (GArray *found, const GArray *in_window, const MotionWindow *window)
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
motion_search_run (MotionSearch *search, const MotionImage *image,
    const MotionWindow *windows, int n_windows, int threads, GArray *found,
    GError **error)
{
  size_t bytes = 0;
  bool good = true;

  if (n_windows == 0)
    return true;
  for (int i = 0; i < n_windows; i++)
    bytes = MAX (bytes, lay_out (NULL, &windows[i], NULL));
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
motion_search_clear (MotionSearch *search)
{
  motion_scratch_clear (&search->scratch);
}
