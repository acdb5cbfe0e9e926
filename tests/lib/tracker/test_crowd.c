/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which of several like objects a target takes, and what it says in doubt. */

#include "support/suite.h"
#include "support/decisions.h"
#include "support/stage.h"

#include "geometry/camera_motion.h"

static const MotionRect start = { 60, 60, 40, 48 };

static Stage *
settled_stage (MotionRect rect)
{
  Stage *stage = stage_with_target (MOTION_LIKELIHOOD_FUSED, rect);

  for (int k = 0; k < 5; k++)
    stage_show (stage, rect);
  return stage;
}

static MotionBox
show_twins (Stage *stage, MotionRect back, MotionRect front)
{
  stage_clear (stage);
  stage_draw (stage, 0, back);
  stage_draw (stage, 0, front);
  return stage_step (stage);
}

static int
count_tracked (const Stage *stage)
{
  return (stage_box (stage, 0).state == MOTION_STATE_TRACKED) +
      (stage_box (stage, 1).state == MOTION_STATE_TRACKED);
}

/* One twin walks up to the other, and stays behind it. */
START_TEST (two_targets_do_not_share_one_object)
{
  g_autoptr (Stage) stage = stage_with_target (MOTION_LIKELIHOOD_FUSED, start);

  stage_draw (stage, 0, moved (start, 60, 0));
  stage_add (stage, 2, moved (start, 60, 0));
  for (int k = 1; k < 40; k++) {
    show_twins (stage, moved (start, MAX (60 - 4 * k, 0), 0), start);
    if (k >= 15)
      ck_assert_int_le (count_tracked (stage), 1);
  }
  assert_tracks (stage_box (stage, 0), start, 0.8);
}
END_TEST

START_TEST (of_two_targets_given_one_box_one_keeps_it)
{
  g_autoptr (Stage) stage = stage_with_target (MOTION_LIKELIHOOD_FUSED, start);

  stage_add (stage, 2, start);
  for (int k = 1; k < 15; k++)
    stage_show (stage, moved (start, 2 * k, 0));
  ck_assert_int_eq (count_tracked (stage), 1);
}
END_TEST

START_TEST (twin_targets_keep_their_ids_through_a_crossing)
{
  MotionRect left = start, right = moved (start, 120, 10 * _i);
  g_autoptr (Stage) stage = stage_with_target (MOTION_LIKELIHOOD_FUSED, left);

  stage_draw (stage, 0, right);
  stage_add (stage, 2, right);
  for (int k = 1; k < 32; k++) {
    left.x += 4;
    right.x -= 4;
    show_twins (stage, left, right);
  }
  assert_tracks (stage_box (stage, 0), left, 0.8);
  assert_tracks (stage_box (stage, 1), right, 0.8);
}
END_TEST

START_TEST (a_hidden_target_does_not_leap_to_a_distant_twin)
{
  g_autoptr (Stage) stage = settled_stage (start);

  for (int k = 0; k < 15; k++)
    ck_assert_int_eq (stage_show (stage, moved (start, 200, 120)).state,
        MOTION_STATE_PREDICTED);
  assert_tracks (stage_show (stage, start), start, 0.8);
}
END_TEST

static double
weight_on (const Stage *stage, MotionRect rect)
{
  size_t count;
  const MotionParticle *particles =
      motion_particle_tracker_get_particles (stage->tracker, &count);
  double sum = 0;

  for (size_t i = 0; i < count; i++)
    if (motion_rect_iou (particles[i].rect, rect) > 0.5)
      sum += particles[i].weight;
  return sum;
}

/* Twins appear to either side, and the next frame shows which was the target.
 */
START_TEST (the_particles_keep_both_hypotheses)
{
  const MotionRect middle = moved (start, 80, 40);
  const MotionRect sides[] = { moved (middle, -30, 0), moved (middle, 30, 0) };
  g_autoptr (Stage) stage = settled_stage (middle);

  ck_assert_float_lt (show_twins (stage, sides[0], sides[1]).confidence, 0.95);
  ck_assert_double_gt (weight_on (stage, sides[0]), 0.05);
  ck_assert_double_gt (weight_on (stage, sides[1]), 0.05);
  assert_tracks (stage_show (stage, sides[_i]), sides[_i], 0.8);
  ck_assert_double_gt (weight_on (stage, sides[_i]), 0.99);
}
END_TEST

