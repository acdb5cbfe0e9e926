/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The view's course, for cameras whose steps are known exactly. Lengths are in
 * pixels of 640x360 at 30 frames a second, where the margin is 42 by 23. */

#include "support/suite.h"

#include "stabilize/course.h"

#include <motion/random.h>

#define N_FRAMES 300
#define PIXELS 367.15 /* In a half diagonal. */
#define ZOOM 1.15

static const int lags[] = { 30, 5, 0 };

typedef struct {
  double camera[N_FRAMES]; /* The scene's x in each frame, */
  double shown[N_FRAMES]; /* and in the window. */
  MotionView steps[N_FRAMES];
  MotionView views[N_FRAMES];
  bool cuts[N_FRAMES];
  MotionPlanRoom room;
} Trial;

static double
shake (int k)
{
  return 4 * sin (0.31 * k) + 3 * sin (0.83 * k + 1) + 1.5 * sin (1.9 * k);
}

/* Pans from frame 60 to frame 260, and takes half a second to start or stop. */
static double
pan (int k, double speed)
{
  double travelled = 0;

  for (int i = 0; i < k; i++)
    travelled += speed * CLAMP (MIN (i - 60, 260 - i) / 15.0, 0, 1);
  return travelled;
}

static Trial *
trial_new (double speed)
{
  MotionViewport viewport = motion_viewport (640, 360, 1);
  Trial *trial = g_new0 (Trial, 1);

  for (int axis = 0; axis < 2; axis++) {
    trial->room.picture[axis] = viewport.half[axis];
    trial->room.window[axis] = viewport.half[axis] / ZOOM;
  }
  for (int k = 0; k < N_FRAMES; k++)
    trial->camera[k] = shake (k) + pan (k, speed);
  return trial;
}

static void
assert_inside (const MotionView *view, const MotionPlanRoom *room)
{
  for (int corner = 0; corner < 4; corner++) {
    double place[2];

    motion_view_apply (view,
        (double[]){ (corner & 1 ? 1 : -1) * room->window[0],
            (corner & 2 ? 1 : -1) * room->window[1] },
        place, NULL);
    ck_assert (fabs (place[0]) <= room->picture[0] &&
        fabs (place[1]) <= room->picture[1]);
  }
}

static void
run (Trial *trial, int lag)
{
  MotionViewCourse course = { 0 };

  ck_assert (motion_view_course_init (&course, NULL));
  for (int k = 0, out = -lag; out < N_FRAMES; k++, out++) {
    if (k < N_FRAMES) {
      trial->steps[k].modes[MOTION_VIEW_X] =
          (trial->camera[k] - trial->camera[MAX (k - 1, 0)]) / PIXELS;
      ck_assert (motion_view_course_reserve (&course, NULL));
      motion_view_course_push (
          &course, &trial->steps[k], k == 0 || trial->cuts[k] ? 0 : 1.0 / 30);
    }
    if (out >= 0) {
      ck_assert (motion_view_course_pop (
          &course, &trial->room, &trial->views[out], NULL));
      assert_inside (&trial->views[out], &trial->room);
      trial->shown[out] =
          trial->camera[out] - trial->views[out].modes[MOTION_VIEW_X] * PIXELS;
    }
  }
  motion_view_course_clear (&course);
}

static double
most_acceleration (const double *x, int from, int to)
{
  double most = 0;

  for (int k = from + 2; k < to; k++)
    most = MAX (most, fabs (x[k] - 2 * x[k - 1] + x[k - 2]));
  return most;
}

static double
range (const double *x, int from, int to)
{
  double low = x[from], high = low;

  for (int k = from; k < to; k++) {
    low = MIN (low, x[k]);
    high = MAX (high, x[k]);
  }
  return high - low;
}

START_TEST (a_camera_that_meant_to_be_still_is_held_still)
{
  g_autofree Trial *trial = trial_new (0);

  run (trial, lags[_i]);
  ck_assert_double_gt (range (trial->camera, 0, N_FRAMES), 15);
  ck_assert_double_lt (range (trial->shown, 60, N_FRAMES), 1);
}
END_TEST;

