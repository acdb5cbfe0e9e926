/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/read.h"

#include "io/text/text.h"
#include "linalg/matrix.h"

#include <errno.h>
#include <math.h>
#include <string.h>

/* Pixels. The filters take nothing further out as a measurement. */
#define LARGEST_COORDINATE 1e7f

void
motion_read_fail (MotionReader *reader, const char *format, ...)
{
  va_list arguments;

  if (reader->error)
    return;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  motion_file_error (&reader->error, MOTION_ERROR_FORMAT, reader->name,
      reader->line, "%s", message);
}

void
motion_read_warn (MotionReader *reader, const char *format, ...)
{
  if (!g_hash_table_add (reader->warned, (char *) format))
    return;

  g_autofree char *name = g_filename_display_name (reader->name);
  GPtrArray *warnings = reader->recording->warnings;
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  /* A quoted value may have been cut inside a character. */
  g_autofree char *valid = g_utf8_make_valid (message, -1);

  g_ptr_array_insert (warnings, (int) warnings->len - 1,
      g_strdup_printf ("%s: %s", name, valid));
}

static void
check_position (MotionReader *reader, float x, float y)
{
  if (fmaxf (fabsf (x), fabsf (y)) > LARGEST_COORDINATE)
    motion_read_fail (reader, "%g is beyond the limit of %.0f pixels",
        fabsf (x) > fabsf (y) ? x : y, LARGEST_COORDINATE);
}

static void
check_box (MotionReader *reader, const MotionBox *box)
{
  if (box->rect.width < 0 || box->rect.height < 0 || box->measured.width < 0 ||
      box->measured.height < 0)
    motion_read_fail (reader, "a box has a negative width or height");
  /* These may be sums of the file's numbers. */
  if (fmaxf (fabsf (box->rect.x), fabsf (box->rect.y)) >
          MOTION_LARGEST_NUMBER ||
      fmaxf (box->rect.width, box->rect.height) > MOTION_LARGEST_NUMBER)
    motion_read_fail (
        reader, "a box is too large: the limit is %g", MOTION_LARGEST_NUMBER);
  if (!box->filtered) {
    check_position (reader, box->rect.x, box->rect.y);
    check_position (reader, box->rect.width, box->rect.height);
  }
}

static void
check_rotation (MotionReader *reader, const double quaternion[4])
{
  double length = sqrt (motion_dot (quaternion, quaternion, 4));

  if (fabs (length - 1) > 0.02)
    motion_read_fail (reader, "a quaternion has length %g, not 1", length);
}

void
motion_read_add (
    MotionReader *reader, MotionKind kind, uint64_t frame, const void *item)
{
  const MotionPoint *point = item;

  if (kind == MOTION_KIND_POINT && !point->filtered)
    check_position (reader, point->x, point->y);
  if (kind == MOTION_KIND_BOX)
    check_box (reader, item);
  if (kind == MOTION_KIND_POSE) {
    const MotionPose *pose = item;

    for (int i = 0; i < 6; i++)
      if (pose->covariance[7 * i] > MOTION_LARGEST_NUMBER)
        motion_read_fail (reader,
            "a pose's sigma is too large: the limit is %g",
            sqrt (MOTION_LARGEST_NUMBER));
    check_rotation (reader, pose->filtered.quaternion);
    if (pose->state == MOTION_STATE_TRACKED)
      check_rotation (reader, pose->measured.quaternion);
  }
  if (!reader->error)
    motion_recording_add (
        reader->recording, kind, frame, reader->line, item, &reader->error);
}

void
motion_read_add_camera_motion (
    MotionReader *reader, uint64_t frame, MotionTimedCameraMotion timed)
{
  double *h = timed.motion.homography;
  g_autoptr (GError) fault = NULL;

  for (int i = 0; i < 9 && h[8] != 0; i++)
    h[i] /= h[8];
  if (!motion_camera_motion_check (&timed.motion, &fault))
    motion_read_fail (reader, "%s", fault->message);
  motion_read_add (reader, MOTION_KIND_CAMERA_MOTION, frame, &timed);
}

void
motion_read_frame (MotionReader *reader, uint64_t frame, int width, int height)
{
  bool has_size = width > 0 && height > 0;

  if (frame == reader->facts.frame && !has_size)
    return;
  reader->facts = (MotionFrameFacts){ frame, NAN, NAN, NAN,
    has_size ? width : 0, has_size ? height : 0 };
  motion_read_add (reader, MOTION_KIND_FRAME, frame, &reader->facts);
}

void
motion_read_box (MotionReader *reader, uint64_t frame, MotionBox box)
{
  reader->recording->kinds |= 1u << MOTION_KIND_BOX;
  motion_read_frame (reader, frame, 0, 0);
  motion_read_add (reader, MOTION_KIND_BOX, frame, &box);
}

