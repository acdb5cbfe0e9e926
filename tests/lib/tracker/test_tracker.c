/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"
#include "support/decisions.h"
#include "support/stage.h"

#include "geometry/rect.h"

#include <string.h>

#define FUSED MOTION_LIKELIHOOD_FUSED
#define HISTOGRAM MOTION_LIKELIHOOD_HISTOGRAM

static const MotionRect start = { 60, 60, 40, 48 };

START_TEST (follows_a_curve_in_colour_and_in_grey)
{
  g_autoptr (Stage) stage = stage_new (320, 240, _i % 2);

  if (_i >= 2)
    stage->image.model = MOTION_COLOR_GRAY;
  stage_draw (stage, 0, start);
  stage_add (stage, 1, start);
  for (int k = 1; k < 40; k++) {
    MotionRect truth = moved (start, 4.3f * k, 40 * sinf (k / 6.0f));
    assert_tracks (
        stage_show (stage, truth), truth, _i % 2 == FUSED ? 0.88 : 0.6);
  }
}
END_TEST

START_TEST (does_not_lag_behind_sudden_fast_motion)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);

  /* From rest to most of its own width a frame, and straight back. */
  for (int k = 1; k < 25; k++) {
    MotionRect truth = moved (start, 35 * abs ((k + 6) % 12 - 6), 0);
    assert_tracks (stage_show (stage, truth), truth, 0.85);
  }
}
END_TEST

START_TEST (follows_a_change_of_size)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, moved (start, 60, 30));

  for (int k = 1; k <= 45; k++) {
    MotionRect truth = motion_rect_scaled (
        moved (start, 60 + k, 30), powf (_i ? 2.5f : 0.5f, k / 45.0f));
    assert_tracks (stage_show (stage, truth), truth, 0.8);
  }
}
END_TEST

START_TEST (follows_a_change_of_aspect_ratio)
{
  MotionRect first = moved (start, 60, 30);
  g_autoptr (Stage) stage = stage_with_target (FUSED, first);

  for (int k = 1; k <= 45; k++) {
    float stretch = powf (_i ? 1.4f : 1 / 1.4f, k / 45.0f);
    MotionRect truth =
        motion_rect_around (motion_rect_centre (moved (first, k, 0)),
            first.width * stretch, first.height / stretch);

    /* No box of the first proportions reaches 0.56 at the end. */
    assert_tracks (stage_show (stage, truth), truth, 0.8);
  }
}
END_TEST

/* A quarter of the card is cut off, and the rest keeps its pattern. */
START_TEST (the_box_follows_the_silhouette)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  int right = (int) (start.x + start.width);

  for (int y = 0; y < 240; y++) {
    int first = 3 * (320 * y + right - 10);
    memcpy (stage->pixels + first, stage->background + first, 30);
  }

  /* It goes half of the way: the right edge by 5 pixels. */
  MotionRect rect = stage_step (stage).rect;
  ck_assert_float_eq_tol (rect.x, start.x, 2);
  ck_assert_float_eq_tol (rect.x + rect.width, right - 5, 2.5f);
  ck_assert_float_eq_tol (rect.height, start.height, 3);
}
END_TEST

/* The twin is identical, and passes behind the target or in front of it. */
START_TEST (keeps_its_target_when_a_twin_crosses)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  MotionRect truth = start;

  for (int k = 1; k < 45; k++) {
    MotionRect twin = moved (start, 180 - 4 * k, _i / 2 ? 12 : 0);

    truth = moved (start, 4 * k, 0);
    stage_clear (stage);
    stage_draw (stage, 0, _i % 2 ? truth : twin);
    stage_draw (stage, 0, _i % 2 ? twin : truth);
    stage_step (stage);
  }
  assert_tracks (stage_box (stage, 0), truth, 0.8);
}
END_TEST

START_TEST (does_not_learn_what_hides_the_target)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  MotionRect truth = start;

  for (int k = 1; k < 65; k++) {
    truth = moved (start, 3 * k, 0);
    stage_clear (stage);
    stage_draw (stage, 0, truth);
    stage_draw (stage, 1, (MotionRect){ 140, 30, 70, 110 });
    MotionBox box = stage_step (stage);
    if (truth.x > 145 && truth.x < 170)
      ck_assert_int_eq (box.state, MOTION_STATE_PREDICTED);
  }
  assert_tracks (stage_box (stage, 0), truth, 0.8);
}
END_TEST

