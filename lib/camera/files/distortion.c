/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The lens model and its coefficients, as most files give them. */

#include "camera/files/reading.h"

#include <math.h>

bool
motion_reading_refuse_model (const MotionReading *reading,
    const MotionNode *node, const char *name, GError **error)
{
  return MOTION_REFUSE (reading, node, error,
      "the lens model \"%.*s\" is not supported; calibrate as pinhole "
      "(radtan) or fisheye (equidistant)",
      (int) MIN (
          40, strspn (name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-. ")),
      name);
}

bool
motion_reading_lens (MotionReading *reading, GError **error)
{
  const MotionNode *flag =
      motion_node_find_around (reading->section, motion_fisheye_flag_keys);
  const MotionNode *distortion =
      motion_node_find (reading->section, motion_distortion_keys);
  const MotionNode *places[] = { reading->section, reading->section->parent,
    distortion };
  MotionLensChoice stated = MOTION_LENS_CHOICE_AUTO;

  if (reading->lens != MOTION_LENS_CHOICE_AUTO)
    return true;
  if (flag && motion_name_is_in (flag->text, " 1 true yes on "))
    stated = MOTION_LENS_CHOICE_FISHEYE;
  else if (flag && motion_name_is_in (flag->text, " 0 false no off "))
    stated = MOTION_LENS_CHOICE_PINHOLE;

  for (size_t i = 0; i < G_N_ELEMENTS (places); i++) {
    for (const MotionNode *node = places[i] ? places[i]->first : NULL; node;
         node = node->next) {
      if (!node->text || !motion_node_has_key (node, motion_model_keys))
        continue;

      /* The other keys may well hold the name of a product. */
      bool must_be_known = *node->text &&
          motion_node_has_key (
              node, " distortionmodel distortiontype distmodel ");
      if (motion_name_is_in (node->text, motion_fisheye_names))
        stated = MOTION_LENS_CHOICE_FISHEYE;
      else if (motion_name_is_in (node->text, motion_pinhole_names))
        stated = MAX (stated, MOTION_LENS_CHOICE_PINHOLE);
      else if (motion_name_is_in (node->text,
                   " omni mei ds doublesphere eucm ucm fov scaramuzza ftheta"
                   " atan equirectangular ") ||
          (must_be_known &&
              !motion_name_is_in (node->text, motion_neutral_names)))
        return motion_reading_refuse_model (reading, node, node->text, error);
    }
  }

  reading->lens = stated;
  return true;
}

bool
motion_reading_named_distortion (
    MotionReading *reading, const MotionNode *parent, GError **error)
{
  static const char *const pinhole[MOTION_MAX_DISTORTION] = { " k1 ", " k2 ",
    " p1 ", " p2 ", " k3 ", " k4 ", " k5 ", " k6 ", " s1 ", " s2 ", " s3 ",
    " s4 ", " taux ", " tauy " };
  static const char *const fisheye[MOTION_MAX_DISTORTION] = { " k1 ", " k2 ",
    " k3 ", " k4 ", " p1 ", " p2 ", " k5 ", " k6 ", " s1 ", " s2 ", " s3 ",
    " s4 ", " taux ", " tauy " };
  MotionCamera *camera = &reading->camera;

  if (reading->lens == MOTION_LENS_CHOICE_AUTO)
    reading->lens = motion_node_find (parent, " k4 ") &&
            !motion_node_find (parent, " p1 k5 ")
        ? MOTION_LENS_CHOICE_FISHEYE
        : MOTION_LENS_CHOICE_PINHOLE;

  for (int i = 0; i < MOTION_MAX_DISTORTION; i++) {
    const MotionNode *node = motion_node_find (parent,
        reading->lens == MOTION_LENS_CHOICE_FISHEYE ? fisheye[i] : pinhole[i]);

    if (!motion_reading_number (reading, node, &camera->distortion[i], error))
      return false;
    if (node)
      camera->n_distortion = i + 1;
  }
  if (camera->n_distortion == 0)
    motion_reading_warn (
        reading, "no distortion coefficients were found, so none are applied");
  return true;
}

/* A list of radial coefficients, and maybe one of tangential ones. */
static bool
read_split_distortion (
    MotionReading *reading, const MotionNode *radial, GError **error)
{
  const MotionNode *tangential =
      motion_node_find (radial->parent, " tangentialdistortion ");
  bool fisheye = reading->lens == MOTION_LENS_CHOICE_FISHEYE;
  double *d = reading->camera.distortion, k[6] = { 0 };
  int count =
      motion_document_get_numbers (reading->document, radial, k, 6, error);

  if (count < 0)
    return false;
  if (count == 4 && reading->lens == MOTION_LENS_CHOICE_AUTO)
    return MOTION_REFUSE (reading, radial, error,
        "%s has 4 numbers; if they are a fisheye's, set lens", radial->key);
  for (int i = 0; i < count; i++)
    d[i < 2 || fisheye ? i : i + 2] = k[i];
  reading->camera.n_distortion = count > 3 || fisheye ? 8 : 5;
  return !tangential ||
      motion_document_get_numbers (
          reading->document, tangential, d + (fisheye ? 6 : 2), 2, error) >= 0;
}

/* Of OpenCV's calibrations only the fisheye one gives four coefficients, but
 * other tools give k1, k2, p1, p2. Real p1 and p2 are tiny, and that model does
 * not serve very wide lenses. */
static void
guess_lens (MotionReading *reading)
{
  const MotionCamera *camera = &reading->camera;
  const double *d = camera->distortion;

  if (d[0] == 0 && d[1] == 0 && d[2] == 0 && d[3] == 0)
    return;

  bool fisheye =
      fmax (fabs (d[2]), fabs (d[3])) > 0.01 || camera->fx < 0.9 * camera->cx;
  if (fisheye)
    reading->lens = MOTION_LENS_CHOICE_FISHEYE;
  motion_reading_warn (reading,
      "four distortion coefficients and no lens model, taken as %s; set "
      "lens to pinhole or fisheye to settle it",
      fisheye ? "fisheye" : "pinhole");
}

bool
motion_reading_distortion (MotionReading *reading, GError **error)
{
  const MotionNode *node =
      motion_node_find_around (reading->section, motion_distortion_keys);
  MotionCamera *camera = &reading->camera;
  const MotionNode *holder = node ? node : reading->section;
  const MotionNode *radial = motion_node_find (holder, " radialdistortion ");

  if (radial && motion_node_is_list (radial) && !motion_node_is_record (radial))
    return read_split_distortion (reading, radial, error);
  if (!node || motion_node_is_record (node)) {
    const MotionNode *list = node
        ? motion_node_find (node, " coefficients coeffs parameters ")
        : NULL;

    if (!list)
      return motion_reading_named_distortion (reading, holder, error);
    node = list;
  }
  if (motion_name_is_in (node->text, " null none "))
    return true;

  int count = motion_document_get_numbers (reading->document, node,
      camera->distortion, MOTION_MAX_DISTORTION, error);
  if (count < 0)
    return false;
  if (count != 0 && count != 4 && count != 5 && count != 8 && count != 12 &&
      count != 14)
    return MOTION_REFUSE (reading, node, error,
        "%s has %d numbers, but a lens has 4, 5, 8, 12 or 14 distortion "
        "coefficients",
        node->key, count);
  camera->n_distortion = count;
  if (count == 4 && reading->lens == MOTION_LENS_CHOICE_AUTO)
    guess_lens (reading);
  return true;
}
