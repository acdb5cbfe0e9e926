/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* jsonencode of MATLAB's cameraParameters, cameraIntrinsics or
 * stereoParameters. Its spelling of the keys shows that the first pixel is at
 * (1, 1). */

#include "camera/files/reading.h"

static const MotionNode *
find_camera (const MotionDocument *document)
{
  const MotionNode *node = motion_keyed_reader.find (document);

  if (!node)
    return motion_document_find (document, " mappingcoefficients ");
  return motion_node_get_child (node->parent, "RadialDistortion") ||
          motion_node_get_child (node->parent, "PrincipalPoint")
      ? node
      : NULL;
}

static bool
read_camera (MotionReading *reading, const MotionNode *node, GError **error)
{
  if (motion_node_has_key (node, " mappingcoefficients "))
    return motion_reading_refuse_model (reading, node, "Scaramuzza", error);
  return motion_reading_keyed (reading, node, error) &&
      motion_reading_add_mode (reading, 1, error);
}

const MotionCameraReader motion_matlab_reader = { find_camera, read_camera };
