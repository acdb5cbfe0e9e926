/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Camera models and calibration files. Every function here is thread safe. */

#pragma once

#include <motion/results.h>

G_BEGIN_DECLS

/* The largest calibration file, in bytes, and its deepest nesting. */
#define MOTION_CALIBRATION_MAX_SIZE (8 << 20)
#define MOTION_CALIBRATION_MAX_DEPTH 32

/* Four distortion coefficients suit both lens models, and many files do not say
 * which they mean. */
typedef enum {
  MOTION_LENS_CHOICE_AUTO, /* As the file says; failing that, a guess. */
  MOTION_LENS_CHOICE_PINHOLE,
  MOTION_LENS_CHOICE_FISHEYE,
} MotionLensChoice;

/* Read any kind of calibration that docs/calibration.md lists, judging the kind
 * by the content. `warning` may be NULL; otherwise it gets NULL or, to be freed
 * with g_free, whatever had to be assumed. `name` is for messages. A failure
 * leaves `camera` as it was. */
MOTION_API bool motion_camera_load (MotionCamera *camera, const char *path,
    MotionLensChoice lens, char **warning, GError **error);
MOTION_API bool motion_camera_parse (MotionCamera *camera, const void *data,
    size_t size, const char *name, MotionLensChoice lens, char **warning,
    GError **error);

/* Some files, such as a ZED's, have a camera for each size of picture, of which
 * the two above give the first. This gives an array of every MotionCamera, at
 * least one, to be freed with g_array_unref; or NULL. Since: 1.1 */
MOTION_API GArray *motion_camera_load_modes (
    const char *path, MotionLensChoice lens, char **warning, GError **error);

/* A centred lens without distortion that sees `degrees`, above 0 and below 180,
 * across the picture's width. Its pixels are square; for others, multiply fy by
 * their width over their height. */
MOTION_API bool motion_camera_from_fov (MotionCamera *camera, int width,
    int height, double degrees, GError **error);

/* Scales the camera to another picture size. Fails if that has another shape
 * than the camera's, as stored and as displayed: its pixels have the shape fy /
 * fx. A camera of unknown size just takes the size. */
MOTION_API bool motion_camera_resize (
    MotionCamera *camera, int width, int height, GError **error);

/* The same for video whose pixels are `pixel_aspect` times as wide as high.
 * The two shapes must agree as stored, or as displayed.
 * Since: 1.1 */
MOTION_API bool motion_camera_resize_anamorphic (MotionCamera *camera,
    int width, int height, double pixel_aspect, GError **error);

/* Where a point in the camera's frame appears. False if the lens cannot see it,
 * or if it is so far out that the distortion model folds back on itself. */
MOTION_API bool motion_camera_project (
    const MotionCamera *camera, const double point[3], double pixel[2]);

/* The unit vector that projects to `pixel`. False if there is none. */
MOTION_API bool motion_camera_unproject (
    const MotionCamera *camera, const double pixel[2], double ray[3]);

/* `out` may be `point`. */
MOTION_API void motion_transform_apply (
    const MotionTransform *transform, const double point[3], double out[3]);
MOTION_API MotionTransform motion_transform_invert (
    const MotionTransform *transform);

G_END_DECLS
