/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the tree of a calibration file to a camera. */

#include "io/text/text.h"
#include "camera/calibration_keys.h"
#include "camera/camera.h"

#include <math.h>

#define MAX_NUMBERS 16
#define MAX_SIDE 1000000

/* Skew is dropped without a word below this share of the focal length. */
#define HARMLESS_SKEW 1e-3

typedef struct {
  const MotionDocument *document;
  const MotionNode *section; /* The mapping that describes the camera. */
  MotionLensChoice lens;
  MotionCamera camera;
  GString *warning;
} Reading;

#define REFUSE(reading, node, error, ...)                                   \
  motion_file_error (error, MOTION_ERROR_FORMAT, (reading)->document->name, \
      (node)->line, __VA_ARGS__)

static G_GNUC_PRINTF (2, 3) void warn (
    Reading *reading, const char *format, ...)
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

/* Leaves `value` alone if `node` is NULL. */
static bool
read_number (const Reading *reading, const MotionNode *node, double *value,
    GError **error)
{
  int count = node
      ? motion_document_get_numbers (reading->document, node, value, 1, error)
      : 1;

  return count == 1 ||
      (count == 0 && REFUSE (reading, node, error, "%s is empty", node->key));
}

/* Whether it has named parts, as opposed to being a list or a matrix. */
static bool
is_record (const MotionNode *node)
{
  return node->first && node->first->key && !node->fault &&
      !motion_node_find (node, " data ");
}

static bool
describes_camera (const MotionNode *node)
{
  return motion_node_has_key (node, motion_focal_length_keys) ||
      (motion_node_has_key (node, motion_matrix_keys) &&
          motion_node_is_list (node) && !is_record (node));
}

/* The first camera's matrix or, lacking one, its focal length. */
static const MotionNode *
find_camera (Reading *reading)
{
  const GPtrArray *nodes = reading->document->nodes;
  const MotionNode *found = NULL;
  bool several = false;

  for (guint i = 0; i < nodes->len; i++) {
    const MotionNode *node = g_ptr_array_index (nodes, i);

    if (!describes_camera (node) || (found && node->depth > found->depth))
      continue;
    several = found && node->depth == found->depth &&
        (several || node->parent != found->parent ||
            g_str_equal (node->key, found->key));
    if (!found || node->depth < found->depth)
      found = node;
  }
  if (!found)
    return NULL;

  const MotionNode *matrix =
      motion_node_find (found->parent, motion_matrix_keys);
  const MotionNode *second = motion_node_find (found->parent,
      " cameramatrix2 cameramatrixright cameramatrixr mtxr mtx2 kright kr m2"
      " rightk camera2fx k2 ");
  if (several ||
      (second &&
          (motion_node_is_list (second) ||
              !motion_node_has_key (second, " k2 "))))
    warn (reading, "there are several cameras, and the first is used");
  reading->section = found->parent;
  return matrix && describes_camera (matrix) ? matrix : found;
}

static bool
read_named_intrinsics (Reading *reading, const MotionNode *fx, GError **error)
{
  const MotionNode *fy =
      motion_node_find (fx->parent, " fy focallengthy fly fv ");
  const MotionNode *cx = motion_node_find (fx->parent, " cx ppx cu u0 px ");
  const MotionNode *cy = motion_node_find (fx->parent, " cy ppy cv v0 py ");
  MotionCamera *camera = &reading->camera;

  if (!fy || !cx || !cy)
    return REFUSE (reading, fx, error, "there is %s, but no %s", fx->key,
        !fy       ? "fy"
            : !cx ? "cx"
                  : "cy");
  return read_number (reading, fx, &camera->fx, error) &&
      read_number (reading, fy, &camera->fy, error) &&
      read_number (reading, cx, &camera->cx, error) &&
      read_number (reading, cy, &camera->cy, error);
}

