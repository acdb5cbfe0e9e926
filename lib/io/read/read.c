/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/read.h"

#include "io/text/text.h"
#include "linalg/matrix.h"

#include <errno.h>
#include <math.h>
#include <string.h>

/* Larger numbers would overflow a float on the way through a filter. */
#define LARGEST_NUMBER 1e18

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
  g_autofree char *name = g_filename_display_name (reader->name);
  GPtrArray *warnings = reader->recording->warnings;
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_ptr_array_insert (warnings, (int) warnings->len - 1,
      g_strdup_printf ("%s: %s", name, message));
}

static void
check_box (MotionReader *reader, const MotionBox *box)
{
  if (box->rect.width < 0 || box->rect.height < 0 || box->measured.width < 0 ||
      box->measured.height < 0)
    motion_read_fail (reader, "a box has a negative width or height");
  /* These may be sums of the file's numbers. */
  if (fmaxf (fabsf (box->rect.x), fabsf (box->rect.y)) > LARGEST_NUMBER ||
      fmaxf (box->rect.width, box->rect.height) > LARGEST_NUMBER)
    motion_read_fail (reader, "a box is too large");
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
  if (kind == MOTION_KIND_BOX)
    check_box (reader, item);
  if (kind == MOTION_KIND_POSE) {
    const MotionPose *pose = item;

    for (int i = 0; i < 6; i++)
      if (pose->covariance[7 * i] > LARGEST_NUMBER)
        motion_read_fail (reader, "a pose's sigma is too large");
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

double
motion_read_real (MotionReader *reader, const char *what, const char *number)
{
  double value = g_ascii_strtod (number, NULL);

  if (fabs (value) <= LARGEST_NUMBER)
    return value;
  motion_read_fail (reader, "%s is too large: %g", what, value);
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
  if (*end == '.' || *end == 'e' || *end == 'E') {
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

/* A title may be in brackets too, but then no brace follows. */
static bool
is_json (const char *text)
{
  text += strspn (text, " \t\n");
  if (*text == '[')
    text += 1 + strspn (text + 1, " \t\n");
  return *text == '{';
}

static void
read_text (MotionReader *reader, const char *text, bool guessed)
{
  if (is_json (text))
    motion_read_json (reader, text);
  else
    motion_read_table (reader, text);

  GHashTableIter labels;
  gpointer label;

  g_hash_table_iter_init (&labels, reader->labels);
  while (guessed && g_hash_table_iter_next (&labels, &label, NULL)) {
    if (!g_str_is_ascii (label)) {
      motion_read_warn (reader,
          "the text is not UTF-8, so labels such as \"%s\" were read as "
          "Windows-1252; save it as UTF-8 if they are wrong",
          (char *) label);
      break;
    }
  }
}

/* Takes the bytes, and lets each copy of the content go as soon as it can. */
static MotionRecording *
read_bytes (GBytes *bytes, const char *name, GError **error)
{
  bool guessed = false;
  char *text = motion_text_decode (g_bytes_get_data (bytes, NULL),
      g_bytes_get_size (bytes), name, &guessed, error);

  g_bytes_unref (bytes);
  if (!text)
    return NULL;

  g_autoptr (MotionRecording) recording = motion_recording_new ();
  g_autoptr (GHashTable) labels =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  MotionReader reader = { name, 1, NULL, recording, labels };

  read_text (&reader, text, guessed);
  g_free (text);
  if (!reader.error && motion_recording_sort (recording, &reader.error))
    motion_read_finish (&reader);
  if (!reader.error)
    return g_steal_pointer (&recording);

  if (reader.error->code == MOTION_ERROR_NO_MEMORY)
    g_prefix_error (&reader.error, "%s: ", name);
  g_propagate_error (error, reader.error);
  return NULL;
}

MotionRecording *
motion_recording_parse (
    const void *data, size_t size, const char *name, GError **error)
{
  g_return_val_if_fail ((data || size == 0) && name, NULL);

  if (size <= MOTION_RECORDING_MAX_BYTES)
    return read_bytes (g_bytes_new_static (data, size), name, error);
  motion_file_error (error, MOTION_ERROR_LIMIT, name, 0,
      "this is larger than the limit of %d bytes", MOTION_RECORDING_MAX_BYTES);
  return NULL;
}

MotionRecording *
motion_recording_load (const char *path, GError **error)
{
  g_return_val_if_fail (path, NULL);

  GBytes *bytes = motion_file_read (path, MOTION_RECORDING_MAX_BYTES, error);

  return bytes ? read_bytes (bytes, path, error) : NULL;
}
