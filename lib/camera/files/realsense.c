/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* librealsense's rs2_intrinsics, and the table that its Viewer saves. */

#include "camera/files/reading.h"

#define TABLE_ROWS 16

/* rs2_distortion */
enum {
  NONE,
  MODIFIED,
  INVERSE,
  F_THETA,
  BROWN,
  KANNALA_BRANDT,
  N_MODELS
};

/* By its number or its name, in the spelling of C, Python or the tools. */
static int
identify (const MotionNode *model)
{
  static const char *const names[N_MODELS] = {
    " 0 none distortionnone rs2distortionnone ",
    " 1 modifiedbrownconrady distortionmodifiedbrownconrady "
    "rs2distortionmodifiedbrownconrady ",
    " 2 inversebrownconrady distortioninversebrownconrady "
    "rs2distortioninversebrownconrady ",
    " 3 ftheta distortionftheta rs2distortionftheta ",
    " 4 brownconrady distortionbrownconrady rs2distortionbrownconrady ",
    " 5 kannalabrandt4 distortionkannalabrandt4 rs2distortionkannalabrandt4 ",
  };
  int number = 0;

  while (number < N_MODELS &&
      !(model && motion_name_is_in (model->text, names[number])))
    number++;
  return number;
}

static const MotionNode *
find_intrinsics (const MotionDocument *document)
{
  const MotionNode *node = motion_keyed_reader.find (document);
  const MotionNode *name =
      node ? motion_node_find (node->parent, motion_model_keys) : NULL;
  int model = identify (name);

  if (!name || model == N_MODELS)
    return NULL;

  /* Two of the names are its alone; the rest need its spelling of the centre.
   */
  bool unique =
      (model == MODIFIED || model == INVERSE) && !g_ascii_isdigit (*name->text);
  return unique || motion_node_find (node->parent, " ppx ") ? node : NULL;
}

static bool
read_intrinsics (MotionReading *reading, const MotionNode *node, GError **error)
{
  const MotionNode *name = motion_node_find (node->parent, motion_model_keys);
  const double *d = reading->camera.distortion;
  bool chosen = reading->lens != MOTION_LENS_CHOICE_AUTO;
  int model = identify (name);

  if (!chosen && model == F_THETA)
    return motion_reading_refuse_model (reading, name, "ftheta", error);
  if (!chosen)
    reading->lens = model == KANNALA_BRANDT ? MOTION_LENS_CHOICE_FISHEYE
                                            : MOTION_LENS_CHOICE_PINHOLE;
  if (!motion_reading_keyed (reading, node, error))
    return false;

  /* Early versions of the library apply these to undistort. */
  if (!chosen && model == INVERSE && (d[0] != 0 || d[1] != 0 || d[4] != 0))
    motion_reading_warn (reading,
        "inverse Brown-Conrady coefficients are taken as plumb_bob, as "
        "librealsense now projects with them; set lens=pinhole to accept that");
  return motion_reading_add_mode (reading, 0, error);
}

const MotionCameraReader motion_realsense_reader = { find_intrinsics,
  read_intrinsics };

static const MotionNode *
find_table (const MotionDocument *document)
{
  return motion_document_find (document, " rectified0fx ");
}

/* The rectified infrared and depth streams, at each size. Unused rows are 0. */
static bool
read_table (MotionReading *reading, const MotionNode *node, GError **error)
{
  static const char *const names[] = { "fx", "fy", "ppx", "ppy", "width",
    "height" };

  for (int row = 0; row < TABLE_ROWS; row++) {
    double v[G_N_ELEMENTS (names)] = { 0 };

    for (size_t i = 0; i < G_N_ELEMENTS (names); i++) {
      g_autofree char *key = g_strdup_printf ("rectified.%d.%s", row, names[i]);
      const MotionNode *value = motion_node_get_child (node->parent, key);

      if (!value && v[0] != 0)
        return MOTION_REFUSE (reading, node, error, "there is no %s", key);
      if (!motion_reading_number (reading, value, &v[i], error))
        return false;
    }
    if (v[0] == 0 && row > 0)
      continue;
    reading->camera =
        (MotionCamera){ .fx = v[0], .fy = v[1], .cx = v[2], .cy = v[3] };
    if (!motion_reading_set_size (reading, v[4], v[5], error) ||
        !motion_reading_add_mode (reading, 0, error))
      return false;
  }
  motion_reading_warn (reading,
      "this table is for the infrared and depth streams, not for colour");
  return true;
}

const MotionCameraReader motion_realsense_table_reader = { find_table,
  read_table };
