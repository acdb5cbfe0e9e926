/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the readers of results share. The first fault sticks and later ones are
 * ignored, so a reader can take a whole item and check once. */

#pragma once

#include "io/read/recording.h"
#include "io/text/text.h"

/* Frame numbers are at most this, which a double holds exactly. */
#define MOTION_LAST_FRAME 1000000000000

/* Larger numbers would overflow a float on the way through a filter. */
#define MOTION_LARGEST_NUMBER 1e18

typedef enum {
  MOTION_UNITS_UNKNOWN, /* The numbers will tell. */
  MOTION_UNITS_PIXELS,
  MOTION_UNITS_FRACTIONS, /* Of the picture's width and height. */
} MotionUnits;

/* What the name of a video's first picture is known to hold. */
typedef enum {
  MOTION_FIRST_LISTED, /* 0 or 1, and that picture is seldom left out. */
  MOTION_FIRST_UNKNOWN, /* 0 or 1. */
  MOTION_FIRST_ZERO,
} MotionFirstNumber;

typedef struct MotionFileFormat MotionFileFormat;

typedef struct {
  const char *name;
  size_t line; /* Being read. */
  GError *error;
  MotionRecording *recording;
  GHashTable *labels; /* To numbers from 1, which boxes hold until the end. */
  bool percent_scores; /* Confidences above 1 may be percentages. */
  GHashTable *warned; /* The formats of the warnings so far. */
  const MotionFileFormat *format; /* NULL for a table and for JSON lines. */

  MotionUnits units;
  int pixel_origin; /* What has been taken off the boxes' x and y. */
  MotionFrameFacts facts; /* The last that motion_read_frame added. */

  /* For files that know a picture by its name. */
  GHashTable *pictures; /* From their names to the order in which they came. */
  MotionFirstNumber first_number;
  bool in_folder;
  uint64_t picture; /* That of the folder's file. */
  GPtrArray *classes; /* The names of a folder's numbered classes. */

  GHashTable *tracks; /* From their names to their ids. */
  bool has_numbered_tracks;
  char *video; /* Its name, or NULL. */
} MotionReader;

void motion_read_fail (MotionReader *reader, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Each `format` is said once. */
void motion_read_warn (MotionReader *reader, const char *format, ...)
    G_GNUC_PRINTF (2, 3);

/* Adds an item after checking what every format has in common. A point whose id
 * is MOTION_NO_ID gets its place in the frame. */
#define MOTION_NO_ID INT64_MIN
void motion_read_add (
    MotionReader *reader, MotionKind kind, uint64_t frame, const void *item);

/* Scales the homography to end with 1, then checks and adds the item. */
void motion_read_add_camera_motion (
    MotionReader *reader, uint64_t frame, MotionTimedCameraMotion timed);

/* Says that the file covers a frame, of this size or of 0x0. A reader of boxes
 * needs it only to give the size, or for a frame that has none. */
void motion_read_frame (
    MotionReader *reader, uint64_t frame, int width, int height);

/* These add the frame too. A confidence is NaN where there is none. */
void motion_read_box (MotionReader *reader, uint64_t frame, MotionBox box);
void motion_read_point (
    MotionReader *reader, uint64_t frame, MotionPoint point);

/* What four numbers say about a box. */
typedef enum {
  MOTION_BOX_CORNER_SIZE,
  MOTION_BOX_CORNERS,
  MOTION_BOX_CENTRE_SIZE,
} MotionBoxForm;

MotionRect motion_rect_from (const double values[4], MotionBoxForm form);

/* The number that a track's name is, or else its place among such names. */
int32_t motion_read_track (MotionReader *reader, MotionSpan name);

/* Fails if the file has named another video before. */
void motion_read_video (MotionReader *reader, MotionSpan name);

/* Stands for the frame of the picture with this name. One that has no results
 * needs it too, or those after it might take its place. */
uint64_t motion_read_picture (MotionReader *reader, MotionSpan name);

/* Turns those into frames, by the numbers in the names. */
void motion_read_number_pictures (MotionReader *reader);

/* Converts a number in C's notation. `what` names it in an error. */
double motion_read_real (
    MotionReader *reader, const char *what, const char *number);
int64_t motion_read_whole (MotionReader *reader, const char *what,
    const char *number, int64_t least, int64_t most);

/* The index of `word` in a list that ends with NULL, in any letter case. */
int motion_read_choice (MotionReader *reader, const char *what, MotionSpan word,
    const char *const *choices);
MotionState motion_read_state (MotionReader *reader, MotionSpan word);
MotionWarpModel motion_read_warp_model (MotionReader *reader, MotionSpan word);

/* Release 1.0 skipped these two, and a later one may have more names, so any
 * other word is a marker of an unknown dictionary. */
MotionPoseKind motion_read_pose_kind (MotionSpan word);
MotionDictionary motion_read_dictionary (MotionSpan word);

GQuark motion_read_label (MotionReader *reader, const char *label);

MotionSpan motion_span_of (const char *text);
bool motion_span_is (MotionSpan span, const char *word);

/* Settles what only the whole file shows: ids, confidences, units, labels. */
void motion_read_finish (MotionReader *reader);