/* Half of the card shows, far too little to be believed after such a jolt. */
START_TEST (an_unseen_target_keeps_to_a_faint_peak)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  MotionRect truth = moved (start, 24, 0);

  for (int k = 0; k < 10; k++)
    stage_show (stage, start);
  stage_clear (stage);
  stage_draw (stage, 0, truth);
  stage_draw (stage, 1, moved (truth, 0, 22));

  MotionBox box = stage_step (stage);
  ck_assert_int_eq (box.state, MOTION_STATE_PREDICTED);
  ck_assert_float_eq (box.confidence, 0);
  ck_assert_float_gt (motion_rect_iou (box.rect, truth), 0.7f);
}
END_TEST

START_TEST (reports_a_loss_and_finds_the_target_anywhere)
{
  g_autoptr (Stage) stage = stage_new (640, 360, _i == 1 ? HISTOGRAM : FUSED);
  MotionRect elsewhere = { 570, 290, start.width, start.height };
  MotionBox box;

  if (_i == 2)
    stage->image.model = MOTION_COLOR_GRAY;
  stage_draw (stage, 0, start);
  stage_add (stage, 1, start);
  for (int k = 0; k < 5; k++)
    assert_tracks (stage_show (stage, start), start, 0.7);

  stage_clear (stage);
  for (int k = 1; k < 40; k++) {
    box = stage_step (stage);
    if (k != 30)
      ck_assert_int_eq (
          box.state, k < 30 ? MOTION_STATE_PREDICTED : MOTION_STATE_LOST);
  }
  for (int k = 0; k < 40 && box.state != MOTION_STATE_TRACKED; k++)
    box = stage_show (stage, elsewhere);
  assert_tracks (box, elsewhere, 0.7);
}
END_TEST

START_TEST (a_lost_target_does_not_take_another)
{
  MotionRect twin = moved (start, 150, 90);
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);

  stage_draw (stage, 0, twin);
  stage_add (stage, 2, twin);
  for (int k = 0; k < 35; k++) {
    ck_assert_int_ne (stage_show (stage, twin).state, MOTION_STATE_TRACKED);
    assert_tracks (stage_box (stage, 1), twin, 0.9);
  }
}
END_TEST

START_TEST (the_box_keeps_its_size_on_black_frames)
{
  g_autoptr (Stage) stage = stage_with_target (_i, start);
  MotionBox before = stage_show (stage, start);

  memset (stage->pixels, 0, 3 * 320 * 240);
  for (int k = 0; k < 35; k++) {
    MotionBox box = stage_step (stage);
    ck_assert_int_ne (box.state, MOTION_STATE_TRACKED);
    ck_assert_float_eq (box.rect.width, before.rect.width);
    ck_assert_float_eq (box.rect.height, before.rect.height);
  }
  assert_tracks (stage_show (stage, start), start, 0.7);
}
END_TEST

START_TEST (a_still_target_does_not_drift)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);

  for (int k = 0; k < 100; k++)
    assert_tracks (stage_show (stage, start), start, 0.93);
}
END_TEST

START_TEST (follows_thin_boxes_and_boxes_over_the_edge)
{
  static const MotionRect rects[] = { { -25, -20, 60, 60 }, { 60, 40, 3, 120 },
    { 60, 60, 150, 2 }, { 60, 60, 7, 7 } };
  g_autoptr (Stage) stage = stage_with_target (FUSED, rects[_i]);
  MotionRect truth = moved (rects[_i], 40, 20);

  for (int k = 1; k <= 20; k++)
    stage_show (stage, moved (rects[_i], 2 * k, k));
  assert_tracks (stage_box (stage, 0), truth, 0.6);
}
END_TEST

static const MotionParticle *
get_particles (const Stage *stage, size_t expected)
{
  size_t count;
  const MotionParticle *particles =
      motion_particle_tracker_get_particles (stage->tracker, &count);

  ck_assert_uint_eq (count, expected);
  return particles;
}

static void
apply_params (Stage *stage)
{
  ck_assert (motion_particle_tracker_set_params (
      stage->tracker, &stage->params, NULL));
}

