/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Whatever the reader accepts must be fit to write, and to read again. */

#include <motion/recording.h>

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (MotionRecording) recording =
      motion_recording_parse (data, size, "input", &error);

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
