/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Takes the shake out of video, in one pass.
 *
 * Push each frame in, and pop one steady picture for each, oldest first. That
 * uses every frame pushed so far, so popping N frames late looks N frames
 * ahead. The caller keeps the pixels in between. A failed push adds no frame,
 * and a failed pop removes none.
 *
 * Since: 1.1 */

#pragma once

#include <motion/image.h>
#include <motion/record.h>

G_BEGIN_DECLS

/* Since: 1.1 */
#define MOTION_STABILIZER_MAX_ZOOM 2.0f

/* Since: 1.1 */
typedef enum {
  MOTION_STABILIZER_SMOOTH, /* Follows what the camera was meant to do. */
  MOTION_STABILIZER_LOCK, /* Holds one view for as long as it is in reach. */
} MotionStabilizerMode;

/* Since: 1.1 */
typedef struct {
  MotionStabilizerMode mode;
  float zoom; /* From 1. What it crops is the room for the correction. */
  float pixel_aspect; /* A pixel's width over its height: 0.1 to 10. */
  bool cosited_x; /* Subsampled chroma lies on its first pixel, not amid its */
  bool cosited_y; /* pixels. */
  int threads;
  const MotionRect *exclude; /* Parts of the picture not to measure, or NULL. */
  size_t n_exclude;
  uint32_t reserved[8];
} MotionStabilizerParams;

/* Since: 1.1 */
typedef struct MotionStabilizer MotionStabilizer;

/* Since: 1.1 */
MOTION_API MotionStabilizerParams motion_stabilizer_params_default (void);

/* Since: 1.1 */
MOTION_API MotionStabilizer *motion_stabilizer_new (GError **error);

/* Since: 1.1 */
MOTION_API void motion_stabilizer_free (MotionStabilizer *stabilizer);

/* Forgets every frame, popped or not. Since: 1.1 */
MOTION_API void motion_stabilizer_reset (MotionStabilizer *stabilizer);

/* Takes a frame `dt` seconds after the previous picture; 0 marks a repeat of
 * it. A scene cut or a change of size starts afresh.
 *
 * `known` may be NULL, and counts only if it is of the image's size. Its camera
 * motion is used in place of a measurement, unless it spans another time than
 * `dt`; its points and flow guide one.
 * `params` may be NULL for the defaults, and may differ from call to call.
 * Since: 1.1 */
MOTION_API bool motion_stabilizer_push (MotionStabilizer *stabilizer,
    const MotionImage *image, const MotionRecord *known, double dt,
    const MotionStabilizerParams *params, GError **error);

/* Writes the oldest frame's steady picture to the pixels of `target`. `source`
 * is that frame again. The two have one size and format, and do not overlap.
 * Since: 1.1 */
MOTION_API bool motion_stabilizer_pop (MotionStabilizer *stabilizer,
    const MotionImage *source, const MotionImage *target,
    const MotionStabilizerParams *params, GError **error);

/* Takes a point of the frame last popped, with its motion, to the steady
 * picture. False if it then lies outside.
 * Since: 1.1 */
MOTION_API bool motion_stabilizer_move_point (
    const MotionStabilizer *stabilizer, MotionPoint *point);

/* The same for a box. Since: 1.1 */
MOTION_API bool motion_stabilizer_move_box (
    const MotionStabilizer *stabilizer, MotionBox *box);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionStabilizer, motion_stabilizer_free)

G_END_DECLS