START_TEST (a_pan_is_followed_from_the_centre)
{
  for (int speed = 1; speed <= 8; speed *= 8) {
    g_autofree Trial *trial = trial_new (speed);

    run (trial, lags[_i]);
    ck_assert_double_lt (fabs (trial->shown[220] - pan (220, speed)), 3);
    ck_assert_double_lt (most_acceleration (trial->shown, 180, 220), 0.05);
  }
}
END_TEST;

/* The camera goes from rest to 10 px a frame at once, and the window would be
 * out of the picture in four frames. */
START_TEST (the_margin_is_met_without_a_jerk)
{
  g_autofree Trial *trial = trial_new (0);

  for (int k = 100; k < N_FRAMES; k++)
    trial->camera[k] += 10 * (k - 100);
  run (trial, lags[_i]);
  ck_assert_double_lt (most_acceleration (trial->shown, 0, N_FRAMES),
      ((double[]){ 0.5, 1.5, 5 })[_i]);
}
END_TEST;

/* A walk's sway, wider than the margin: it accelerates by up to 3.2 px. */
START_TEST (a_sway_does_not_bounce_off_the_margin)
{
  g_autofree Trial *trial = trial_new (0);

  for (int k = 0; k < N_FRAMES; k++)
    trial->camera[k] = 80 * sin (0.2 * k);
  run (trial, lags[_i]);
  ck_assert_double_lt (most_acceleration (trial->shown, 30, N_FRAMES - 30),
      ((double[]){ 1.2, 2, 4.6 })[_i]);
}
END_TEST;

START_TEST (no_motion_takes_the_window_outside)
{
  g_autofree Trial *trial = trial_new (0);
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int k = 0; k < N_FRAMES; k++) {
    trial->camera[k] = k % 100 * motion_random_normal (&random);
    for (int i = 0; i < MOTION_VIEW_MODES; i++)
      trial->steps[k].modes[i] =
          k % 100 * 0.003 * motion_random_normal (&random);
  }
  trial->steps[150].modes[MOTION_VIEW_ROLL] = NAN;
  trial->room.locked = _i == 1;
  run (trial, lags[_i]);
}
END_TEST;

START_TEST (nothing_crosses_a_cut)
{
  g_autofree Trial *still = trial_new (0), *mixed = trial_new (0);

  still->cuts[150] = mixed->cuts[150] = true;
  for (int k = 0; k < 150; k++)
    mixed->camera[k] += pan (k, 6);
  run (still, lags[_i]);
  run (mixed, lags[_i]);
  ck_assert_mem_eq (
      &still->views[150], &mixed->views[150], 150 * sizeof (MotionView));
}
END_TEST;

START_TEST (a_locked_view_stays_until_it_is_out_of_reach)
{
  g_autofree Trial *trial = trial_new (0);

  /* A slow drift within the margin, and then a move far beyond it. */
  for (int k = 0; k < N_FRAMES; k++)
    trial->camera[k] += 0.2 * MIN (k, 100) + 5 * CLAMP (k - 140, 0, 30);
  trial->room.locked = true;
  run (trial, lags[_i]);
  ck_assert_double_lt (range (trial->shown, 0, 100), 0.05);
  ck_assert_double_lt (range (trial->shown, 270, N_FRAMES), 0.5);
  ck_assert_double_lt (most_acceleration (trial->shown, 0, N_FRAMES),
      lags[_i] == 30 ? 0.6 : 2.5);
}
END_TEST;

void
add_tests (TCase *tests)
{
  const int n_lags = G_N_ELEMENTS (lags);

  tcase_add_loop_test (
      tests, a_camera_that_meant_to_be_still_is_held_still, 0, n_lags);
  tcase_add_loop_test (tests, a_pan_is_followed_from_the_centre, 0, n_lags);
  tcase_add_loop_test (tests, the_margin_is_met_without_a_jerk, 0, n_lags);
  tcase_add_loop_test (tests, a_sway_does_not_bounce_off_the_margin, 0, n_lags);
  tcase_add_loop_test (tests, no_motion_takes_the_window_outside, 0, n_lags);
  tcase_add_loop_test (tests, nothing_crosses_a_cut, 0, n_lags);
  tcase_add_loop_test (
      tests, a_locked_view_stays_until_it_is_out_of_reach, 0, n_lags);
}
