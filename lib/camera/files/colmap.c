/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* COLMAP's cameras.txt: on each line an id, a model, a width, a height and the
 * model's numbers. As YAML, that is one plain text. The first pixel's centre is
 * at (0.5, 0.5). */

#include "camera/files/reading.h"

#define MAX_NUMBERS 14

typedef struct {
  const char *name;
  int n_focal;
  int n_distortion; /* The first so many, in OpenCV's order. */
  MotionLensChoice lens;
} Model;

static const Model models[] = {
  { "SIMPLE_PINHOLE", 1, 0, MOTION_LENS_CHOICE_PINHOLE },
  { "PINHOLE", 2, 0, MOTION_LENS_CHOICE_PINHOLE },
  { "SIMPLE_RADIAL", 1, 1, MOTION_LENS_CHOICE_PINHOLE },
  { "RADIAL", 1, 2, MOTION_LENS_CHOICE_PINHOLE },
  { "OPENCV", 2, 4, MOTION_LENS_CHOICE_PINHOLE },
  { "FULL_OPENCV", 2, 8, MOTION_LENS_CHOICE_PINHOLE },
  { "SIMPLE_RADIAL_FISHEYE", 1, 1, MOTION_LENS_CHOICE_FISHEYE },
  { "RADIAL_FISHEYE", 1, 2, MOTION_LENS_CHOICE_FISHEYE },
  { "OPENCV_FISHEYE", 2, 4, MOTION_LENS_CHOICE_FISHEYE },
};

#define SPACES " \t\n"

/* After the id and the spaces that start a camera's line, or NULL. */
static const char *
find_model (const char *line)
{
  size_t digits = strspn (line, G_CSET_DIGITS);
  const char *name = line + digits + strspn (line + digits, SPACES);

  return digits > 0 && name > line + digits && g_ascii_isupper (*name) ? name
                                                                       : NULL;
}

static const MotionNode *
find_camera (const MotionDocument *document)
{
  const MotionNode *node = document->root.first;

  return node && !node->key && node->text && find_model (node->text) ? node
                                                                     : NULL;
}

/* Up to the next camera, if there is one. Returns how many, or -1. */
static int
read_numbers (MotionReading *reading, const MotionNode *node, const char *text,
    double numbers[MAX_NUMBERS], GError **error)
{
  const char *end = text;

  while (*end && !find_model (end)) {
    end += strcspn (end, SPACES);
    end += strspn (end, SPACES);
  }
  if (*end)
    motion_reading_warn (reading, MOTION_SEVERAL_CAMERAS);

  g_autofree char *own = g_strndup (text, end - text);
  return motion_document_get_numbers (reading->document,
      &(MotionNode){ "the camera", own, .line = node->line }, numbers,
      MAX_NUMBERS, error);
}

static bool
read_camera (MotionReading *reading, const MotionNode *node, GError **error)
{
  const char *start = find_model (node->text);
  g_autofree char *name = g_strndup (start, strcspn (start, SPACES));
  const Model *model = models;
  double numbers[MAX_NUMBERS];

  while (!g_str_equal (model->name, name)) {
    if (++model == models + G_N_ELEMENTS (models))
      return motion_reading_refuse_model (reading, node, name, error);
  }

  int count =
      read_numbers (reading, node, start + strlen (name), numbers, error);
  int wanted = 4 + model->n_focal + model->n_distortion;
  if (count != wanted)
    return count >= 0 &&
        MOTION_REFUSE (reading, node, error,
            "%s needs %d numbers with the size, not %d", name, wanted, count);

  const double *centre = numbers + 2 + model->n_focal;
  reading->camera = (MotionCamera){ .n_distortion = model->n_distortion,
    .fx = numbers[2],
    .fy = centre[-1],
    .cx = centre[0],
    .cy = centre[1] };
  memcpy (reading->camera.distortion, centre + 2,
      model->n_distortion * sizeof *centre);
  if (reading->lens == MOTION_LENS_CHOICE_AUTO)
    reading->lens = model->lens;
  return motion_reading_set_size (reading, numbers[0], numbers[1], error) &&
      motion_reading_add_mode (reading, 0.5, error);
}

const MotionCameraReader motion_colmap_reader = { find_camera, read_camera };