START_TEST (one_particle_sits_on_the_peak_whatever_the_seed)
{
  MotionBox boxes[2];

  for (int seed = 0; seed < 2; seed++) {
    g_autoptr (Stage) stage = stage_new (320, 240, FUSED);

    stage->params.particles = 1;
    stage->params.seed = seed;
    apply_params (stage);
    stage_draw (stage, 0, start);
    stage_add (stage, 1, start);
    for (int k = 1; k < 10; k++) {
      MotionRect truth =
          motion_rect_scaled (moved (start, 5 * k, k), 1 + k / 40.0f);

      boxes[seed] = stage_show (stage, truth);
      assert_tracks (boxes[seed], truth, 0.85);
    }
    ck_assert_float_gt (
        motion_rect_iou (get_particles (stage, 1)->rect, boxes[seed].rect),
        0.999);
  }
  ck_assert_mem_eq (&boxes[0].rect, &boxes[1].rect, sizeof (MotionRect));
}
END_TEST

START_TEST (the_box_is_the_particles_mean_and_lambda_sharpens_them)
{
  g_autoptr (Stage) stage = stage_with_target (_i, start);
  double last_size = INFINITY;

  stage->params.particles = 2000;
  for (int power = 0; power < 3; power++) {
    double total = 0, squares = 0, x = 0, width = 0;

    stage->params.lambda = 50 * powf (10, power);
    apply_params (stage);
    MotionBox box = stage_show (stage, moved (start, 2 * power, 0));
    const MotionParticle *particles = get_particles (stage, 2000);
    for (const MotionParticle *p = particles; p < particles + 2000; p++) {
      total += p->weight;
      squares += p->weight * p->weight;
      x += p->weight * p->rect.x;
      width += p->weight * p->rect.width;
    }
    ck_assert_double_eq_tol (total, 1, 1e-4);
    /* A histogram leaves a little weight on other places. */
    ck_assert_double_eq_tol (x, box.rect.x, _i == FUSED ? 0.1 : 0.5);
    ck_assert_double_eq_tol (width, box.rect.width, 0.1);
    ck_assert_double_lt (1 / squares, last_size);
    last_size = 1 / squares;
  }
}
END_TEST

START_TEST (a_detection_confirms_or_restarts_a_target)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  MotionBox near = { .rect = moved (start, 3, 3) };
  MotionBox slipped = { .rect = moved (start, 20, 0) };
  MotionBox far = { .rect = moved (start, 100, 0) };

  ck_assert_int_eq (
      motion_particle_tracker_confirm (stage->tracker, &stage->image, &far),
      -1);
  ck_assert_int_eq (
      motion_particle_tracker_confirm (stage->tracker, &stage->image, &near),
      1);
  for (int k = 0; k < 3; k++) {
    assert_tracks (stage_box (stage, 0), start, 0.999);
    ck_assert_int_eq (motion_particle_tracker_confirm (
                          stage->tracker, &stage->image, &slipped),
        1);
  }
  assert_tracks (stage_box (stage, 0), slipped.rect, 0.999);
}
END_TEST

static int32_t
confirm (Stage *stage, MotionRect rect)
{
  return motion_particle_tracker_confirm (
      stage->tracker, &stage->image, &(MotionBox){ .rect = rect });
}

static size_t
count_targets (const Stage *stage)
{
  size_t count;

  motion_particle_tracker_get_boxes (stage->tracker, &count);
  return count;
}

/* Target 2 is detected _i times, which restarts it, and then never again. */
START_TEST (each_detection_pays_for_five_misses_and_ten_for_all)
{
  g_autoptr (Stage) stage = stage_with_target (HISTOGRAM, start);
  g_autoptr (Decisions) log = decisions_listen ();
  MotionBox box = { 2, .rect = moved (start, 150, 90) };
  int misses = 0;

  ck_assert (motion_particle_tracker_add_tentative (
      stage->tracker, &stage->image, &box, NULL));
  for (int hits = 1; hits <= _i; hits++) {
    if (hits > 1)
      ck_assert_int_eq (confirm (stage, box.rect), 2);
    ck_assert (!motion_particle_tracker_drop_false_alarms (stage->tracker));
    ck_assert (
        motion_particle_tracker_update (stage->tracker, NULL, 0.001, 1, NULL));
  }
  while (misses < 100 &&
      !motion_particle_tracker_drop_false_alarms (stage->tracker))
    misses++;

  ck_assert_int_eq (misses, _i < 10 ? 5 * _i : 100);
  ck_assert_uint_eq (count_targets (stage), _i < 10 ? 1 : 2);
  ck_assert_int_eq (stage_box (stage, 0).id, 1);
  if (_i < 10)
    assert_decided (log, "target 2 dropped as a false alarm");
}
END_TEST

