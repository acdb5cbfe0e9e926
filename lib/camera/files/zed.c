/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The factory's SN<serial>.conf of a ZED: a section for each eye in each mode.
 * The left eye is the one that its SDK gives poses for. */

#include "camera/files/reading.h"

static const struct {
  const char *section;
  int width;
  int height;
} modes[] = {
  { "LEFT_CAM_HD", 1280, 720 },
  { "LEFT_CAM_FHD", 1920, 1080 },
  { "LEFT_CAM_FHD1200", 1920, 1200 },
  { "LEFT_CAM_2K", 2208, 1242 },
  { "LEFT_CAM_4K", 3840, 2160 },
  { "LEFT_CAM_SVGA", 960, 600 },
  { "LEFT_CAM_VGA", 672, 376 },
};

static const MotionNode *
find_camera (const MotionDocument *document)
{
  const MotionNode *node = NULL;

  for (size_t i = 0; !node && i < G_N_ELEMENTS (modes); i++)
    node = motion_node_get_child (&document->root, modes[i].section);
  return node;
}

static bool
read_camera (MotionReading *reading, const MotionNode *node, GError **error)
{
  /* Newer cameras have a finer model here, which serves every mode. */
  const MotionNode *shared = motion_node_get_child (node->parent, "LEFT_DISTO");

  for (size_t i = 0; i < G_N_ELEMENTS (modes); i++) {
    const MotionNode *section =
        motion_node_get_child (node->parent, modes[i].section);
    const MotionNode *fx = motion_node_get_child (section, "fx");

    if (!section)
      continue;
    if (!fx)
      return MOTION_REFUSE (
          reading, section, error, "%s has no fx", section->key);
    reading->section = section;
    if (!motion_reading_named_intrinsics (reading, fx, error) ||
        !motion_reading_named_distortion (
            reading, shared ? shared : section, error) ||
        !motion_reading_set_size (
            reading, modes[i].width, modes[i].height, error) ||
        !motion_reading_add_mode (reading, 0, error))
      return false;
  }
  return true;
}

const MotionCameraReader motion_zed_reader = { find_camera, read_camera };
