/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a calibration file to a camera, by the first reader that knows it. */

#include "camera/files/reading.h"

static const MotionCameraReader *const readers[] = {
  &motion_colmap_reader,
  &motion_zed_reader,
  &motion_realsense_table_reader,
  &motion_camodocal_reader,
  &motion_realsense_reader,
  &motion_matlab_reader,
  &motion_keyed_reader,
};

static bool
read_document (MotionReading *reading, GError **error)
{
  const MotionDocument *document = reading->document;
  const MotionNode *only = document->root.first;

  for (size_t i = 0; i < G_N_ELEMENTS (readers); i++) {
    const MotionNode *node = readers[i]->find (document);

    if (node) {
      reading->section = node->parent;
      return readers[i]->read (reading, node, error);
    }
  }

  /* A dictionary saved whole hides its keys. */
  if (only && only->fault)
    return MOTION_REFUSE (reading, only, error, "no camera matrix: %s %s",
        only->key ? only->key : "the content", only->fault);
  return MOTION_REFUSE (reading, &document->root, error,
      "no camera matrix: expected camera_matrix, K, mtx, intrinsics, or fx, "
      "fy, cx and cy");
}

static GArray *
parse_modes (const void *data, size_t size, const char *name,
    MotionLensChoice lens, bool first_only, char **warning, GError **error)
{
  g_auto (MotionDocument) document = { 0 };
  g_autoptr (GString) assumed = g_string_new (NULL);
  g_autoptr (GArray) modes = g_array_new (FALSE, FALSE, sizeof (MotionCamera));
  MotionReading reading = { &document, lens, assumed, modes };
  bool good =
      motion_document_parse (&document, data ? data : "", size, name, error) &&
      read_document (&reading, error);

  if (good && first_only && modes->len > 1)
    motion_reading_warn (&reading,
        "there are several sizes of picture, and %dx%d is used",
        g_array_index (modes, MotionCamera, 0).width,
        g_array_index (modes, MotionCamera, 0).height);
  if (warning)
    *warning = good && assumed->len > 0 ? g_strdup (assumed->str) : NULL;
  return good ? g_steal_pointer (&modes) : NULL;
}

static GArray *
load_modes (const char *path, MotionLensChoice lens, bool first_only,
    char **warning, GError **error)
{
  g_autoptr (GBytes) bytes =
      motion_file_read (path, MOTION_CALIBRATION_MAX_SIZE, error);
  g_autofree char *name = g_filename_display_name (path);

  if (warning)
    *warning = NULL;
  return bytes
      ? parse_modes (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes),
            name, lens, first_only, warning, error)
      : NULL;
}

/* Takes `modes`, which may be NULL. */
static bool
keep_first (MotionCamera *camera, GArray *modes)
{
  if (!modes)
    return false;
  *camera = g_array_index (modes, MotionCamera, 0);
  g_array_unref (modes);
  return true;
}

bool
motion_camera_parse (MotionCamera *camera, const void *data, size_t size,
    const char *name, MotionLensChoice lens, char **warning, GError **error)
{
  g_return_val_if_fail (camera && (data || size == 0) && name, false);
  g_return_val_if_fail (lens <= MOTION_LENS_CHOICE_FISHEYE, false);

  return keep_first (
      camera, parse_modes (data, size, name, lens, true, warning, error));
}

bool
motion_camera_load (MotionCamera *camera, const char *path,
    MotionLensChoice lens, char **warning, GError **error)
{
  g_return_val_if_fail (camera && path, false);
  g_return_val_if_fail (lens <= MOTION_LENS_CHOICE_FISHEYE, false);

  return keep_first (camera, load_modes (path, lens, true, warning, error));
}

GArray *
motion_camera_load_modes (
    const char *path, MotionLensChoice lens, char **warning, GError **error)
{
  g_return_val_if_fail (path && lens <= MOTION_LENS_CHOICE_FISHEYE, NULL);

  return load_modes (path, lens, false, warning, error);
}
