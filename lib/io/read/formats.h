/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The formats of other programs, each in a file of formats/. */

#pragma once

#include "io/read/source.h"

typedef enum {
  MOTION_SYNTAX_ROWS,
  MOTION_SYNTAX_JSON,
  MOTION_SYNTAX_XML,
} MotionSyntax;

/* Both functions start with the source at its first row, its first record or
 * its root. `recognise` sets no fault, and only rows may be advanced by it. */
struct MotionFileFormat {
  const char *name;
  MotionSyntax syntax;
  bool (*recognise) (MotionSource *source);
  void (*read) (MotionSource *source);
  bool one_picture; /* A file holds `reader->picture`, and a folder a video. */
  void (*finish) (MotionReader *reader); /* After the last file; or NULL. */
};

extern const MotionFileFormat motion_coco_format, motion_cvat_format,
    motion_deeplabcut_format, motion_detrac_format, motion_json_rows_format,
    motion_kitti_object_format, motion_kitti_tracking_format,
    motion_label_studio_format, motion_labelme_format, motion_scalabel_format,
    motion_sleap_format, motion_vatic_format, motion_visdrone_picture_format,
    motion_visdrone_video_format, motion_voc_format, motion_yolo_format;

/* motionenc's JSON lines. */
void motion_read_json (MotionSource *source);

/* Reads a file's content in the format that it shows, and takes the bytes. In a
 * folder, it is false with no fault if that is not one picture's labels. */
bool motion_read_content (MotionReader *reader, GBytes *bytes);

/* Reads the folder that `reader->name` is. */
void motion_read_folder (MotionReader *reader);
