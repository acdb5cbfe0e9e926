/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "points/window.h"

#include <string.h>

/* The weights fall as a parabola, by this share at the edge, so that another
 * object entering the window pulls less. */
#define EDGE_FALLOFF 0.85f

/* How far a zone's content spreads through the pyramid's filter, interpolation
 * and the gradient, in pixels of the level. */
#define ZONE_MARGIN 2

/* Samples along one axis. It is empty if `last` is before `first`. */
typedef struct {
  int first;
  int last;
} Span;

MotionWindowShape
motion_window_shape (int size, bool is_peaked)
{
  MotionWindowShape shape = { .size = size };
  float centre = (size - 1) / 2.0f;

  for (int i = 0; i < size; i++) {
    float parabola =
        1 - EDGE_FALLOFF * motion_square ((i - centre) / (centre + 1));

    /* Its cube is near a Gaussian whose deviation is a fifth of the size. */
    shape.weights[i] = (int16_t) (INT16_MAX * parabola *
        (is_peaked ? motion_square (parabola) : 1));
    shape.total += shape.weights[i] / MOTION_FRACTION_ONE;
  }
  return shape;
}

static int
span_length (Span span)
{
  return MAX (span.last - span.first + 1, 0);
}

static Span
span_on_picture (int size, float from, float to, int side)
{
  return (Span){ MAX (-motion_floor (motion_min (from, to) + 0.5f), 0),
    MIN (motion_floor (side - 0.5f - motion_max (from, to)), size - 1) };
}

/* The longer piece that is left of `span` without the samples from `low` to
 * `high`. */
static Span
span_without (Span span, float low, float high)
{
  Span before = { span.first, MIN (span.last, motion_floor (low)) },
       after = { MAX (span.first, motion_floor (high) + 1), span.last };

  return span_length (before) > span_length (after) ? before : after;
}

/* The weights are separable, so whole columns or whole rows must go: whichever
 * leaves more. `zone` is counted from the window's first sample. */
static void
avoid_zone (Span *columns, Span *rows, MotionRect zone)
{
  Span fewer_columns = span_without (*columns, zone.x, zone.x + zone.width),
       fewer_rows = span_without (*rows, zone.y, zone.y + zone.height);

  if (span_length (fewer_columns) * span_length (*rows) >
      span_length (*columns) * span_length (fewer_rows))
    *columns = fewer_columns;
  else
    *rows = fewer_rows;
}

static inline float
weigh_span (const MotionWindowShape *shape, Span span, int16_t *weights)
{
  int sum = 0;

  memcpy (weights, shape->weights, sizeof shape->weights);
  if (span_length (span) == shape->size)
    return shape->total;

  for (int i = 0; i < shape->size; i++) {
    if (i < span.first || i > span.last)
      weights[i] = 0;
    sum += weights[i];
  }
  return sum / MOTION_FRACTION_ONE;
}

float
motion_window_clip (const MotionWindowShape *shape, const MotionLevels *pyramid,
    int level, const MotionZones *zones, const MotionVec2 ends[2],
    int16_t *across, int16_t *along)
{
  const MotionLevel *picture = &pyramid->levels[level];
  Span columns =
           span_on_picture (shape->size, ends[0].x, ends[1].x, picture->width),
       rows =
           span_on_picture (shape->size, ends[0].y, ends[1].y, picture->height);

  for (size_t i = 0; i < 2 * zones->count; i++) {
    MotionRect zone = zones->rects[i / 2];
    float per_pixel = 1.0f / (float) (1 << level);

    avoid_zone (&columns, &rows,
        (MotionRect){ zone.x * per_pixel - 0.5f - ZONE_MARGIN - ends[i % 2].x,
            zone.y * per_pixel - 0.5f - ZONE_MARGIN - ends[i % 2].y,
            zone.width * per_pixel + 2 * ZONE_MARGIN,
            zone.height * per_pixel + 2 * ZONE_MARGIN });
  }
  return weigh_span (shape, columns, across) * weigh_span (shape, rows, along);
}