static bool
read_intrinsics (Reading *reading, const MotionNode *node, GError **error)
{
  MotionCamera *camera = &reading->camera;
  double m[MAX_NUMBERS];

  if (motion_node_has_key (node, motion_focal_length_keys))
    return read_named_intrinsics (reading, node, error);

  int count = motion_document_get_numbers (
      reading->document, node, m, MAX_NUMBERS, error);
  if (count < 0)
    return false;
  if (count == 4) {
    *camera = (MotionCamera){ .fx = m[0], .fy = m[1], .cx = m[2], .cy = m[3] };
    return true;
  }
  if (count != 9)
    return REFUSE (reading, node, error,
        "%s has %d numbers, but a camera matrix has 9", node->key, count);

  /* MATLAB and Open3D store it by columns. */
  bool transposed = m[6] != 0 || m[7] != 0;
  int row = transposed ? 1 : 3, column = transposed ? 3 : 1;
  if (m[row] != 0 || m[2 * row] != 0 || m[2 * row + column] != 0 ||
      fabs (m[8] - 1) > 1e-6)
    return REFUSE (reading, node, error,
        "%s is not of the form [fx 0 cx; 0 fy cy; 0 0 1]", node->key);
  if (fabs (m[column]) > HARMLESS_SKEW * fabs (m[0]))
    warn (reading, "the skew of %g is ignored", m[column]);
  *camera = (MotionCamera){
    .fx = m[0], .fy = m[4], .cx = m[2 * column], .cy = m[row + 2 * column]
  };
  return true;
}

/* What the file itself says of the lens, if the caller has not. */
static bool
read_lens (Reading *reading, GError **error)
{
  const MotionNode *flag =
      motion_node_find_around (reading->section, motion_fisheye_flag_keys);
  const MotionNode *distortion =
      motion_node_find (reading->section, motion_distortion_keys);
  const MotionNode *places[] = { reading->section, reading->section->parent,
    distortion };
  MotionLensChoice stated = MOTION_LENS_CHOICE_AUTO;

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
                   " inversebrownconrady distortioninversebrownconrady ") ||
          (must_be_known &&
              !motion_name_is_in (node->text, motion_neutral_names)))
        return REFUSE (reading, node, error,
            "the lens model \"%.*s\" is not supported; calibrate as pinhole "
            "(radtan) or fisheye (equidistant)",
            (int) MIN (40,
                strspn (node->text,
                    G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-. ")),
            node->text);
    }
  }

  if (reading->lens == MOTION_LENS_CHOICE_AUTO)
    reading->lens = stated;
  return true;
}

static bool
read_named_distortion (
    Reading *reading, const MotionNode *parent, GError **error)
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

    if (!read_number (reading, node, &camera->distortion[i], error))
      return false;
    if (node)
      camera->n_distortion = i + 1;
  }
  if (camera->n_distortion == 0)
    warn (
        reading, "no distortion coefficients were found, so none are applied");
  return true;
}

/* Of OpenCV's calibrations only the fisheye one gives four coefficients, but
 * other tools give k1, k2, p1, p2. Real p1 and p2 are tiny, and that model does
 * not serve very wide lenses. */
static void
guess_lens (Reading *reading)
{
  const MotionCamera *camera = &reading->camera;
  const double *d = camera->distortion;

  if (d[0] == 0 && d[1] == 0 && d[2] == 0 && d[3] == 0)
    return;

  bool fisheye =
      fmax (fabs (d[2]), fabs (d[3])) > 0.01 || camera->fx < 0.9 * camera->cx;
  if (fisheye)
    reading->lens = MOTION_LENS_CHOICE_FISHEYE;
  warn (reading,
      "four distortion coefficients and no lens model, taken as %s; set lens "
      "to "
      "pinhole or fisheye to settle it",
      fisheye ? "fisheye" : "pinhole");
}

