/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/files/keys.h"

#define MAX_NAME 40

const char motion_matrix_keys[] =
    " cameramatrix cameramat cammatrix cammat cammtx cameramtx intrinsicmatrix"
    " intrinsicsmatrix cameraintrinsics intrinsics intrinsic calibrationmatrix"
    " camk k mtx kmatrix cameramatrix1 cameramatrixleft cameramatrixl"
    " leftcameramatrix mtxl mtx1 kleft kl k1 m1 matrix m arr0 ";
const char motion_focal_length_keys[] = " fx focallengthx flx fu ";
const char motion_distortion_keys[] =
    " distortioncoefficients distortioncoefficient distortioncoeffs"
    " distortioncoeff distortioncoefs distcoefficients distcoeffs distcoeff"
    " distcoefs distcoef distortionparameters distortionparams distortionvector"
    " distortionmatrix cameradistortion distortions distortion dist d coeffs kc"
    " distcoeffs1 distcoeffsleft distcoeffsl leftdistortion distl dist1"
    " dleft dl d1 arr1 ";
const char motion_model_keys[] =
    " distortionmodel distortiontype distmodel lensmodel cameramodel modeltype"
    " model cammodel cameratype type ";
const char motion_fisheye_flag_keys[] =
    " fisheyemodel fisheye isfisheye usefisheye ";
const char motion_size_keys[] =
    " imagesize imgsize resolution cameraresolution camerares imageresolution"
    " framesize calibdimension imagedimension dim imageshape imgshape ";
const char motion_width_keys[] =
    " imagewidth imgwidth framewidth widthpx width w ";
const char motion_height_keys[] =
    " imageheight imgheight frameheight heightpx height h ";

const char motion_pinhole_names[] =
    " plumbbob rationalpolynomial rational radtan radtan8 radialtangential"
    " pinholeradtan brownconrady distortionbrownconrady brown opencv fullopencv"
    " thinprism radialtangential8 pinholeradtan8 ";
const char motion_fisheye_names[] =
    " equidistant equi fisheye opencvfisheye pinholeequi kannalabrandt"
    " kannalabrandt4 kannalabrandt8 kb4 ";
const char motion_neutral_names[] =
    " pinhole perspective standard normal rectified none null ";

/* The position of `text` in `names`, or NULL. */
static const char *
look_up (const char *text, const char *names)
{
  char name[MAX_NAME + 3] = " ";
  size_t length = 1;

  for (size_t i = 0; text && text[i]; i++) {
    if (i == MAX_NAME)
      return NULL;
    if (g_ascii_isalnum (text[i]))
      name[length++] = g_ascii_tolower (text[i]);
  }
  name[length] = ' ';
  return strstr (names, name);
}

/* ORB-SLAM puts the name of the camera in front: Camera.fx, Camera1.fx, LEFT.K.
 */
static const char *
look_up_key (const char *key, const char *names)
{
  static const char *const prefixes[] = { "camera.", "camera1.", "left." };

  for (size_t i = 0; key && i < G_N_ELEMENTS (prefixes); i++) {
    if (g_ascii_strncasecmp (key, prefixes[i], strlen (prefixes[i])) == 0)
      return look_up (key + strlen (prefixes[i]), names);
  }
  return look_up (key, names);
}

bool
motion_name_is_in (const char *text, const char *names)
{
  return look_up (text, names) != NULL;
}

bool
motion_node_has_key (const MotionNode *node, const char *names)
{
  return look_up_key (node->key, names) != NULL;
}

bool
motion_node_is_list (const MotionNode *node)
{
  if (node->alias)
    node = node->alias;
  return !node->text || strpbrk (node->text, " \t\n");
}

bool
motion_node_is_record (const MotionNode *node)
{
  return node->first && node->first->key && !node->fault &&
      !motion_node_find (node, " data ");
}

const MotionNode *
motion_document_find (const MotionDocument *document, const char *names)
{
  for (guint i = 0; i < document->nodes->len; i++) {
    if (motion_node_has_key (g_ptr_array_index (document->nodes, i), names))
      return g_ptr_array_index (document->nodes, i);
  }
  return NULL;
}

const MotionNode *
motion_node_find (const MotionNode *parent, const char *names)
{
  const MotionNode *best = NULL;
  const char *earliest = NULL;

  for (const MotionNode *child = parent->first; child; child = child->next) {
    const char *place = look_up_key (child->key, names);

    if (place && (!earliest || place < earliest)) {
      earliest = place;
      best = child;
    }
  }
  return best;
}

const MotionNode *
motion_node_find_around (const MotionNode *parent, const char *names)
{
  const MotionNode *found = NULL;

  for (; parent && !found; parent = parent->parent)
    found = motion_node_find (parent, names);
  return found;
}
