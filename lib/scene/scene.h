/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A generated scene whose true motion is known: a textured ground under a
 * moving camera, objects that cross and hide each other, and a marker in front.
 * Everything is a function of time, in seconds. Thread safe once made. */

#pragma once

#include <motion/camera_motion.h>

G_BEGIN_DECLS

#define MOTION_SCENE_OBJECTS 3
#define MOTION_SCENE_MARKER_ID 23 /* In the 4x4-50 dictionary. */
#define MOTION_SCENE_MARKER_SIZE 0.05 /* Metres. */
#define MOTION_SCENE_FOV 60.0 /* Degrees, across the picture. */

typedef struct MotionScene MotionScene;

MotionScene *motion_scene_new (
    int width, int height, uint64_t seed, GError **error);
void motion_scene_free (MotionScene *scene);

/* Has the camera turn about all three axes as in a hand, by `pixels` of
 * standard deviation along x and y. Call it before sharing the scene. */
void motion_scene_set_shake (MotionScene *scene, double pixels);

/* Writes R, G, B and an opaque alpha for every pixel. `noise` is a standard
 * deviation in grey levels. */
void motion_scene_render (const MotionScene *scene, double time, float noise,
    uint8_t *rgba, ptrdiff_t stride);

/* Where the surface seen at `point` at time `from` is at time `to`. `visible`,
 * which may be NULL, says whether it is then in view and not hidden. */
MotionVec2 motion_scene_follow (const MotionScene *scene, double from,
    double to, MotionVec2 point, bool *visible);

/* The same as a displacement for every pixel, row by row. */
void motion_scene_flow (
    const MotionScene *scene, double from, double to, MotionVec2 *flow);

/* 255 for each pixel that shows an object or the marker, and 0 for the ground.
 */
void motion_scene_mask (const MotionScene *scene, double time, uint8_t *mask);

/* The ground's motion. */
MotionCameraMotion motion_scene_camera_motion (
    const MotionScene *scene, double from, double to);

/* A later object hides an earlier one. */
MotionRect motion_scene_object (
    const MotionScene *scene, int object, double time);
MotionPose motion_scene_marker (const MotionScene *scene, double time);
MotionCamera motion_scene_camera (const MotionScene *scene);

G_END_DECLS