static bool
read_distortion (Reading *reading, GError **error)
{
  const MotionNode *node =
      motion_node_find_around (reading->section, motion_distortion_keys);
  MotionCamera *camera = &reading->camera;

  if (!node || is_record (node)) {
    const MotionNode *list = node
        ? motion_node_find (node, " coefficients coeffs parameters ")
        : NULL;

    if (!list)
      return read_named_distortion (
          reading, node ? node : reading->section, error);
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
    return REFUSE (reading, node, error,
        "%s has %d numbers, but a lens has 4, 5, 8, 12 or 14 distortion "
        "coefficients",
        node->key, count);
  camera->n_distortion = count;
  if (count == 4 && reading->lens == MOTION_LENS_CHOICE_AUTO)
    guess_lens (reading);
  return true;
}

static bool
settle_model (Reading *reading, GError **error)
{
  MotionCamera *camera = &reading->camera;

  if (reading->lens != MOTION_LENS_CHOICE_FISHEYE) {
    camera->n_distortion = MAX (camera->n_distortion, 4);
    return true;
  }

  for (int i = 4; i < camera->n_distortion; i++) {
    if (camera->distortion[i] != 0)
      return REFUSE (reading, reading->section, error,
          "a fisheye lens has 4 distortion coefficients, not %d",
          camera->n_distortion);
  }
  camera->model = MOTION_LENS_FISHEYE;
  camera->n_distortion = 4;
  return true;
}

static double
off_centre (const MotionCamera *camera, double width, double height)
{
  return hypot (camera->cx / width - 0.5, camera->cy / height - 0.5);
}

static bool
read_size (Reading *reading, GError **error)
{
  const MotionNode *pair =
      motion_node_find_around (reading->section, motion_size_keys);
  const MotionNode *parent = pair && is_record (pair) ? pair : reading->section;
  const MotionNode *width = motion_node_find_around (parent, motion_width_keys);
  const MotionNode *height =
      motion_node_find_around (parent, motion_height_keys);
  MotionCamera *camera = &reading->camera;
  double size[3] = { 0 };

  if (width && height) {
    if (!read_number (reading, width, &size[0], error) ||
        !read_number (reading, height, &size[1], error))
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
  if (size[0] == 0 && size[1] == 0)
    return true;

  for (int i = 0; i < 2; i++) {
    if (size[i] < 1 || size[i] > MAX_SIDE || size[i] != floor (size[i]))
      return REFUSE (reading, parent, error, "%gx%g is not a picture's size",
          size[0], size[1]);
  }
  camera->width = (int) size[0];
  camera->height = (int) size[1];
  return true;
}

static bool
read_camera (Reading *reading, GError **error)
{
  const MotionDocument *document = reading->document;
  const MotionNode *node = find_camera (reading);
  g_autoptr (GError) fault = NULL;

  if (!node) {
    /* A dictionary saved whole hides its keys. */
    const MotionNode *only = document->root.first;

    if (only && only->fault)
      return REFUSE (reading, only, error, "no camera matrix: %s %s",
          only->key ? only->key : "the content", only->fault);
    return REFUSE (reading, &document->root, error,
        "no camera matrix: expected camera_matrix, K, mtx, intrinsics, or fx, "
        "fy, cx and cy");
  }

  if (!read_lens (reading, error) || !read_intrinsics (reading, node, error) ||
      !read_distortion (reading, error) || !settle_model (reading, error) ||
      !read_size (reading, error))
    return false;
  return motion_camera_check (&reading->camera, &fault) ||
      REFUSE (reading, node, error, "%s", fault->message);
}

bool
motion_camera_parse (MotionCamera *camera, const void *data, size_t size,
    const char *name, MotionLensChoice lens, char **warning, GError **error)
{
  g_return_val_if_fail (camera && (data || size == 0) && name, false);
  g_return_val_if_fail (lens <= MOTION_LENS_CHOICE_FISHEYE, false);

  g_auto (MotionDocument) document = { 0 };
  g_autoptr (GString) assumed = g_string_new (NULL);
  Reading reading = { .document = &document, .lens = lens, .warning = assumed };
  bool good =
      motion_document_parse (&document, data ? data : "", size, name, error) &&
      read_camera (&reading, error);

  if (good)
    *camera = reading.camera;
  if (warning)
    *warning = good && assumed->len > 0 ? g_strdup (assumed->str) : NULL;
  return good;
}

bool
motion_camera_load (MotionCamera *camera, const char *path,
    MotionLensChoice lens, char **warning, GError **error)
{
  g_return_val_if_fail (camera && path, false);

  g_autoptr (GBytes) bytes =
      motion_file_read (path, MOTION_CALIBRATION_MAX_SIZE, error);
  g_autofree char *name = g_filename_display_name (path);

  if (warning)
    *warning = NULL;
  return bytes &&
      motion_camera_parse (camera, g_bytes_get_data (bytes, NULL),
          g_bytes_get_size (bytes), name, lens, warning, error);
}
