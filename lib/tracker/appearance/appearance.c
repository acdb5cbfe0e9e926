/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/appearance.h"

#include "tracker/appearance/correlation.h"
#include "tracker/appearance/histogram.h"
#include "tracker/appearance/scale_filter.h"
#include "tracker/appearance/silhouette.h"

/* Staple's and DSST's published settings. */
#define PALETTE_RATE 0.04f
#define SCALE_RATE 0.025f

/* The share of the usual contrast that a frame replaces; empirical. */
#define CONTRAST_RATE 0.1f

/* Weighs each shape filter's response against that for position. */
#define SCALE_SHARE 0.5f

/* Lower maxima are not worth scoring. */
#define LEAST_PEAK 0.02f

/* Histograms are compared on a grid of this side, across the view's reach. */
#define SCAN_SIDE 15

typedef struct {
  MotionFeatureSpace space;
  MotionCorrelation correlation;
  MotionScaleFilter shapes[MOTION_SHAPE_AXES];
  MotionSilhouette first_silhouette;
  float usual_contrast; /* The palette's, on the target: a running mean. */
} Filters;

struct MotionAppearance {
  MotionTargetView view;
  MotionPalette palette;
  MotionRect around;
  bool measured; /* Whether the shape filters have seen this view. */

  /* One of these is NULL. */
  Filters *filters;
  MotionHistogram *histogram;
};

static void
read_view (MotionAppearance *self, const MotionImage *image)
{
  Filters *filters = self->filters;

  motion_target_view_read_luma (&self->view, image);
  motion_palette_apply (&self->palette, &self->view);
  motion_describe_view (
      &filters->space, &self->view, &self->palette, filters->correlation.cells);
  motion_correlation_apply (&filters->correlation);
}

static void
learn_contrast (MotionAppearance *self, MotionRect target, float rate)
{
  float contrast =
      motion_palette_contrast (&self->palette, &self->view, target);

  self->filters->usual_contrast = motion_lerp (
      self->filters->usual_contrast, motion_max (contrast, 0), rate);
}

static bool
init_filters (MotionAppearance *self, const MotionImage *image,
    MotionRect target, GError **error)
{
  Filters *filters = self->filters = motion_alloc (1, sizeof (Filters), error);
  MotionVec2 extent = self->view.extent;

  if (!filters)
    return false;
  for (int axis = 0; axis < MOTION_SHAPE_AXES; axis++)
    if (!motion_scale_filter_init (&filters->shapes[axis], axis, extent, error))
      return false;

  motion_correlation_init (&filters->correlation, self->view.kernels, extent);
  read_view (self, image);
  motion_correlation_learn (
      &filters->correlation, &self->palette, (MotionVec2){ 0 }, 1);
  learn_contrast (self, target, 1);
  filters->first_silhouette =
      motion_silhouette_measure (&self->palette, &self->view, target);
  motion_appearance_measure_size (self, target);
  for (int axis = 0; axis < MOTION_SHAPE_AXES; axis++)
    motion_scale_filter_learn (
        &filters->shapes[axis], self->view.kernels, target, 1);
  return true;
}

static bool
init_histogram (MotionAppearance *self, MotionRect target, GError **error)
{
  self->histogram = motion_alloc (1, sizeof (MotionHistogram), error);
  if (self->histogram)
    motion_histogram_init (self->histogram, &self->view, target);
  return self->histogram != NULL;
}

MotionAppearance *
motion_appearance_new (MotionLikelihood likelihood, const MotionImage *image,
    MotionRect target, GError **error)
{
  MotionAppearance *self = motion_alloc (1, sizeof *self, error);

  if (self && motion_target_view_init (&self->view, target, error)) {
    motion_target_view_read_colors (&self->view, image, target);
    motion_palette_learn (&self->palette, &self->view, target, 1);
    if (likelihood == MOTION_LIKELIHOOD_FUSED
            ? init_filters (self, image, target, error)
            : init_histogram (self, target, error))
      return self;
  }
  motion_appearance_free (self);
  return NULL;
}

void
motion_appearance_free (MotionAppearance *self)
{
  if (!self)
    return;

  for (int axis = 0; self->filters && axis < MOTION_SHAPE_AXES; axis++)
    motion_scale_filter_clear (&self->filters->shapes[axis]);
  motion_target_view_clear (&self->view);
  motion_free (self->filters);
  motion_free (self->histogram);
  motion_free (self);
}

/* As in a matched filter, each cue weighs what it gives on the target: 1 for
 * the response, which is trained to that, and for the colours their usual
 * contrast. They are read at the size looked for: they would favour a box that
 * shrinks on to the target's most telling part. */
static float
score_position (const MotionAppearance *self, MotionVec2 centre)
{
  float response = motion_correlation_read (&self->filters->correlation,
      motion_target_view_locate (&self->view, centre));
  float contrast = motion_palette_contrast (
      &self->palette, &self->view, motion_rect_moved_to (self->around, centre));
  float weight = self->filters->usual_contrast;

  return (response + weight * contrast) / (1 + weight);
}

float
motion_appearance_score (const MotionAppearance *self, MotionRect rect)
{
  if (self->histogram)
    return motion_histogram_match (self->histogram, &self->view, rect);

  float score = score_position (self, motion_rect_centre (rect));

  for (int axis = 0; self->measured && axis < MOTION_SHAPE_AXES; axis++)
    score += SCALE_SHARE *
        motion_scale_filter_read (&self->filters->shapes[axis], rect);
  return score;
}

