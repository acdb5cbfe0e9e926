/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks what the caller asks for, and cuts it to the picture. */

#include <motion/painter.h>

#include "core/log.h"
#include "draw/shapes.h"
#include "draw/wash.h"
#include "image/kernels.h"

struct MotionPainter {
  bool has_begun;
  size_t n_left_out;
  MotionDrawTarget target;
  MotionShapes shapes;
  MotionWashMemory wash;
};

MotionPainterParams
motion_painter_params_default (void)
{
  return (MotionPainterParams){ .kr = MOTION_LUMA_RED, .kb = MOTION_LUMA_BLUE };
}

MotionPainter *
motion_painter_new (void)
{
  return g_new0 (MotionPainter, 1);
}

void
motion_painter_free (MotionPainter *painter)
{
  if (!painter)
    return;

  motion_shapes_clear (&painter->shapes);
  motion_wash_memory_clear (&painter->wash);
  g_free (painter);
}

void
motion_painter_reset (MotionPainter *painter)
{
  g_return_if_fail (painter != NULL);

  motion_shapes_discard (&painter->shapes);
  painter->has_begun = false;
  painter->n_left_out = 0;
}

bool
motion_painter_begin (MotionPainter *painter, const MotionImage *image,
    const MotionPainterParams *params, GError **error)
{
  g_return_val_if_fail (painter && image, false);

  MotionPainterParams taken =
      params ? *params : motion_painter_params_default ();

  motion_painter_reset (painter);
  painter->has_begun =
      motion_draw_target_init (&painter->target, image, &taken, error) &&
      motion_shapes_reserve (&painter->shapes, &painter->target, error);
  return painter->has_begun;
}

void
motion_painter_finish (MotionPainter *painter)
{
  g_return_if_fail (painter && painter->has_begun);

  if (painter->n_left_out > 0)
    MOTION_LOG ("%zu shapes not drawn: a coordinate or a width is not finite",
        painter->n_left_out);
  motion_shapes_flush (&painter->shapes, &painter->target);
  motion_painter_reset (painter);
}

static MotionColor
clamp_color (MotionColor color)
{
  return (MotionColor){ motion_clamp (color.red, 0, 1),
    motion_clamp (color.green, 0, 1), motion_clamp (color.blue, 0, 1),
    motion_clamp (color.alpha, 0, 1) };
}

static uint32_t
pack_color (MotionColor color)
{
  color = clamp_color (color);
  return (uint32_t) (255 * color.red + 0.5f) |
      (uint32_t) (255 * color.green + 0.5f) << 8 |
      (uint32_t) (255 * color.blue + 0.5f) << 16 |
      (uint32_t) (255 * color.alpha + 0.5f) << 24;
}

/* Rounds each edge down, within the picture. False if no pixel is left. */
static bool
find_bounds (const MotionPainter *painter, float left, float top, float right,
    float bottom, MotionBounds *bounds)
{
  float width = painter->target.image.width,
        height = painter->target.image.height;

  *bounds = (MotionBounds){ (int) motion_clamp (left, 0, width),
    (int) motion_clamp (top, 0, height), (int) motion_clamp (right, 0, width),
    (int) motion_clamp (bottom, 0, height) };
  return bounds->left < bounds->right && bounds->top < bounds->bottom;
}

/* Cuts a line off where coordinate `a` leaves the range from `low` to `high`;
 * `b` is the other coordinate. False if nothing is left. */
static inline bool
clip (float a[2], float b[2], float low, float high)
{
  if (motion_max (a[0], a[1]) < low || motion_min (a[0], a[1]) > high)
    return false;

  for (int end = 0; end < 2; end++) {
    float edge = motion_clamp (a[end], low, high);
    /* From the other end, whose precision a far one must not spoil. */
    double a0 = a[1 - end], b0 = b[1 - end];

    if (edge != a[end]) {
      b[end] = (float) (b0 + (b[end] - b0) * ((edge - a0) / (a[end] - a0)));
      a[end] = edge;
    }
  }
  return true;
}

void
motion_painter_draw_line (MotionPainter *painter, MotionVec2 from,
    MotionVec2 to, float width, MotionColor color)
{
  g_return_if_fail (painter && painter->has_begun);

  if (!isfinite ((double) from.x + from.y + to.x + to.y + width)) {
    painter->n_left_out++;
    return;
  }

  const MotionImage *image = &painter->target.image;
  /* A width beyond that of any picture would only cost precision. */
  float reach = motion_min (width, 4 * MOTION_MAX_FRAME_SIDE) / 2 + 0.5f;
  float x[2] = { from.x, to.x }, y[2] = { from.y, to.y };
  MotionBounds bounds;

  if (width > 0 && clip (x, y, -reach, image->width + reach) &&
      clip (y, x, -reach, image->height + reach) &&
      find_bounds (painter, motion_min (x[0], x[1]) - reach + 1,
          motion_min (y[0], y[1]) - reach + 1,
          motion_max (x[0], x[1]) + reach + 1,
          motion_max (y[0], y[1]) + reach + 1, &bounds))
    motion_shapes_add_line (&painter->shapes, &painter->target, bounds,
        (MotionLine){ x[0], y[0], x[1] - x[0], y[1] - y[0], reach },
        pack_color (color));
}

void
motion_painter_draw_rect (
    MotionPainter *painter, MotionRect rect, MotionColor color)
{
  MotionBounds bounds;

  g_return_if_fail (painter && painter->has_begun);

  if (!isfinite ((double) rect.x + rect.y + rect.width + rect.height))
    painter->n_left_out++;
  else if (find_bounds (painter, rect.x + 0.5f, rect.y + 0.5f,
               rect.x + rect.width + 0.5f, rect.y + rect.height + 0.5f,
               &bounds))
    motion_shapes_add_mask (&painter->shapes, &painter->target, bounds, NULL, 0,
        pack_color (color));
}

bool
motion_painter_draw_mask (MotionPainter *painter, const MotionImage *mask,
    int x, int y, MotionColor color, GError **error)
{
  MotionBounds bounds;

  g_return_val_if_fail (painter && painter->has_begun && mask, false);

  if (!motion_image_check (mask, error))
    return false;
  if (mask->model != MOTION_COLOR_GRAY || mask->channels[0].step != 1 ||
      mask->limited_range) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "A mask must be full-range grey, with one byte for each pixel");
    return false;
  }

  const MotionChannel *grey = &mask->channels[0];
  if (find_bounds (painter, x, y, (float) x + mask->width,
          (float) y + mask->height, &bounds))
    motion_shapes_add_mask (&painter->shapes, &painter->target, bounds,
        grey->data + (bounds.top - y) * grey->stride + (bounds.left - x),
        grey->stride, pack_color (color));
  return true;
}

bool
motion_painter_draw_field (MotionPainter *painter, const MotionField *field,
    float scale, MotionColor still, float opacity, GError **error)
{
  g_return_val_if_fail (painter && painter->has_begun && field, false);

  const MotionFieldLayout *layout = motion_field_get_layout (field);
  const MotionImage *image = &painter->target.image;

  if (layout->frame_width != image->width ||
      layout->frame_height != image->height) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The field of a %dx%d frame cannot be drawn on a %dx%d picture",
        layout->frame_width, layout->frame_height, image->width, image->height);
    return false;
  }
  if (!(scale > 0)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The scale of a drawn field must be above 0, not %g", scale);
    return false;
  }

  motion_shapes_flush (&painter->shapes, &painter->target);
  return motion_wash_draw (&painter->wash, &painter->target, field, scale,
      clamp_color (still), motion_clamp (opacity, 0, 1), error);
}
