/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/formats.h"

static GHashTable *
new_names (void)
{
  return g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
}

/* Takes the bytes. With none, `name` is a folder. */
static MotionRecording *
load (GBytes *bytes, const char *name, GError **error)
{
  g_autoptr (MotionRecording) recording = motion_recording_new ();
  g_autoptr (GHashTable) labels = new_names ();
  g_autoptr (GHashTable) pictures = new_names ();
  g_autoptr (GHashTable) tracks = new_names ();
  g_autoptr (GHashTable) warned = g_hash_table_new (NULL, NULL);
  g_autoptr (GPtrArray) classes = g_ptr_array_new_with_free_func (g_free);
  MotionReader reader = { .name = name,
    .recording = recording,
    .labels = labels,
    .warned = warned,
    .facts.frame = G_MAXUINT64,
    .pictures = pictures,
    .classes = classes,
    .tracks = tracks };

  if (bytes)
    motion_read_content (&reader, bytes);
  else
    motion_read_folder (&reader);
  g_free (reader.video);
  if (!reader.error && reader.format && reader.format->finish)
    reader.format->finish (&reader);
  motion_read_number_pictures (&reader);
  if (!reader.error && motion_recording_sort (recording, &reader.error))
    motion_read_finish (&reader);
  if (!reader.error)
    return g_steal_pointer (&recording);

  if (reader.error->code == MOTION_ERROR_NO_MEMORY &&
      !g_str_has_prefix (reader.error->message, name))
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
    return load (g_bytes_new_static (data, size), name, error);
  motion_file_error (error, MOTION_ERROR_LIMIT, name, 0,
      "this is larger than the limit of %d bytes", MOTION_RECORDING_MAX_BYTES);
  return NULL;
}

MotionRecording *
motion_recording_load (const char *path, GError **error)
{
  g_return_val_if_fail (path, NULL);

  if (g_file_test (path, G_FILE_TEST_IS_DIR))
    return load (NULL, path, error);

  GBytes *bytes = motion_file_read (path, MOTION_RECORDING_MAX_BYTES, error);

  return bytes ? load (bytes, path, error) : NULL;
}
