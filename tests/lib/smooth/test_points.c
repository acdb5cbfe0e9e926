/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "support/clip.h"

typedef MotionVec2 (*Course) (double t);

static MotionVec2
sway (double t)
{
  return (MotionVec2){ 320 + 120 * sin (0.6 * t), 240 + 40 * cos (0.4 * t) };
}

static MotionVec2
whirl (double t)
{
  return (MotionVec2){ 320 + 150 * sin (5 * t), 240 + 150 * cos (5 * t) };
}

static MotionVec2
line (double t)
{
  return (MotionVec2){ 50 + 60 * t, 400 - 30 * t };
}

static MotionVec2
fall (double t)
{
  return (MotionVec2){ 50 + 60 * t, 20 + 25 * t * t };
}

/* Displacements are as noisy as a difference of two positions. */
static void
film (Clip *clip, Course course, double noise)
{
  for (int i = 0; i < clip->length; i++) {
    MotionVec2 at = course (clip->frames[i].time);
    MotionVec2 was = course (clip->frames[MAX (i - 1, 0)].time);
    MotionPoint *point = clip_add_point (clip, i, 7, at.x, at.y);

    point->x += clip_noise (clip, noise);
    point->y += clip_noise (clip, noise);
    point->dx = at.x - was.x + clip_noise (clip, noise * G_SQRT2);
    point->dy = at.y - was.y + clip_noise (clip, noise * G_SQRT2);
  }
}

/* Of each coordinate, after the first tenth. */
static double
rms_error (Clip *clip, Course course, int lag)
{
  int first = clip->length / 10;
  double sum = 0;

  clip_run (clip, lag);
  for (int i = first; i < clip->length; i++) {
    MotionVec2 truth = course (clip->frames[i].time);
    const MotionPoint *point = clip_point (clip, i);

    sum += pow (point->x - truth.x, 2) + pow (point->y - truth.y, 2);
  }
  return sqrt (sum / (2 * (clip->length - first)));
}

static void
hide (Clip *clip, int first, int end)
{
  for (int i = first; i < end; i++)
    g_array_set_size (clip->frames[i].points, 0);
}

START_TEST (the_defaults_serve_any_rate_and_noise)
{
  const struct {
    Course course;
    double fps, noise, most, most_with_lag;
  } cases[] = {
    { sway, 5, 3, 0.9, 0.6 },
    { sway, 30, 3, 0.6, 0.3 },
    { sway, 120, 3, 0.45, 0.27 },
    { sway, 30, 0.2, 0.9, 0.55 },
    { whirl, 30, 1, 1, 0.8 },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Clip) clip = clip_new (600, cases[i].fps);

    film (clip, cases[i].course, cases[i].noise);
    ck_assert_double_lt (
        rms_error (clip, cases[i].course, 0) / cases[i].noise, cases[i].most);
    ck_assert_double_lt (rms_error (clip, cases[i].course, 15) / cases[i].noise,
        cases[i].most_with_lag);
  }
}
END_TEST

START_TEST (clean_points_stay_where_they_are)
{
  g_autoptr (Clip) slow = clip_new (300, 30);
  g_autoptr (Clip) fast = clip_new (300, 30);

  film (slow, sway, 0);
  film (fast, whirl, 0);
  ck_assert_double_lt (rms_error (slow, sway, 0), 0.03);
  ck_assert_double_lt (rms_error (fast, whirl, 0), 0.2);
}
END_TEST

START_TEST (uneven_times_give_the_true_velocity)
{
  g_autoptr (Clip) clip = clip_new (100, 30);

  for (int i = 1; i < clip->length; i++)
    clip->frames[i].time =
        clip->frames[i - 1].time + (i % 7 ? 0.01 * (1 + i % 5) : 0.3);
  film (clip, line, 0.1);
  ck_assert_double_lt (rms_error (clip, line, 0), 0.1);

  const MotionPoint *before = clip_point (clip, 97),
                    *last = clip_point (clip, 98);
  ck_assert_double_eq_tol (last->velocity.x, 60, 2);
  ck_assert_double_eq_tol (last->velocity.y, -30, 2);
  ck_assert_float_eq (last->dx, last->x - before->x);
  ck_assert_float_eq (last->measured.x,
      g_array_index (clip->frames[98].points, MotionPoint, 0).x);
}
END_TEST

