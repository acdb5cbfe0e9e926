/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Any file that names a camera's parts in one of the usual ways. */

#include "camera/files/reading.h"

#include <math.h>

#define MAX_NUMBERS 16

/* Skew is dropped without a word below this share of the focal length. */
#define HARMLESS_SKEW 1e-3

static bool
describes_camera (const MotionNode *node)
{
  return motion_node_has_key (node, motion_focal_length_keys) ||
      (motion_node_has_key (node, motion_matrix_keys) &&
          motion_node_is_list (node) && !motion_node_is_record (node) &&
          !(node->first && motion_node_is_record (node->first)));
}

/* As OKVIS and MATLAB have it. */
static bool
is_focal_pair (const MotionNode *node)
{
  return motion_node_has_key (node, " focallength ") &&
      motion_node_is_list (node);
}

/* The first of the least nested, and whether another camera is as shallow. */
static const MotionNode *
find_shallowest (const MotionDocument *document,
    bool (*suits) (const MotionNode *), bool *several)
{
  const MotionNode *found = NULL;

  *several = false;
  for (guint i = 0; i < document->nodes->len; i++) {
    const MotionNode *node = g_ptr_array_index (document->nodes, i);

    if ((found && node->depth > found->depth) || !suits (node))
      continue;
    *several = found && node->depth == found->depth &&
        (*several || node->parent != found->parent ||
            g_str_equal (node->key, found->key));
    if (!found || node->depth < found->depth)
      found = node;
  }
  return found;
}

/* The first camera's matrix or, lacking one, its focal length. */
static const MotionNode *
find_camera (const MotionDocument *document)
{
  bool several;
  const MotionNode *found =
      find_shallowest (document, describes_camera, &several);

  if (!found)
    return find_shallowest (document, is_focal_pair, &several);

  const MotionNode *matrix =
      motion_node_find (found->parent, motion_matrix_keys);
  return matrix && describes_camera (matrix) ? matrix : found;
}

static void
warn_of_others (MotionReading *reading, const MotionNode *node)
{
  const MotionNode *second = motion_node_find (node->parent,
      " cameramatrix2 cameramatrixright cameramatrixr mtxr mtx2 kright kr m2"
      " rightk camera2fx k2 ");
  bool several;

  find_shallowest (reading->document,
      is_focal_pair (node) ? is_focal_pair : describes_camera, &several);
  if (several ||
      (second &&
          (motion_node_is_list (second) ||
              !motion_node_has_key (second, " k2 "))))
    motion_reading_warn (reading, MOTION_SEVERAL_CAMERAS);
}

static bool
read_pair (MotionReading *reading, const MotionNode *node, double *x, double *y,
    GError **error)
{
  double pair[2] = { 0 };
  int count =
      motion_document_get_numbers (reading->document, node, pair, 2, error);

  *x = pair[0];
  *y = pair[1];
  return count == 2 ||
      (count >= 0 &&
          MOTION_REFUSE (
              reading, node, error, "%s needs 2 numbers", node->key));
}

static bool
read_pairs (MotionReading *reading, const MotionNode *focal, GError **error)
{
  const MotionNode *centre =
      motion_node_find (focal->parent, " principalpoint ");
  MotionCamera *camera = &reading->camera;

  if (!centre)
    return MOTION_REFUSE (reading, focal, error,
        "there is %s, but no principal_point", focal->key);
  return read_pair (reading, focal, &camera->fx, &camera->fy, error) &&
      read_pair (reading, centre, &camera->cx, &camera->cy, error);
}

static bool
read_intrinsics (MotionReading *reading, const MotionNode *node, GError **error)
{
  MotionCamera *camera = &reading->camera;
  double m[MAX_NUMBERS];

  if (motion_node_has_key (node, motion_focal_length_keys))
    return motion_reading_named_intrinsics (reading, node, error);
  if (is_focal_pair (node))
    return read_pairs (reading, node, error);

  int count = motion_document_get_numbers (
      reading->document, node, m, MAX_NUMBERS, error);
  if (count < 0)
    return false;
  if (count == 4) {
    *camera = (MotionCamera){ .fx = m[0], .fy = m[1], .cx = m[2], .cy = m[3] };
    return true;
  }
  if (count != 9)
    return MOTION_REFUSE (reading, node, error,
        "%s has %d numbers, but a camera matrix has 9", node->key, count);

  /* MATLAB and Open3D store it by columns. */
  bool transposed = m[6] != 0 || m[7] != 0;
  int row = transposed ? 1 : 3, column = transposed ? 3 : 1;
  if (m[row] != 0 || m[2 * row] != 0 || m[2 * row + column] != 0 ||
      fabs (m[8] - 1) > 1e-6)
    return MOTION_REFUSE (reading, node, error,
        "%s is not of the form [fx 0 cx; 0 fy cy; 0 0 1]", node->key);
  if (fabs (m[column]) > HARMLESS_SKEW * fabs (m[0]))
    motion_reading_warn (reading, "the skew of %g is ignored", m[column]);
  *camera = (MotionCamera){
    .fx = m[0], .fy = m[4], .cx = m[2 * column], .cy = m[row + 2 * column]
  };
  return true;
}

bool
motion_reading_keyed (
    MotionReading *reading, const MotionNode *node, GError **error)
{
  warn_of_others (reading, node);
  return motion_reading_lens (reading, error) &&
      read_intrinsics (reading, node, error) &&
      motion_reading_distortion (reading, error) &&
      motion_reading_size (reading, error);
}

static bool
read_camera (MotionReading *reading, const MotionNode *node, GError **error)
{
  return motion_reading_keyed (reading, node, error) &&
      motion_reading_add_mode (reading, 0, error);
}

const MotionCameraReader motion_keyed_reader = { find_camera, read_camera };
