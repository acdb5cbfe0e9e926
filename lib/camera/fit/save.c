/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/camera.h"
#include "io/text/text.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <motion/calibrator.h>
#include <unistd.h>

/* Linux's own limit on a chain of symbolic links. */
#define MAX_LINKS 40

const char *
motion_calibration_get_model_name (const MotionCalibration *calibration)
{
  g_return_val_if_fail (calibration != NULL, NULL);

  if (calibration->camera.model == MOTION_LENS_FISHEYE)
    return "equidistant";
  return calibration->camera.n_distortion > 5 ? "rational_polynomial"
                                              : "plumb_bob";
}

static void
append_number (GString *text, const char *before, double value)
{
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  g_string_append (text, before);
  g_string_append (
      text, g_ascii_formatd (digits, sizeof digits, "%.12g", value));
}

static void
append_matrix (
    GString *text, const char *key, const double *values, int rows, int columns)
{
  g_string_append_printf (text,
      "%s: !!opencv-matrix\n   rows: %d\n   cols: %d\n   dt: d\n   data: [",
      key, rows, columns);
  for (int i = 0; i < rows * columns; i++)
    append_number (text, i == 0 ? " " : i % 3 ? ", " : ",\n       ", values[i]);
  g_string_append (text, " ]\n");
}

static char *
format (const MotionCalibration *calibration)
{
  const MotionCamera *camera = &calibration->camera;
  GString *text = g_string_new ("%YAML:1.0\n---\n");

  g_string_append_printf (text, "image_width: %d\nimage_height: %d\n",
      camera->width, camera->height);
  append_matrix (text, "camera_matrix",
      (double[]){
          camera->fx, 0, camera->cx, 0, camera->fy, camera->cy, 0, 0, 1 },
      3, 3);
  g_string_append_printf (text, "distortion_model: %s\n",
      motion_calibration_get_model_name (calibration));
  append_matrix (text, "distortion_coefficients", camera->distortion, 1,
      camera->n_distortion);
  append_matrix (text, "camera_matrix_std_dev",
      (double[]){ calibration->sigma_fx, 0, calibration->sigma_cx, 0,
          calibration->sigma_fy, calibration->sigma_cy, 0, 0, 0 },
      3, 3);
  append_matrix (text, "distortion_coefficients_std_dev",
      calibration->sigma_distortion, 1, camera->n_distortion);
  append_number (text, "avg_reprojection_error: ", calibration->error);
  append_number (text, "\ncoverage: ", calibration->coverage);
  g_string_append_printf (text, "\nviews: %d\n", calibration->n_views);
  return g_string_free (text, FALSE);
}

/* Renaming onto a link would replace the link, and not its file. */
static char *
follow_links (const char *path)
{
  char *file = g_strdup (path), *target;

  for (int i = 0; i < MAX_LINKS && (target = g_file_read_link (file, NULL));
       i++) {
    g_autofree char *folder = g_path_get_dirname (file);

    g_free (file);
    file = g_build_filename (
        g_path_is_absolute (target) ? "" : folder, target, NULL);
    g_free (target);
  }
  return file;
}

/* Why a new file cannot take the place of `file`, or NULL. */
static const char *
find_obstacle (const char *file)
{
  g_autofree char *folder = g_path_get_dirname (file);

  if (g_file_test (file, G_FILE_TEST_EXISTS) &&
      !g_file_test (file, G_FILE_TEST_IS_REGULAR))
    return "it is not a regular file";
  if ((g_access (file, W_OK) != 0 && errno != ENOENT) ||
      g_access (folder, W_OK | X_OK) != 0)
    return g_strerror (errno);
  return NULL;
}

bool
motion_calibration_save (
    const MotionCalibration *calibration, const char *path, GError **error)
{
  g_return_val_if_fail (path != NULL, false);

  g_autofree char *file = follow_links (path);
  g_autoptr (GError) fault = NULL;
  const char *obstacle = find_obstacle (file);

  if (calibration && !motion_camera_check (&calibration->camera, error))
    return false;
  if (calibration && !obstacle) {
    g_autofree char *text = format (calibration);

    if (!g_file_set_contents_full (file, text, -1,
            G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE, 0666,
            &fault))
      obstacle = fault->message;
  }
  return !obstacle ||
      motion_file_error (error, MOTION_ERROR_INVALID, path, 0,
          "cannot be written: %s", obstacle);
}