START_TEST (each_model_and_measurement_pays_where_it_should)
{
  g_autoptr (Clip) clip = clip_new (120, 30);

  film (clip, fall, 1);
  CLIP_SET (clip, process_noise, 2);
  CLIP_SET (clip, measurement_noise, 1);
  ck_assert_double_gt (rms_error (clip, fall, 0), 2);
  CLIP_SET (clip, model, MOTION_MODEL_CONSTANT_ACCELERATION);
  ck_assert_double_lt (rms_error (clip, fall, 0), 0.6);

  g_autoptr (Clip) agile = clip_new (2000, 30);

  film (agile, whirl, 3);
  CLIP_SET (agile, process_noise, 1000);
  CLIP_SET (agile, measurement_noise, 3);
  double position_alone = rms_error (agile, whirl, 0);
  CLIP_SET (agile, measure, MOTION_MEASURE_POSITION_VELOCITY);
  ck_assert_double_lt (rms_error (agile, whirl, 0), 0.97 * position_alone);
}
END_TEST

START_TEST (a_missing_point_coasts_and_look_ahead_fills_the_gap)
{
  g_autoptr (Clip) clip = clip_new (90, 30);

  film (clip, line, 0.1);
  hide (clip, 40, 55);
  CLIP_SET (clip, coast, 0.2);
  clip_run (clip, 0);
  for (int i = 40; i < 55; i++)
    ck_assert ((clip_point (clip, i) != NULL) == (i < 46));
  ck_assert_int_eq (clip_point (clip, 45)->state, MOTION_STATE_PREDICTED);
  ck_assert_uint_eq (clip_point (clip, 45)->age, 45);
  ck_assert_double_eq_tol (clip_point (clip, 45)->x, line (1.5).x, 1);
  ck_assert_double_gt (
      clip_point (clip, 45)->sigma.x, 2 * clip_point (clip, 39)->sigma.x);

  ck_assert_double_lt (rms_error (clip, line, 15), 0.1);
  CLIP_SET (clip, max_age, 0.3);
  clip_run (clip, 15);
  ck_assert_ptr_null (clip_point (clip, 47));
}
END_TEST

START_TEST (no_point_is_predicted_outside_the_picture)
{
  g_autoptr (Clip) clip = clip_new (30, 30);

  for (int i = 0; i < 20; i++)
    clip_add_point (clip, i, 1, 215 - 10 * i, 9);
  clip_run (clip, 0);
  ck_assert_double_eq_tol (clip_point (clip, 21)->x, 5, 0.1);
  ck_assert_ptr_null (clip_point (clip, 22));
}
END_TEST

START_TEST (a_jump_is_followed_at_once)
{
  g_autoptr (Clip) clip = clip_new (60, 30);

  for (int i = 0; i < 60; i++)
    clip_add_point (clip, i, 1, (i < 30 ? 100 : 300) + clip_noise (clip, 1), 9);
  for (int lag = 0; lag <= 5; lag += 5) {
    clip_run (clip, lag);
    for (int i = 0; i < 60; i++)
      ck_assert_double_eq_tol (clip_point (clip, i)->x, i < 30 ? 100 : 300, 4);
  }
}
END_TEST

START_TEST (filtering_again_starts_from_the_measurements)
{
  g_autoptr (Clip) first = clip_new (60, 30);
  g_autoptr (Clip) second = clip_new (60, 30);

  film (first, sway, 2);
  hide (first, 20, 24);
  clip_run (first, 0);
  for (int i = 0; i < 60; i++)
    g_array_append_vals (second->frames[i].points, clip_point (first, i), 1);
  ck_assert_double_eq (rms_error (second, sway, 8), rms_error (first, sway, 8));
}
END_TEST

/* Two frames in three were dropped after the points were tracked. */
START_TEST (displacements_are_divided_by_their_own_span)
{
  g_autoptr (MotionPointFilter) filter = motion_point_filter_new ();
  MotionSteadyParams params = motion_steady_params_default ();
  MotionRecord result = { 0 };

  params.measure = MOTION_MEASURE_POSITION_VELOCITY;
  for (int i = 0; i < 10; i++) {
    MotionPoint point = { .x = 6 * i, .y = 9, .dx = 2, .age = 3 * i };
    MotionRecord frame = { .width = 640,
      .height = 480,
      .points = &point,
      .n_points = 1,
      .points_span = 0.04,
      .has_points_span = true };

    ck_assert (motion_point_filter_push (filter, &params, &frame, 0.12, NULL));
    motion_point_filter_pop (filter, &result);
    ck_assert (i == 0 || fabsf (result.points[0].velocity.x - 50) < 0.5);
  }

  /* Without the reset, the point would coast. */
  motion_point_filter_reset (filter);
  ck_assert (motion_point_filter_push (filter, &params,
      &(MotionRecord){ .width = 640, .height = 480 }, 0.04, NULL));
  motion_point_filter_pop (filter, &result);
  ck_assert_int_eq (result.n_points, 0);
}
END_TEST

