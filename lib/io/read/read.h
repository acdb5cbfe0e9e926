/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the readers of results share. The first fault sticks and later ones are
 * ignored, so a reader can take a whole item and check once. */

#pragma once

#include "io/read/recording.h"
#include "io/text/text.h"

/* Frame numbers are at most this, which a double holds exactly. */
#define MOTION_LAST_FRAME 1000000000000

typedef struct {
  const char *name;
  size_t line; /* Being read. */
  GError *error;
  MotionRecording *recording;
  GHashTable *labels; /* To numbers from 1, which boxes hold until the end. */
  bool percent_scores; /* Confidences above 1 may be percentages. */
} MotionReader;

void motion_read_fail (MotionReader *reader, const char *format, ...)
    G_GNUC_PRINTF (2, 3);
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
GQuark motion_read_label (MotionReader *reader, const char *label);

bool motion_span_is (MotionSpan span, const char *word);

void motion_read_json (MotionReader *reader, const char *text);
void motion_read_table (MotionReader *reader, const char *text);

/* Settles what only the whole file shows: ids, confidences and labels. */
void motion_read_finish (MotionReader *reader);
