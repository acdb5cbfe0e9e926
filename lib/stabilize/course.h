/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Receding-horizon control of the view: each frame is shown as the first of a
 * plan over the frames in hand and a forecast of the next. */

#pragma once

#include "stabilize/intent.h"
#include "stabilize/plan.h"

typedef struct {
  MotionIntent intent;
  MotionBand band;
  MotionArray frames; /* Of MotionPlanFrame: some shown, then those in hand. */
  int n_shown;
  MotionArray horizon; /* A copy of the shot's, and the forecast. */

  bool locked;
  MotionView target; /* The locked view, in the last frame shown. */
  double out_of_reach; /* Seconds for which it has not fitted. */
} MotionViewCourse;

/* `course` starts zeroed. */
bool motion_view_course_init (MotionViewCourse *course, GError **error);
void motion_view_course_clear (MotionViewCourse *course);
void motion_view_course_reset (MotionViewCourse *course);

/* The step to expect into a frame `dt` seconds after the last. */
MotionView motion_view_course_guess (const MotionViewCourse *course, double dt);

/* Makes sure of room for one more frame. */
bool motion_view_course_reserve (MotionViewCourse *course, GError **error);

/* Adds a frame, `dt` seconds after the last; 0 starts a shot. */
void motion_view_course_push (
    MotionViewCourse *course, const MotionView *step, double dt);

/* Decides the view of the oldest frame in hand. */
bool motion_view_course_pop (MotionViewCourse *course,
    const MotionPlanRoom *room, MotionView *view, GError **error);
