/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* CamOdoCal's files, which VINS-Mono and VINS-Fusion use. Their `fisheye` flag
 * is about a mask, and says nothing of the model. */

#include "camera/files/reading.h"

static const MotionNode *
find_camera (const MotionDocument *document)
{
  const MotionNode *node =
      motion_document_find (document, " projectionparameters ");

  return node && motion_node_find (node->parent, " modeltype ") ? node : NULL;
}

/* Its k1 is the 1 before the angle, so the coefficients are k2 to k5. */
static bool
read_kannala_brandt (
    MotionReading *reading, const MotionNode *node, GError **error)
{
  static const char *const keys[] = { "mu", "mv", "u0", "v0", "k2", "k3", "k4",
    "k5" };
  const MotionNode *apart =
      motion_node_find (node->parent, motion_distortion_keys);
  MotionCamera *camera = &reading->camera;
  double *const values[] = { &camera->fx, &camera->fy, &camera->cx, &camera->cy,
    camera->distortion, camera->distortion + 1, camera->distortion + 2,
    camera->distortion + 3 };

  for (size_t i = 0; i < G_N_ELEMENTS (keys); i++) {
    const MotionNode *value = motion_node_get_child (node, keys[i]);

    if (!value && !(value = motion_node_get_child (apart, keys[i])))
      return MOTION_REFUSE (
          reading, node, error, "%s has no %s", node->key, keys[i]);
    if (!motion_reading_number (reading, value, values[i], error))
      return false;
  }
  camera->n_distortion = 4;
  if (reading->lens == MOTION_LENS_CHOICE_AUTO)
    reading->lens = MOTION_LENS_CHOICE_FISHEYE;
  return motion_reading_size (reading, error);
}

static bool
read_camera (MotionReading *reading, const MotionNode *node, GError **error)
{
  const MotionNode *model = motion_node_find (node->parent, " modeltype ");
  const MotionNode *fx = motion_node_find (node, motion_focal_length_keys);

  if (!fx && !motion_name_is_in (model->text, motion_fisheye_names))
    return motion_reading_refuse_model (
        reading, model, model->text ? model->text : "", error);
  if (reading->lens == MOTION_LENS_CHOICE_AUTO &&
      motion_name_is_in (model->text, " pinhole "))
    reading->lens = MOTION_LENS_CHOICE_PINHOLE;
  reading->section = node;
  return (fx ? motion_reading_keyed (reading, fx, error)
             : read_kannala_brandt (reading, node, error)) &&
      motion_reading_add_mode (reading, 0, error);
}

const MotionCameraReader motion_camodocal_reader = { find_camera, read_camera };