START_TEST (the_log_tells_a_target_s_life)
{
  g_autoptr (Decisions) log = decisions_listen ();
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);

  stage->params.coast = 0.05f;
  apply_params (stage);
  assert_decided (log, "target 1 added at 60.0,60.0,40.0,48.0\n");
  stage_show (stage, start);
  ck_assert_str_eq (log->str, "");

  stage_clear (stage);
  stage_step (stage);
  assert_decided (log, "target 1 refused the best of");
  assert_decided (log, "target 1 unseen");
  stage_step (stage);
  assert_decided (log, "target 1 lost: unseen for 0.067 s");
  stage_show (stage, start);
  assert_decided (log, "target 1 found again");
  for (int k = 0; k < 3; k++)
    confirm (stage, moved (start, 20, 0));
  assert_decided (
      log, "target 1 restarted from a detection: its box had slipped");
}
END_TEST

START_TEST (a_reset_tracker_is_as_new)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  MotionBox first = stage_step (stage);

  motion_particle_tracker_reset (stage->tracker);
  ck_assert_uint_eq (count_targets (stage), 0);
  get_particles (stage, 0);
  stage_add (stage, 1, start);

  MotionBox again = stage_step (stage);
  ck_assert_mem_eq (&first.rect, &again.rect, sizeof first.rect);
}
END_TEST

START_TEST (a_bad_picture_is_refused_everywhere)
{
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  const char *words = _i ? "no data" : "depth";
  MotionBox box = { 2, .rect = start };
  MotionImage bad = stage->image;
  GError *error = NULL;

  if (_i)
    bad.channels[0].data = NULL;
  else
    bad.depth = 0;
  ck_assert (!motion_particle_tracker_add (stage->tracker, &bad, &box, &error));
  assert_error_mentions (&error, words);
  ck_assert (!motion_particle_tracker_add_tentative (
      stage->tracker, &bad, &box, &error));
  assert_error_mentions (&error, words);
  ck_assert (!motion_particle_tracker_update (
      stage->tracker, &bad, STAGE_DT, 1, &error));
  assert_error_mentions (&error, words);
  ck_assert_int_eq (
      motion_particle_tracker_confirm (stage->tracker, &bad, &box), -1);
  assert_tracks (stage_show (stage, start), start, 0.9);
}
END_TEST

/* Whatever comes out must be finite, which stage_box checks. */
START_TEST (survives_extreme_boxes_frames_and_settings)
{
  static const int sizes[][2] = { { 1, 1 }, { 3, 500 }, { 8192, 2 },
    { 64, 48 } };
  static const MotionRect rects[] = { { 0, 0, 1e-30f, 1e-30f },
    { -4e5f, -4e5f, 1e6f, 1e6f }, { 0, 0, 1e6f, 0.01f },
    { -9, -9, 9.01f, 40 } };
  static const double steps[] = { 1e-300, STAGE_DT, 1e300, STAGE_DT };
  g_autoptr (Stage) stage =
      stage_new (sizes[_i / 2][0], sizes[_i / 2][1], _i % 2);

  for (int id = 0; id < 4; id++)
    stage_add (stage, id, rects[id]);
  for (int k = 0; k < 8; k++) {
    stage->params.particles = k % 3 ? 1 : 40;
    stage->params.lambda = k < 4 ? 0 : MOTION_PARTICLE_TRACKER_MAX_LAMBDA;
    stage->params.coast = k < 6 ? G_MAXFLOAT : 0;
    apply_params (stage);
    stage_clear (stage);
    ck_assert (motion_particle_tracker_update (
        stage->tracker, k == 5 ? NULL : &stage->image, steps[k % 4], 0, NULL));
    for (int i = 0; i < 4; i++)
      ck_assert_float_gt (stage_box (stage, i).rect.width, 0);
  }
}
END_TEST

