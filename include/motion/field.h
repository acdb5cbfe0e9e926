/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/results.h>

G_BEGIN_DECLS

/* Dense flow from one frame to the next, on the earlier frame's grid, in pixels
 * of the full frame, with a confidence from 0 to 1 for each vector.
 *
 * A field is reference counted and never changes once it has been handed out,
 * so every function here is thread safe. The last unref returns its memory to
 * the pool of the estimator that made it. */
typedef struct MotionField MotionField;

typedef enum {
  MOTION_FIELD_U, /* Rightward motion. */
  MOTION_FIELD_V, /* Downward motion. */
  MOTION_FIELD_CONFIDENCE,
} MotionFieldPlane;

/* Cell (i, j) of the grid is centred on the frame's position
 * ((i + 0.5) * step_x - 0.5, (j + 0.5) * step_y - 0.5). */
typedef struct {
  int frame_width;
  int frame_height;
  int width; /* Cells. */
  int height;
  int stride; /* Floats from one row of a plane to the next. */
  float step_x; /* Pixels from one cell to the next. */
  float step_y;
  uint32_t reserved[5];
} MotionFieldLayout;

/* Over all cells, in pixels. */
typedef struct {
  MotionVec2 mean;
  float mean_magnitude;
  float max_magnitude;
  uint32_t reserved[4];
} MotionFieldSummary;

/* A field of the frame's own size, copied from `width` * `height` finite (u, v)
 * pairs, with confidence 1. */
MOTION_API MotionField *motion_field_new_from_vectors (
    const MotionVec2 *vectors, int width, int height, GError **error);

/* A field on any grid that just covers its frame, copied from three planes of
 * finite values whose rows are layout->stride floats apart. */
MOTION_API MotionField *motion_field_new_from_planes (
    const MotionFieldLayout *layout, const float *u, const float *v,
    const float *confidence, GError **error);

/* The same motion as seen in the frame resized to the given size. */
MOTION_API MotionField *motion_field_new_scaled (const MotionField *field,
    int frame_width, int frame_height, GError **error);

/* Thread safe. The last unref releases the field. */
MOTION_API MotionField *motion_field_ref (MotionField *field);
MOTION_API void motion_field_unref (MotionField *field);

/* Both results live as long as the field. */
MOTION_API const MotionFieldLayout *motion_field_get_layout (
    const MotionField *field);
MOTION_API const float *motion_field_get_plane (
    const MotionField *field, MotionFieldPlane plane);

/* The vector at any position in the frame, interpolated; outside the frame, the
 * nearest one. `confidence` may be NULL. */
MOTION_API MotionVec2 motion_field_sample (
    const MotionField *field, float x, float y, float *confidence);

/* Samples every pixel of the frame's row `y` into frame_width `vectors`. */
MOTION_API void motion_field_sample_row (
    const MotionField *field, int y, MotionVec2 *vectors);

/* Over all cells, whatever their confidence. */
MOTION_API MotionFieldSummary motion_field_summarize (const MotionField *field);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionField, motion_field_unref)

G_END_DECLS
