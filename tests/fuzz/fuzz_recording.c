/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whatever the reader accepts must be fit to write, and to read again. */

#include <glib/gstdio.h>
#include <motion/recording.h>
#include <string.h>

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

/* Form feeds part the input into the files of a folder. */
static MotionRecording *
load_folder (const char *data, size_t size, GError **error)
{
  static const char *const names[] = { "f_1.txt", "f_3.txt", "data.yaml",
    "classes.txt" };
  g_autofree char *top = g_dir_make_tmp (NULL, NULL);
  g_autofree char *folder = g_build_filename (top, "labels", NULL);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);

  g_mkdir (folder, 0700);
  for (size_t i = 0, at = 0; i < G_N_ELEMENTS (names) && at < size; i++) {
    const char *end = memchr (data + at, '\f', size - at);
    size_t length = end ? (size_t) (end - data) - at : size - at;

    g_ptr_array_add (paths, g_build_filename (folder, names[i], NULL));
    g_file_set_contents_full (paths->pdata[i], data + at, (gssize) length,
        G_FILE_SET_CONTENTS_NONE, 0600, NULL);
    at += length + 1;
  }

  MotionRecording *recording = motion_recording_load (folder, error);

  for (guint i = 0; i < paths->len; i++)
    g_remove (paths->pdata[i]);
  g_rmdir (folder);
  g_rmdir (top);
  return recording;
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (MotionRecording) recording = size > 0 && memchr (data, '\f', size)
      ? load_folder ((const char *) data, size, &error)
      : motion_recording_parse (data, size, "input", &error);

  if (!recording) {
    g_assert (error && g_utf8_validate (error->message, -1, NULL));
    return 0;
  }

  g_autoptr (GString) text = g_string_new (NULL);
  uint64_t length = motion_recording_get_length (recording);
  uint64_t frames[] = { 0, 1, 2, length > 0 ? length - 1 : 0 };

  motion_recording_find (recording, 0.04, 1, &frames[2]);
  for (size_t i = 0; i < G_N_ELEMENTS (frames); i++) {
    MotionRecord record = motion_recording_get (recording, frames[i]);

    g_string_truncate (text, 0);
    motion_format_write_record (MOTION_FORMAT_JSON, &record, text);
    g_autoptr (MotionRecording) again =
        motion_recording_parse (text->str, text->len, "output", &error);
    g_assert_no_error (error);
    g_assert (
        motion_recording_get (again, frames[i]).n_boxes == record.n_boxes);
  }
  return 0;
}
