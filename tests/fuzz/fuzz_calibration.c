/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <motion/camera.h>

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

/* Any input gives a usable camera or a printable error. */
int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autoptr (GError) error = NULL;
  g_autofree char *warning = NULL;
  MotionCamera camera;
  double ray[3];

  if (!motion_camera_parse (&camera, data, size, "input",
          (MotionLensChoice) (size % 3), &warning, &error)) {
    g_assert_true (error && g_utf8_validate (error->message, -1, NULL));
    return 0;
  }

  g_assert_true (!error && camera.fx > 0 && camera.fy > 0);
  if (motion_camera_unproject (&camera, (double[]){ 10, 20 }, ray))
    g_assert_true (isfinite (ray[0] + ray[1] + ray[2]));
  return 0;
}
