/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The motion model, for a target's particles and its look-alikes alike: a
 * steady velocity, with errors that are mostly small and now and then a jolt.
 */

#pragma once

#include <motion/camera_motion.h>

#include "geometry/rect.h"

typedef struct {
  MotionRect rect;
  MotionVec2 velocity; /* Pixels per second. */
} MotionCourse;

/* Where the velocity takes the box in `dt` seconds. */
MotionRect motion_course_expect (MotionCourse course, float dt);

/* The density of a move to `place`, per square size of the box. `stray` is the
 * scale of the errors, in sizes. */
float motion_course_density (
    MotionCourse course, float dt, float stray, MotionRect place);

/* The course after `dt` seconds, if it is then seen at `place`, having been
 * hidden for `unseen` seconds before. */
MotionCourse motion_course_correct (
    MotionCourse course, float dt, float unseen, MotionRect place);

/* The course after `dt` seconds in hiding. `agility` is a prediction's mean
 * error, in sizes over the root of seconds. */
MotionCourse motion_course_coast (MotionCourse course, float dt, float agility);

/* The same course in the next frame's pixels. */
MotionCourse motion_course_warp (
    MotionCourse course, const MotionCameraMotion *camera);