static bool
is_local_maximum (const float *value, int side)
{
  for (int dx = -1; dx <= 1; dx++)
    if (value[dx - side] >= *value || value[dx + side] > *value)
      return false;
  return value[-1] < *value && value[1] <= *value;
}

/* Where the parabola through a maximum and its neighbours is highest. */
static float
subsample_offset (const float *value, int step)
{
  float rise = *value - value[-step], fall = *value - value[step];

  return 0.5f * (rise - fall) / (rise + fall);
}

static int
insert_peak (MotionPeak *peaks, int count, MotionPeak peak)
{
  int place = count;

  for (; place > 0 && peaks[place - 1].score < peak.score; place--)
    if (place < MOTION_MAX_PEAKS)
      peaks[place] = peaks[place - 1];
  if (place < MOTION_MAX_PEAKS)
    peaks[place] = peak;
  return MIN (count + 1, MOTION_MAX_PEAKS);
}

/* The box at a place in a square map, of `spacing` cells a sample, which is
 * centred on the view. */
static MotionRect
rect_in_map (
    const MotionAppearance *self, float x, float y, int side, float spacing)
{
  MotionRect rect = self->around;

  rect.x += (x - (side - 1) / 2.0f) * spacing * self->view.cell.x;
  rect.y += (y - (side - 1) / 2.0f) * spacing * self->view.cell.y;
  return rect;
}

static int
find_peaks (const MotionAppearance *self, const float *map, int side,
    float spacing, MotionPeak *peaks)
{
  int count = 0;

  for (int y = 1; y < side - 1; y++) {
    for (int x = 1; x < side - 1; x++) {
      const float *value = map + y * side + x;

      if (*value <= LEAST_PEAK || !is_local_maximum (value, side))
        continue;

      MotionRect rect = rect_in_map (self, x + subsample_offset (value, 1),
          y + subsample_offset (value, side), side, spacing);
      float score = self->histogram
          ? motion_appearance_score (self, rect)
          : score_position (self, motion_rect_centre (rect));
      count = insert_peak (peaks, count, (MotionPeak){ rect, score });
    }
  }
  return count;
}

static int
scan_histograms (const MotionAppearance *self, MotionPeak *peaks)
{
  const float spacing = 2 * MOTION_LOOK_REACH / (SCAN_SIDE - 3);
  float map[SCAN_SIDE * SCAN_SIDE];

  for (int y = 0; y < SCAN_SIDE; y++)
    for (int x = 0; x < SCAN_SIDE; x++)
      map[y * SCAN_SIDE + x] = motion_appearance_score (
          self, rect_in_map (self, x, y, SCAN_SIDE, spacing));
  return find_peaks (self, map, SCAN_SIDE, spacing, peaks);
}

int
motion_appearance_look (MotionAppearance *self, const MotionImage *image,
    MotionRect around, MotionPeak peaks[MOTION_MAX_PEAKS])
{
  self->around = around;
  self->measured = false;
  motion_target_view_read_colors (&self->view, image, around);
  if (self->histogram)
    return scan_histograms (self, peaks);

  read_view (self, image);
  return find_peaks (self, &self->filters->correlation.response[0][0],
      MOTION_RESPONSE_SIDE, 0.5f, peaks);
}

void
motion_appearance_measure_size (MotionAppearance *self, MotionRect rect)
{
  self->measured = true;
  for (int axis = 0; self->filters && axis < MOTION_SHAPE_AXES; axis++)
    motion_scale_filter_apply (
        &self->filters->shapes[axis], &self->view, &self->filters->space, rect);
}

MotionRect
motion_appearance_best_shape (const MotionAppearance *self, MotionRect rect)
{
  if (self->histogram)
    return rect;

  const MotionScaleFilter *shapes = self->filters->shapes;
  float growth = shapes[MOTION_SHAPE_SIZE].best_factor;
  float stretch = shapes[MOTION_SHAPE_ASPECT].best_factor;
  return motion_rect_around (motion_rect_centre (rect),
      rect.width * growth * stretch, rect.height * growth / stretch);
}

MotionRect
motion_appearance_fit (const MotionAppearance *self, MotionRect rect)
{
  if (self->histogram)
    return (MotionRect){ 0, 0, 1, 1 };
  return motion_silhouette_fit (
      motion_silhouette_measure (&self->palette, &self->view, rect),
      self->filters->first_silhouette);
}

void
motion_appearance_learn (MotionAppearance *self, MotionRect rect, float weight)
{
  /* The histogram stays the first frame's. */
  if (self->histogram)
    return;

  learn_contrast (self, rect, weight * CONTRAST_RATE);
  motion_palette_learn (
      &self->palette, &self->view, rect, weight * PALETTE_RATE);
  motion_correlation_learn (&self->filters->correlation, &self->palette,
      motion_target_view_locate (&self->view, motion_rect_centre (rect)),
      weight);
  for (int axis = 0; axis < MOTION_SHAPE_AXES; axis++)
    motion_scale_filter_learn (&self->filters->shapes[axis], self->view.kernels,
        rect, weight * SCALE_RATE);
}

const MotionTargetView *
motion_appearance_get_view (const MotionAppearance *self)
{
  return &self->view;
}

const MotionPalette *
motion_appearance_get_palette (const MotionAppearance *self)
{
  return &self->palette;
}