START_TEST (bad_arguments_are_named)
{
  static const struct {
    MotionBox box;
    const char *words;
  } cases[] = {
    { { 2, .rect = { 320, 0, 9, 9 } }, "320,0,9,9 is wholly outside" },
    { { 2, .rect = { 0, -9, 9, 9 } }, "outside the 320x240 frame" },
    { { 2, .rect = { 0, 0, 9, 0 } }, "empty" },
    { { 2, .rect = { 0, 0, -9, 9 } }, "empty" },
    { { 2, .rect = { NAN, 0, 9, 9 } }, "limit" },
    { { 1, .rect = { 0, 0, 9, 9 } }, "in use" },
  };
  g_autoptr (Stage) stage = stage_with_target (FUSED, start);
  GError *error = NULL;

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    ck_assert (!motion_particle_tracker_add (
        stage->tracker, &stage->image, &cases[i].box, &error));
    assert_error_mentions (&error, cases[i].words);
  }
  ck_assert (!motion_particle_tracker_update (
      stage->tracker, &stage->image, 0, 1, &error));
  assert_error_mentions (&error, "dt");
  stage->params.lambda = NAN;
  ck_assert_ptr_null (motion_particle_tracker_new (&stage->params, &error));
  assert_error_mentions (&error, "lambda");
  assert_tracks (stage_show (stage, start), start, 0.9);
}
END_TEST

START_TEST (the_number_of_targets_has_a_limit)
{
  g_autoptr (Stage) stage = stage_new (64, 48, HISTOGRAM);
  MotionBox box = { MOTION_PARTICLE_TRACKER_MAX_TARGETS,
    .rect = { 9, 9, 20, 20 } };
  GError *error = NULL;

  stage->params.particles = 1;
  apply_params (stage);
  for (int id = 0; id < MOTION_PARTICLE_TRACKER_MAX_TARGETS; id++)
    stage_add (stage, id, box.rect);
  ck_assert (!motion_particle_tracker_add (
      stage->tracker, &stage->image, &box, &error));
  assert_error_mentions (&error, "limit is 256");

  ck_assert (motion_particle_tracker_remove (stage->tracker, 0));
  ck_assert (!motion_particle_tracker_remove (stage->tracker, 0));
  stage_add (stage, box.id, box.rect);
  ck_assert_int_eq (stage_box (stage, 0).id, 1);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, follows_a_curve_in_colour_and_in_grey, 0, 4);
  tcase_add_test (tests, does_not_lag_behind_sudden_fast_motion);
  tcase_add_loop_test (tests, follows_a_change_of_size, 0, 2);
  tcase_add_loop_test (tests, follows_a_change_of_aspect_ratio, 0, 2);
  tcase_add_test (tests, the_box_follows_the_silhouette);
  tcase_add_test (tests, one_particle_sits_on_the_peak_whatever_the_seed);
  tcase_add_loop_test (tests, keeps_its_target_when_a_twin_crosses, 0, 4);
  tcase_add_test (tests, does_not_learn_what_hides_the_target);
  tcase_add_test (tests, an_unseen_target_keeps_to_a_faint_peak);
  tcase_add_loop_test (
      tests, reports_a_loss_and_finds_the_target_anywhere, 0, 3);
  tcase_add_test (tests, a_lost_target_does_not_take_another);
  tcase_add_loop_test (tests, the_box_keeps_its_size_on_black_frames, 0, 2);
  tcase_add_test (tests, a_still_target_does_not_drift);
  tcase_add_loop_test (tests, follows_thin_boxes_and_boxes_over_the_edge, 0, 4);
  tcase_add_loop_test (
      tests, the_box_is_the_particles_mean_and_lambda_sharpens_them, 0, 2);
  tcase_add_test (tests, a_detection_confirms_or_restarts_a_target);
  tcase_add_loop_test (tests, survives_extreme_boxes_frames_and_settings, 0, 8);
  tcase_add_loop_test (
      tests, each_detection_pays_for_five_misses_and_ten_for_all, 1, 11);
  tcase_add_test (tests, the_log_tells_a_target_s_life);
  tcase_add_test (tests, a_reset_tracker_is_as_new);
  tcase_add_loop_test (tests, a_bad_picture_is_refused_everywhere, 0, 2);
  tcase_add_test (tests, bad_arguments_are_named);
  tcase_add_test (tests, the_number_of_targets_has_a_limit);
}
