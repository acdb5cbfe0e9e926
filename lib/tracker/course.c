/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/course.h"

#include "geometry/camera_motion.h"

/* Seconds over which the velocity is averaged. This file's values are
 * empirical. */
#define VELOCITY_MEMORY 0.2f

/* In hiding, the velocity dies away in COAST_MEMORY seconds, and in the time
 * that a prediction takes to err by COAST_ERROR sizes. The rates add. */
#define COAST_MEMORY 1.0f
#define COAST_ERROR 0.3f

MotionRect
motion_course_expect (MotionCourse course, float dt)
{
  course.rect.x += course.velocity.x * dt;
  course.rect.y += course.velocity.y * dt;
  return course.rect;
}

/* Cauchy's distribution in the plane, whose tail allows for jolts:
 *
 *   p (r) = s / (2 pi (r^2 + s^2)^(3/2)). */
float
motion_course_density (
    MotionCourse course, float dt, float stray, MotionRect place)
{
  float r = motion_rect_separation (motion_course_expect (course, dt), place);
  float squares = r * r + stray * stray;

  return stray / (2 * (float) G_PI * squares * sqrtf (squares));
}

/* An alpha-beta filter's update, with alpha = 1. */
MotionCourse
motion_course_correct (
    MotionCourse course, float dt, float unseen, MotionRect place)
{
  MotionVec2 expected = motion_rect_centre (motion_course_expect (course, dt));
  MotionVec2 found = motion_rect_centre (place);
  float gain = -expm1f (-(dt + unseen) / VELOCITY_MEMORY) / (dt + unseen);

  return (MotionCourse){ place,
    { course.velocity.x + gain * (found.x - expected.x),
        course.velocity.y + gain * (found.y - expected.y) } };
}

MotionCourse
motion_course_coast (MotionCourse course, float dt, float agility)
{
  float memory =
      expf (-dt / COAST_MEMORY - dt * motion_square (agility / COAST_ERROR));

  return (MotionCourse){ motion_course_expect (course, dt),
    { memory * course.velocity.x, memory * course.velocity.y } };
}

MotionCourse
motion_course_warp (MotionCourse course, const MotionCameraMotion *camera)
{
  /* A homography counts from the first pixel's centre, a box from its corner.
   */
  MotionVec2 centre = motion_rect_centre (course.rect), v = course.velocity;
  MotionVec2 from = { centre.x - 0.5f, centre.y - 0.5f };
  MotionVec2 to = motion_warp_point (camera->homography, from);
  double j[4];

  motion_warp_jacobian (camera->homography, from, j);
  float zoom = sqrt (j[0] * j[3] - j[1] * j[2]);

  /* No camera halves or doubles the picture in a frame: the place is near the
   * homography's horizon, or beyond it. */
  if (!(zoom > 0.5f && zoom < 2 && isfinite (to.x + to.y)))
    return course;
  return (MotionCourse){
    motion_rect_around ((MotionVec2){ to.x + 0.5f, to.y + 0.5f },
        zoom * course.rect.width, zoom * course.rect.height),
    { j[0] * v.x + j[1] * v.y, j[2] * v.x + j[3] * v.y }
  };
}
