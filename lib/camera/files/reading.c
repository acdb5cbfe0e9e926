/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/files/reading.h"

#include "camera/camera.h"

#include <math.h>

#define MAX_SIDE 1000000

void
motion_reading_warn (MotionReading *reading, const char *format, ...)
{
  va_list arguments;

  if (reading->warning->len > 0)
    g_string_append (reading->warning, "; ");
  else
    g_string_printf (reading->warning, "%s: ", reading->document->name);
  va_start (arguments, format);
  g_string_append_vprintf (reading->warning, format, arguments);
  va_end (arguments);
}

bool
motion_reading_number (const MotionReading *reading, const MotionNode *node,
    double *value, GError **error)
{
  int count = node
      ? motion_document_get_numbers (reading->document, node, value, 1, error)
      : 1;

  return count == 1 ||
      (count == 0 &&
          MOTION_REFUSE (reading, node, error, "%s is empty", node->key));
}

bool
motion_reading_named_intrinsics (
    MotionReading *reading, const MotionNode *fx, GError **error)
{
  const MotionNode *fy =
      motion_node_find (fx->parent, " fy focallengthy fly fv ");
  const MotionNode *cx = motion_node_find (fx->parent, " cx ppx cu u0 px ");
  const MotionNode *cy = motion_node_find (fx->parent, " cy ppy cv v0 py ");
  MotionCamera *camera = &reading->camera;

  if (!fy || !cx || !cy)
    return MOTION_REFUSE (reading, fx, error, "there is %s, but no %s", fx->key,
        !fy       ? "fy"
            : !cx ? "cx"
                  : "cy");
  return motion_reading_number (reading, fx, &camera->fx, error) &&
      motion_reading_number (reading, fy, &camera->fy, error) &&
      motion_reading_number (reading, cx, &camera->cx, error) &&
      motion_reading_number (reading, cy, &camera->cy, error);
}

static double
off_centre (const MotionCamera *camera, double width, double height)
{
  return hypot (camera->cx / width - 0.5, camera->cy / height - 0.5);
}

bool
motion_reading_set_size (
    MotionReading *reading, double width, double height, GError **error)
{
  if (!(fmin (width, height) >= 1 && fmax (width, height) <= MAX_SIDE) ||
      width != floor (width) || height != floor (height))
    return MOTION_REFUSE (reading, reading->section, error,
        "%gx%g is not a picture's size: each side is a whole number from 1 to "
        "%d",
        width, height, MAX_SIDE);
  reading->camera.width = (int) width;
  reading->camera.height = (int) height;
  return true;
}

bool
motion_reading_size (MotionReading *reading, GError **error)
{
  const MotionNode *pair =
      motion_node_find_around (reading->section, motion_size_keys);
  const MotionNode *parent =
      pair && motion_node_is_record (pair) ? pair : reading->section;
  const MotionNode *width = motion_node_find_around (parent, motion_width_keys);
  const MotionNode *height =
      motion_node_find_around (parent, motion_height_keys);
  MotionCamera *camera = &reading->camera;
  double size[3] = { 0 };

  /* stella_vslam's names, which elsewhere are those of a matrix. */
  if (!width && !height &&
      motion_node_find (parent, motion_focal_length_keys)) {
    width = motion_node_find (parent, " cols ");
    height = motion_node_find (parent, " rows ");
  }

  /* Basalt lists the sizes of all its cameras. */
  if (pair && pair->first && pair->first->first && pair->first->first->next &&
      !motion_node_is_record (pair))
    pair = pair->first;

  if (width && height) {
    if (!motion_reading_number (reading, width, &size[0], error) ||
        !motion_reading_number (reading, height, &size[1], error))
      return false;
  } else if (pair && motion_node_is_list (pair)) {
    /* NumPy's shape has the height first, and maybe the channels last. */
    if (motion_document_get_numbers (reading->document, pair, size, 3, error) <
        0)
      return false;
    if (off_centre (camera, size[1], size[0]) <
        off_centre (camera, size[0], size[1])) {
      size[2] = size[0];
      size[0] = size[1];
      size[1] = size[2];
    }
  }
  return (size[0] == 0 && size[1] == 0) ||
      motion_reading_set_size (reading, size[0], size[1], error);
}

static bool
settle_model (MotionReading *reading, GError **error)
{
  MotionCamera *camera = &reading->camera;

  if (reading->lens != MOTION_LENS_CHOICE_FISHEYE) {
    camera->n_distortion = MAX (camera->n_distortion, 4);
    return true;
  }

  for (int i = 4; i < camera->n_distortion; i++) {
    if (camera->distortion[i] != 0)
      return MOTION_REFUSE (reading, reading->section, error,
          "a fisheye lens has 4 distortion coefficients, not %d",
          camera->n_distortion);
  }
  camera->model = MOTION_LENS_FISHEYE;
  camera->n_distortion = 4;
  return true;
}

bool
motion_reading_add_mode (
    MotionReading *reading, double first_pixel, GError **error)
{
  g_autoptr (GError) fault = NULL;

  reading->camera.cx -= first_pixel;
  reading->camera.cy -= first_pixel;
  if (!settle_model (reading, error))
    return false;
  if (!motion_camera_check (&reading->camera, &fault))
    return MOTION_REFUSE (
        reading, reading->section, error, "%s", fault->message);
  g_array_append_val (reading->modes, reading->camera);
  reading->camera = (MotionCamera){ 0 };
  return true;
}
