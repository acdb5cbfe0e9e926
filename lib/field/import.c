/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fields from a caller's values, which are checked. */

#include "field/field.h"

#include <float.h>
#include <motion/image.h>

/* Of a frame's side: what rounding a scaled step can cost. */
#define STEP_ROUNDING 1e-5

/* Whether the cells cover the side, with none to spare. */
static bool
covers (int cells, double step, int side)
{
  return cells >= 1 && cells <= MOTION_MAX_FRAME_SIDE && step > 0 &&
      step <= MOTION_MAX_FRAME_SIDE * 8.0 &&
      cells * step >= side * (1 - STEP_ROUNDING) && (cells - 1) * step < side;
}

bool
motion_field_layout_check (const MotionFieldLayout *layout, GError **error)
{
  if (!motion_check_frame_size (
          layout->frame_width, layout->frame_height, error))
    return false;
  if (!covers (layout->width, layout->step_x, layout->frame_width) ||
      !covers (layout->height, layout->step_y, layout->frame_height) ||
      layout->stride < layout->width) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "%dx%d cells of %gx%g pixels, in rows of %d, do not fit a %dx%d frame",
        layout->width, layout->height, layout->step_x, layout->step_y,
        layout->stride, layout->frame_width, layout->frame_height);
    return false;
  }
  return true;
}

/* With stale values, and a pool of its own. */
static MotionField *
new_lone_field (const MotionFieldLayout *layout, GError **error)
{
  MotionFieldPool *pool = motion_field_pool_new ();
  MotionField *field = motion_field_pool_acquire (pool, layout, error);

  motion_field_pool_unref (pool);
  return field;
}

MotionField *
motion_field_new_from_vectors (
    const MotionVec2 *vectors, int width, int height, GError **error)
{
  g_return_val_if_fail (vectors != NULL, NULL);

  if (!motion_check_frame_size (width, height, error))
    return NULL;
  for (int i = 0; i < width * height; i++) {
    if (!isfinite (vectors[i].x) || !isfinite (vectors[i].y)) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "The flow vector at %d,%d is not finite", i % width, i / width);
      return NULL;
    }
  }

  MotionFieldLayout layout = motion_field_layout (width, height, 1);
  MotionField *field = new_lone_field (&layout, error);
  if (!field)
    return NULL;

  for (int y = 0; y < height; y++) {
    for (int x = 0; x < width; x++, vectors++) {
      motion_plane_row (&field->planes[MOTION_FIELD_U], y)[x] = vectors->x;
      motion_plane_row (&field->planes[MOTION_FIELD_V], y)[x] = vectors->y;
    }
  }
  motion_plane_fill (&field->planes[MOTION_FIELD_CONFIDENCE], 1);
  return field;
}

static bool
copy_finite (MotionPlane *plane, const float *values, int stride, float low,
    float high, GError **error)
{
  for (int y = 0; y < plane->height; y++, values += stride) {
    for (int x = 0; x < plane->width; x++) {
      if (!isfinite (values[x])) {
        g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
            "The flow at cell %d,%d is not finite", x, y);
        return false;
      }
      motion_plane_row (plane, y)[x] = motion_clamp (values[x], low, high);
    }
  }
  return true;
}

MotionField *
motion_field_new_from_planes (const MotionFieldLayout *layout, const float *u,
    const float *v, const float *confidence, GError **error)
{
  g_return_val_if_fail (layout && u && v && confidence, NULL);

  if (!motion_field_layout_check (layout, error))
    return NULL;

  MotionFieldLayout ours = *layout;
  ours.stride = (int) motion_plane_stride (layout->width);

  MotionField *field = new_lone_field (&ours, error);
  if (field &&
      !(copy_finite (&field->planes[MOTION_FIELD_U], u, layout->stride,
            -FLT_MAX, FLT_MAX, error) &&
          copy_finite (&field->planes[MOTION_FIELD_V], v, layout->stride,
              -FLT_MAX, FLT_MAX, error) &&
          copy_finite (&field->planes[MOTION_FIELD_CONFIDENCE], confidence,
              layout->stride, 0, 1, error)))
    g_clear_pointer (&field, motion_field_unref);
  return field;
}