void
motion_read_point (MotionReader *reader, uint64_t frame, MotionPoint point)
{
  reader->recording->kinds |= 1u << MOTION_KIND_POINT;
  motion_read_frame (reader, frame, 0, 0);
  motion_read_add (reader, MOTION_KIND_POINT, frame, &point);
}

MotionRect
motion_rect_from (const double values[4], MotionBoxForm form)
{
  double x = values[0], y = values[1], width = values[2], height = values[3];

  if (form == MOTION_BOX_CORNERS)
    return (MotionRect){ x, y, width - x, height - y };
  if (form == MOTION_BOX_CENTRE_SIZE)
    return (MotionRect){ x - width / 2, y - height / 2, width, height };
  return (MotionRect){ x, y, width, height };
}

double
motion_read_real (MotionReader *reader, const char *what, const char *number)
{
  double value = g_ascii_strtod (number, NULL);

  if (fabs (value) <= MOTION_LARGEST_NUMBER)
    return value;
  motion_read_fail (reader, "%s is too large: %g; the limit is %g", what, value,
      MOTION_LARGEST_NUMBER);
  return 0;
}

int64_t
motion_read_whole (MotionReader *reader, const char *what, const char *number,
    int64_t least, int64_t most)
{
  char *end;

  errno = 0;
  int64_t value = g_ascii_strtoll (number, &end, 10);
  bool whole = errno == 0;

  /* Programs that hold a table as floats write 7.0 or 7e+00. */
  if (end == number || *end == '.' || *end == 'e' || *end == 'E') {
    double real = g_ascii_strtod (number, &end);

    whole = fabs (real) < 0x1p53 && real == floor (real);
    value = whole ? (int64_t) real : 0;
  }
  if (whole && value >= least && value <= most)
    return value;

  MotionSpan text = { number, end - number };
  motion_read_fail (reader,
      "%s is %.*s, not a whole number from %" G_GINT64_FORMAT
      " to %" G_GINT64_FORMAT,
      what, MOTION_QUOTE (text), (gint64) least, (gint64) most);
  return least;
}

MotionSpan
motion_span_of (const char *text)
{
  return (MotionSpan){ text, strlen (text) };
}

bool
motion_span_is (MotionSpan span, const char *word)
{
  return span.length == strlen (word) &&
      g_ascii_strncasecmp (span.start, word, span.length) == 0;
}

int
motion_read_choice (MotionReader *reader, const char *what, MotionSpan word,
    const char *const *choices)
{
  for (int i = 0; choices[i]; i++)
    if (motion_span_is (word, choices[i]))
      return i;

  g_autofree char *list = g_strjoinv (", ", (char **) choices);
  motion_read_fail (reader, "%s is \"%.*s\", not one of: %s", what,
      MOTION_QUOTE (word), list);
  return 0;
}

MotionState
motion_read_state (MotionReader *reader, MotionSpan word)
{
  const char *const names[] = { motion_state_name (MOTION_STATE_TRACKED),
    motion_state_name (MOTION_STATE_PREDICTED),
    motion_state_name (MOTION_STATE_LOST), NULL };

  return motion_read_choice (reader, "state", word, names);
}

MotionWarpModel
motion_read_warp_model (MotionReader *reader, MotionSpan word)
{
  const char *names[MOTION_WARP_NONE + 2] = { NULL };

  for (MotionWarpModel model = 0; model <= MOTION_WARP_NONE; model++)
    names[model] = motion_warp_model_name (model);
  return motion_read_choice (reader, "model", word, names);
}

MotionPoseKind
motion_read_pose_kind (MotionSpan word)
{
  return motion_span_is (word, motion_pose_kind_name (MOTION_POSE_KIND_BOARD))
      ? MOTION_POSE_KIND_BOARD
      : MOTION_POSE_KIND_MARKER;
}

MotionDictionary
motion_read_dictionary (MotionSpan word)
{
  for (MotionDictionary one = MOTION_DICTIONARY_4X4_50;
       motion_dictionary_name (one); one++)
    if (motion_span_is (word, motion_dictionary_name (one)))
      return one;
  return MOTION_DICTIONARY_UNKNOWN;
}

GQuark
motion_read_label (MotionReader *reader, const char *label)
{
  GQuark number =
      GPOINTER_TO_UINT (g_hash_table_lookup (reader->labels, label));

  if (number || !*label)
    return number;

  number = g_hash_table_size (reader->labels) + 1;
  if (number <= MOTION_RECORDING_MAX_LABELS &&
      strlen (label) <= MOTION_RECORDING_MAX_LABEL_BYTES)
    g_hash_table_insert (
        reader->labels, g_strdup (label), GUINT_TO_POINTER (number));
  else if (!reader->error)
    motion_file_error (&reader->error, MOTION_ERROR_LIMIT, reader->name,
        reader->line,
        "a file may have %d different labels of up to %d bytes each",
        MOTION_RECORDING_MAX_LABELS, MOTION_RECORDING_MAX_LABEL_BYTES);
  return number;
}
