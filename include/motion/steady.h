/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Filters that steady points and boxes from frame to frame.
 *
 * Push each frame in, and pop one result for each, oldest first. A result uses
 * every frame pushed so far, so popping N frames late looks N frames ahead. A
 * failed push adds no frame. Where a frame has the camera's motion, positions
 * are carried along with it, and velocities are against the background. */

#pragma once

#include <motion/image.h>
#include <motion/record.h>

G_BEGIN_DECLS

#define MOTION_STEADY_MAX_NOISE 1e6
#define MOTION_STEADY_MAX_SECONDS 3600

typedef enum {
  MOTION_MODEL_CONSTANT_VELOCITY,
  MOTION_MODEL_CONSTANT_ACCELERATION,
} MotionModel;

typedef enum {
  MOTION_MEASURE_AUTO, /* With velocity if the frame has a flow field. */
  MOTION_MEASURE_POSITION,
  MOTION_MEASURE_POSITION_VELOCITY,
} MotionMeasure;

/* Any of these may change from one frame to the next. */
typedef struct {
  MotionModel model;
  MotionMeasure measure; /* Points only: whether dx and dy are measurements. */
  /* Standard deviation of the change, over one second, in velocity (px/s) or,
   * with constant acceleration, in acceleration (px/s^2). Less is steadier and
   * slower to follow. 0 adapts to each track. */
  double process_noise;
  /* Standard deviation of a measured position, in pixels. 0 estimates it. */
  double measurement_noise;
  double coast; /* Seconds for which a missing item is reported as predicted. */
  double max_age; /* Seconds for which it keeps its id; at least `coast`. */

  /* These three are for boxes without an id. */
  double min_confidence; /* A weaker one can only continue a track. */
  int min_hits; /* Detections before a track is reported; at least 1. */
  gboolean separate_labels; /* No track takes another label. Since: 1.1 */

  uint32_t reserved[18];
} MotionSteadyParams;

MOTION_API MotionSteadyParams motion_steady_params_default (void);

typedef struct MotionPointFilter MotionPointFilter;

MOTION_API MotionPointFilter *motion_point_filter_new (void);
MOTION_API void motion_point_filter_free (MotionPointFilter *filter);

/* Forgets every frame, popped or not. Since: 1.1 */
MOTION_API void motion_point_filter_reset (MotionPointFilter *filter);

/* Reads the size, the points and their span in `frame`. `dt` is the seconds
 * since the previous frame; 0 marks a repeat of it, which measures only what
 * that one did not. */
MOTION_API bool motion_point_filter_push (MotionPointFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame, double dt,
    GError **error);

/* Sets has_points, points and n_points in `result`. The points last until the
 * next call on the filter. */
MOTION_API void motion_point_filter_pop (
    MotionPointFilter *filter, MotionRecord *result);

typedef struct MotionBoxFilter MotionBoxFilter;

MOTION_API MotionBoxFilter *motion_box_filter_new (void);
MOTION_API void motion_box_filter_free (MotionBoxFilter *filter);

/* Forgets every frame, popped or not. Since: 1.1 */
MOTION_API void motion_box_filter_reset (MotionBoxFilter *filter);

/* As for points. A box with an id is followed by it. The others are matched to
 * tracks, which get ids from 1 and their most frequent label. */
MOTION_API bool motion_box_filter_push (MotionBoxFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame, double dt,
    GError **error);

/* The same, and the colours of `image` help to keep objects apart. It is of the
 * frame's size, or NULL. Since: 1.1 */
MOTION_API bool motion_box_filter_push_with_image (MotionBoxFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame,
    const MotionImage *image, double dt, GError **error);

/* Sets has_boxes, boxes and n_boxes in `result`. Returns, for each box, the
 * index of the pushed box behind it, or -1. Both arrays last until the next
 * call on the filter. */
MOTION_API const int *motion_box_filter_pop (
    MotionBoxFilter *filter, MotionRecord *result);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionPointFilter, motion_point_filter_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionBoxFilter, motion_box_filter_free)

G_END_DECLS