START_TEST (one_wild_point_is_taken_back)
{
  static const double jumps[] = { 8, 60, 400 };
  g_autoptr (Clip) clip = clip_new (60, 30);

  for (int i = 0; i < 60; i++)
    clip_add_point (clip, i, 0,
        20 + 3 * i + clip_noise (clip, 0.3) + jumps[_i] * (i == 30), 99);
  for (int lag = 0; lag < 3; lag++) {
    clip_run (clip, lag * lag);
    for (int i = 0; i < 60; i++)
      ck_assert (fabsf (clip_point (clip, i)->x - (20 + 3 * i)) < 1 ||
          (i == 30 && lag == 0));
    ck_assert_int_eq (clip_point (clip, 30)->state,
        lag > 0 ? MOTION_STATE_PREDICTED : MOTION_STATE_TRACKED);
  }
}
END_TEST

START_TEST (a_doubtful_point_counts_for_little)
{
  g_autoptr (Clip) clip = clip_new (40, 30);

  for (int i = 0; i < 40; i++) {
    bool is_hidden = i >= 20 && i < 24;

    clip_add_point (clip, i, 0, 20 + 3 * i + 30 * is_hidden, 99)->confidence =
        is_hidden ? 0.05f : 0.99f;
  }
  clip_run (clip, 0);
  for (int i = 0; i < 40; i++)
    ck_assert_double_eq_tol (clip_point (clip, i)->x, 20 + 3 * i, 1);
  ck_assert_float_eq (clip_point (clip, 21)->confidence, 0.05f);
}
END_TEST

/* The point moves at 50 px/s over a background that shakes by 9 pixels. */
START_TEST (velocity_is_against_the_background)
{
  g_autoptr (MotionPointFilter) filter = motion_point_filter_new ();
  MotionSteadyParams params = motion_steady_params_default ();

  params.measure =
      _i ? MOTION_MEASURE_POSITION_VELOCITY : MOTION_MEASURE_POSITION;
  for (int i = 0; i < 20; i++) {
    int step = i % 2 ? 9 : -9;
    MotionCameraMotion camera = { { 1, 0, step, 0, 1, 0, 0, 0, 1 },
      .confidence = 1 };
    MotionPoint point = {
      .x = 50 + 2 * i + 9 * (i % 2), .y = 9, .dx = 2 + step, .age = i
    };
    MotionRecord frame = { .width = 640,
      .height = 480,
      .points = &point,
      .n_points = 1,
      .camera_motion = &camera },
                 result = { 0 };

    ck_assert (motion_point_filter_push (filter, &params, &frame, 0.04, NULL));
    motion_point_filter_pop (filter, &result);
    ck_assert_float_eq_tol (result.points[0].x, point.x, 0.05);
    ck_assert (i < 2 || fabsf (result.points[0].velocity.x - 50) < 0.5);
  }
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, one_wild_point_is_taken_back, 0, 3);
  tcase_add_test (tests, a_doubtful_point_counts_for_little);
  tcase_add_loop_test (tests, velocity_is_against_the_background, 0, 2);
  tcase_add_test (tests, displacements_are_divided_by_their_own_span);
  tcase_add_test (tests, the_defaults_serve_any_rate_and_noise);
  tcase_add_test (tests, clean_points_stay_where_they_are);
  tcase_add_test (tests, uneven_times_give_the_true_velocity);
  tcase_add_test (tests, each_model_and_measurement_pays_where_it_should);
  tcase_add_test (tests, a_missing_point_coasts_and_look_ahead_fills_the_gap);
  tcase_add_test (tests, no_point_is_predicted_outside_the_picture);
  tcase_add_test (tests, a_jump_is_followed_at_once);
  tcase_add_test (tests, filtering_again_starts_from_the_measurements);
}
