/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/camera_motion.h>
#include <motion/field.h>
#include <motion/mask.h>

G_BEGIN_DECLS

/* Everything known about one frame. It borrows what it points to. */
typedef struct {
  uint64_t frame; /* Counts from 0. */
  double pts; /* Seconds, or NaN. */
  int width;
  int height;

  /* A kind that was looked for is present even if nothing was found. */
  bool has_points;
  bool has_boxes;
  bool has_poses;
  const MotionPoint *points;
  size_t n_points;
  const MotionBox *boxes;
  size_t n_boxes;
  const MotionPose *poses;
  size_t n_poses;
  const MotionCamera *camera; /* Or NULL. */
  const MotionField *flow; /* Or NULL. */

  /* Seconds, each valid if its flag is set. A span is the time that the points'
   * dx and dy, or the flow, cover; it is 0 on a repeated picture. Since: 1.1 */
  double time; /* From the start of the video. */
  double points_span;
  double flow_span;
  bool has_time;
  bool has_points_span;
  bool has_flow_span;
  bool has_camera_motion_span;
  bool reserved_flags[4];

  const MotionCameraMotion *camera_motion; /* Or NULL. Since: 1.1 */
  double camera_motion_span; /* As the spans above. Since: 1.1 */
  const MotionMask *mask; /* Or NULL. Since: 1.1 */
  uint64_t reserved[1];
} MotionRecord;

/* docs/formats.md describes each. */
typedef enum {
  MOTION_FORMAT_JSON,
  MOTION_FORMAT_CSV,
  MOTION_FORMAT_MOT,
  MOTION_FORMAT_TUM,
  MOTION_FORMAT_FLO,
  MOTION_FORMAT_PGM, /* Since: 1.1 */
} MotionFormat;

/* The "version" of the JSON lines written. */
#define MOTION_JSON_VERSION 1

/* These append to `out`, and may append nothing. The header goes once, before
 * the first record. Numbers ignore the locale. Thread safe. */
MOTION_API void motion_format_write_header (MotionFormat format, GString *out);
MOTION_API void motion_format_write_record (
    MotionFormat format, const MotionRecord *record, GString *out);

/* Writes `flow` as MOTION_FORMAT_FLO does, but into the caller's `size` bytes,
 * since a GString aborts if it cannot grow. Returns the size of the file, and
 * writes nothing if that is more. `data` is aligned for floats. Thread safe.
 * Since: 1.1 */
MOTION_API size_t motion_format_write_flo (
    const MotionField *flow, void *data, size_t size);

/* The same for a mask and MOTION_FORMAT_PGM, at any alignment. Since: 1.1 */
MOTION_API size_t motion_format_write_pgm (
    const MotionMask *mask, void *data, size_t size);

G_END_DECLS
