/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Draws lines, rectangles, masks and flow fields into a picture's own planes,
 * in any layout. Each goes over what was drawn before it.
 *
 *   if (motion_painter_begin (painter, &image, &params, &error)) {
 *     motion_painter_draw_line (painter, from, to, 2, color);
 *     motion_painter_finish (painter);
 *   }
 *
 * Whatever lies outside the picture is cut off, and a shape with a coordinate
 * that is not finite is left out. Memory does not grow with the number of
 * shapes.
 *
 * Since: 1.1 */

#pragma once

#include <motion/field.h>
#include <motion/image.h>

G_BEGIN_DECLS

/* Each from 0 to 1, and not premultiplied.
 * Since: 1.1 */
typedef struct {
  float red;
  float green;
  float blue;
  float alpha; /* 0 is transparent. */
} MotionColor;

/* Since: 1.1 */
typedef struct {
  float kr; /* The share of red in a YUV or grey picture's luma: by default */
  float kb; /* that of ITU-R BT.601. And the share of blue. */
  int threads;
  uint32_t reserved[5];
} MotionPainterParams;

/* Since: 1.1 */
typedef struct MotionPainter MotionPainter;

/* Since: 1.1 */
MOTION_API MotionPainterParams motion_painter_params_default (void);

/* Since: 1.1 */
MOTION_API MotionPainter *motion_painter_new (void);

/* Since: 1.1 */
MOTION_API void motion_painter_free (MotionPainter *painter);

/* Lets go of an unfinished picture, which keeps any part already written.
 * Since: 1.1 */
MOTION_API void motion_painter_reset (MotionPainter *painter);

/* Resets the painter and starts on `image`, whose chroma may be subsampled by
 * two at most. Unlike any other function this keeps the view, and writes
 * through it: whole rows of its planes are the painter's until it is finished,
 * reset or freed. `params` may be NULL for the defaults.
 * Since: 1.1 */
MOTION_API bool motion_painter_begin (MotionPainter *painter,
    const MotionImage *image, const MotionPainterParams *params,
    GError **error);

/* Completes the picture, and lets go of it.
 * Since: 1.1 */
MOTION_API void motion_painter_finish (MotionPainter *painter);

/* An anti-aliased line with round ends between two points, `width` pixels wide;
 * a dot if they are the same.
 * Since: 1.1 */
MOTION_API void motion_painter_draw_line (MotionPainter *painter,
    MotionVec2 from, MotionVec2 to, float width, MotionColor color);

/* Fills the pixels whose centres are in `rect`.
 * Since: 1.1 */
MOTION_API void motion_painter_draw_rect (
    MotionPainter *painter, MotionRect rect, MotionColor color);

/* Paints through a mask, such as text, whose top-left pixel goes to (x, y).
 * Fails unless the mask is like one from motion_image_gray8: 255 lets all of
 * the colour through.
 * Since: 1.1 */
MOTION_API bool motion_painter_draw_mask (MotionPainter *painter,
    const MotionImage *mask, int x, int y, MotionColor color, GError **error);

/* Shows direction as a hue of the Middlebury wheel. A pixel goes from the
 * colour `still` at rest to its hue, with the alpha `opacity`, at a speed of
 * `scale` pixels. Fails unless the field's frame has the picture's size and
 * `scale` is above 0. Since: 1.1 */
MOTION_API bool motion_painter_draw_field (MotionPainter *painter,
    const MotionField *field, float scale, MotionColor still, float opacity,
    GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionPainter, motion_painter_free)

G_END_DECLS
