/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the readers of camera files share. */

#pragma once

#include "camera/files/keys.h"
#include "io/text/text.h"

typedef struct {
  const MotionDocument *document;
  MotionLensChoice lens; /* The caller's or, failing that, the file's. */
  GString *warning;
  GArray *modes; /* The result: a MotionCamera for each size of picture. */

  const MotionNode *section; /* The mapping that describes the camera. */
  MotionCamera camera;
} MotionReading;

/* `find` gives the node where a kind of file describes its first camera, or
 * NULL if the file is of another kind. `read` then adds at least one mode, with
 * `section` starting as that node's parent. */
typedef struct {
  const MotionNode *(*find) (const MotionDocument *document);
  bool (*read) (MotionReading *reading, const MotionNode *node, GError **error);
} MotionCameraReader;

extern const MotionCameraReader motion_camodocal_reader;
extern const MotionCameraReader motion_colmap_reader;
extern const MotionCameraReader motion_keyed_reader;
extern const MotionCameraReader motion_matlab_reader;
extern const MotionCameraReader motion_realsense_reader;
extern const MotionCameraReader motion_realsense_table_reader;
extern const MotionCameraReader motion_zed_reader;

#define MOTION_SEVERAL_CAMERAS \
  "there are several cameras, and the first is used"

#define MOTION_REFUSE(reading, node, error, ...)                            \
  motion_file_error (error, MOTION_ERROR_FORMAT, (reading)->document->name, \
      (node)->line, __VA_ARGS__)

/* Fails, naming a lens model that is not supported. */
bool motion_reading_refuse_model (const MotionReading *reading,
    const MotionNode *node, const char *name, GError **error);

void motion_reading_warn (MotionReading *reading, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Leaves `value` alone if `node` is NULL. */
bool motion_reading_number (const MotionReading *reading,
    const MotionNode *node, double *value, GError **error);

/* Each fills in its part from `section` and what is around it, or from the node
 * that it is given. */
bool motion_reading_lens (MotionReading *reading, GError **error);
bool motion_reading_named_intrinsics (
    MotionReading *reading, const MotionNode *fx, GError **error);
bool motion_reading_distortion (MotionReading *reading, GError **error);
bool motion_reading_named_distortion (
    MotionReading *reading, const MotionNode *parent, GError **error);
bool motion_reading_size (MotionReading *reading, GError **error);
bool motion_reading_set_size (
    MotionReading *reading, double width, double height, GError **error);

/* Checks `camera`, moves it to `modes`, and leaves it zeroed. `first_pixel` is
 * the position that the file gives the centre of the first pixel. */
bool motion_reading_add_mode (
    MotionReading *reading, double first_pixel, GError **error);

/* All of motion_keyed_reader's work but that last step. */
bool motion_reading_keyed (
    MotionReading *reading, const MotionNode *node, GError **error);