/* Another card slides over it. */
START_TEST (doubt_shows_in_the_state)
{
  g_autoptr (Stage) stage = settled_stage (start);
  g_autoptr (Decisions) log = decisions_listen ();
  int doubts = 0;

  for (int covered = 2; covered <= 40; covered += 2) {
    stage_clear (stage);
    stage_draw (stage, 0, start);
    stage_draw (stage, 1, (MotionRect){ covered, 40, 60, 90 });

    MotionBox box = stage_step (stage);
    if (box.confidence > 0 && box.confidence < 0.5f) {
      doubts++;
      ck_assert_int_eq (box.state, MOTION_STATE_PREDICTED);
      ck_assert_float_gt (motion_rect_iou (box.rect, start), 0.4);
    }
  }
  ck_assert_int_gt (doubts, 0);
  ck_assert_int_eq (stage_box (stage, 0).state, MOTION_STATE_PREDICTED);
  assert_decided (log, "target 1 in doubt");
}
END_TEST

/* A jerk and a zoom bring a twin to where the target was. */
START_TEST (the_camera_s_motion_tells_twins_apart)
{
  const MotionCameraMotion jerk = { { 1.25, 0, 100, 0, 1.25, 20, 0, 0, 1 },
    MOTION_WARP_SIMILARITY, 1 };
  const MotionRect truth = { 175, 95, 50, 60 };
  g_autoptr (Stage) stage = settled_stage (start);

  if (_i)
    ck_assert (
        motion_particle_tracker_follow_camera (stage->tracker, &jerk, NULL));
  assert_tracks (show_twins (stage, start, truth), _i ? truth : start, 0.9);
}
END_TEST

START_TEST (after_a_cut_the_target_may_be_anywhere)
{
  const MotionRect truth = moved (start, 200, 120);
  g_autoptr (Stage) stage = settled_stage (start);
  MotionCameraMotion cut = motion_camera_motion_none ();

  cut.cut = TRUE;
  ck_assert (
      motion_particle_tracker_follow_camera (stage->tracker, &cut, NULL));
  for (int k = 0; k < 15; k++)
    stage_show (stage, truth);
  assert_tracks (stage_box (stage, 0), truth, 0.8);
}
END_TEST

START_TEST (a_wild_camera_motion_does_no_harm)
{
  /* The second has its horizon on the target. */
  MotionCameraMotion motion = { { 1, 0, NAN, 0, 1, 0, 0, 0, 1 },
    MOTION_WARP_HOMOGRAPHY, 1 };
  g_autoptr (Stage) stage = stage_with_target (MOTION_LIKELIHOOD_FUSED, start);
  GError *error = NULL;

  ck_assert (
      !motion_particle_tracker_follow_camera (stage->tracker, &motion, &error));
  assert_error_mentions (&error, "homography");
  motion.homography[2] = 0;
  motion.homography[6] = -1 / 79.5;
  ck_assert (
      motion_particle_tracker_follow_camera (stage->tracker, &motion, NULL));
  assert_tracks (stage_show (stage, start), start, 0.9);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, two_targets_do_not_share_one_object);
  tcase_add_test (tests, of_two_targets_given_one_box_one_keeps_it);
  tcase_add_loop_test (
      tests, twin_targets_keep_their_ids_through_a_crossing, 0, 2);
  tcase_add_test (tests, a_hidden_target_does_not_leap_to_a_distant_twin);
  tcase_add_loop_test (tests, the_particles_keep_both_hypotheses, 0, 2);
  tcase_add_test (tests, doubt_shows_in_the_state);
  tcase_add_loop_test (tests, the_camera_s_motion_tells_twins_apart, 0, 2);
  tcase_add_test (tests, after_a_cut_the_target_may_be_anywhere);
  tcase_add_test (tests, a_wild_camera_motion_does_no_harm);
}
