/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "linalg/matrix.h"
#include "linalg/rotation.h"
#include "support/decisions.h"
#include "support/markers.h"
#include "marker/track.h"

#define DT (1 / 30.0)
#define NUDGE 1e-6

/* A filter fed with exact outlines plus noise. Lengths are in half sides. */
typedef struct {
  MotionMarkerTrackerParams params;
  MotionPoseFilter filter;
  MotionKalman *kalman;
  MotionRandom random;
  double noise; /* Of each number of the warp. */
  bool started;
  MotionTransform measured;
  MotionPoseEstimate estimate;
} Rig;

static Rig
rig_new (int model, double noise)
{
  Rig rig = { motion_marker_tracker_params_default (),
    .kalman = motion_kalman_new (6, 3, NULL), .noise = noise };

  rig.params.model = model;
  motion_random_init (&rig.random, 7);
  return rig;
}

static void
rig_clear (Rig *rig)
{
  motion_kalman_free (rig->kalman);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

static MotionOutline
outline_of (const MotionTransform *pose, double noise, MotionRandom *random)
{
  MotionOutline outline = { .homography = motion_homography_from_pose (pose) };
  double warp[MOTION_WARP_SIZE];

  for (int i = 0; i < MOTION_WARP_SIZE; i++) {
    warp[i] = random ? noise * motion_random_normal (random) : 0;
    outline.information[i * (MOTION_WARP_SIZE + 1)] = 1 / (noise * noise);
  }
  motion_homography_warp (&outline.homography, warp);
  return outline;
}

/* `pose` is NULL for a hidden marker. Returns whether it was measured. */
static bool
rig_step (Rig *rig, const MotionTransform *pose, double dt)
{
  bool taken = false;

  if (rig->started)
    motion_pose_filter_predict (&rig->filter, rig->kalman, &rig->params, dt);
  if (pose) {
    MotionOutline outline = outline_of (pose, rig->noise, &rig->random);

    taken = rig->started ? motion_pose_filter_update (&rig->filter, rig->kalman,
                               rig->params.model, &outline, &rig->measured)
                         : motion_pose_filter_start (&rig->filter,
                               rig->params.model, &outline, &rig->measured);
    rig->started = true;
  }
  rig->estimate = motion_pose_filter_get (&rig->filter);
  return taken;
}

static double
angle_error (const Rig *rig, const MotionTransform *truth)
{
  return degrees_between (&rig->estimate.pose, truth);
}

static void
fill_normal (MotionRandom *random, double *values, int count, double sigma)
{
  for (int i = 0; i < count; i++)
    values[i] = sigma * motion_random_normal (random);
}

START_TEST (orientation_jacobians_match_finite_differences)
{
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int trial = 0; trial < 40; trial++) {
    MotionOrientationModel from = { _i, { 0.5, 0.5, -0.5, 0.5 } }, to = from;
    double state[6], next[6], jacobian[36], quaternion[4], slope[9];

    /* The first trial has no rotation at all. */
    fill_normal (&random, state, 6, trial ? 0.5 : 0);
    motion_quaternion_turn (to.nominal, state + 3, to.nominal);
    motion_orientation_predict (&from, &to, 0.3, state, next, jacobian);
    motion_orientation_to_quaternion (&from, state, quaternion, slope);

    for (int k = 0; k < 6; k++) {
      double moved[6], after[6], unused[36], turned[4], turn[3];

      memcpy (moved, state, sizeof moved);
      moved[k] += NUDGE;
      motion_orientation_predict (&from, &to, 0.3, moved, after, unused);
      for (int i = 0; i < 6; i++)
        ck_assert_double_eq_tol (
            (after[i] - next[i]) / NUDGE, jacobian[6 * i + k], 1e-5);

      motion_orientation_to_quaternion (&from, moved, turned, unused);
      motion_quaternion_difference (turn, quaternion, turned);
      for (int i = 0; i < 3 && k < 3; i++)
        ck_assert_double_eq_tol (turn[i] / NUDGE, slope[3 * i + k], 1e-5);
    }
  }
}
END_TEST

START_TEST (measurement_jacobian_matches_finite_differences)
{
  MotionTransform other = marker_pose (2, -1, 12, 25, 10, 35);
  MotionTransform pose = marker_pose (2.2, -1.1, 11, 30, 5, 40);
  MotionHomography seen = motion_homography_from_pose (&other);
  double warp[8], jacobian[48], after[8], unused[48];

  ck_assert (motion_planar_residual (&seen, &pose, warp, jacobian));
  for (int k = 0; k < 6; k++) {
    MotionTransform moved = pose;
    double change[6] = { 0 };

    change[k] = NUDGE;
    motion_planar_perturb (&moved, change);
    ck_assert (motion_planar_residual (&seen, &moved, after, unused));
    for (int i = 0; i < 8; i++)
      ck_assert_double_eq_tol (
          (after[i] - warp[i]) / NUDGE, jacobian[6 * i + k], 1e-5);
  }
}
END_TEST

START_TEST (an_exact_outline_gives_its_pose_back)
{
  MotionRandom random;

  motion_random_init (&random, 2);
  for (int trial = 0; trial < 200; trial++) {
    double r[6];

    /* The first is exactly square to the camera. */
    for (int i = 0; i < 6; i++)
      r[i] = trial ? 2 * motion_random_uniform (&random) - 1 : 0;

    MotionTransform truth = marker_pose (
        3 * r[0], 3 * r[1], 40 + 30 * r[2], 50 * r[3], 50 * r[4], 180 * r[5]);
    MotionOutline outline = outline_of (&truth, 1e-4, NULL);
    MotionPlanarFit fits[2];

    ck_assert (motion_planar_solve (&outline, fits));
    ck_assert_double_lt (degrees_between (&fits[0].pose, &truth), 1e-3);
    ck_assert_double_lt (millimetres_between (&fits[0].pose, &truth), 1e-2);
  }
}
END_TEST

START_TEST (a_still_marker_is_calm)
{
  g_auto (Rig) rig = rig_new (_i, 1e-3);
  MotionTransform truth = marker_pose (2, 1, 20, 25, -10, 40);
  double filtered[2] = { 0 }, measured[2] = { 0 }, normalized = 0;

  for (int k = 0; k < 330; k++) {
    ck_assert (rig_step (&rig, &truth, DT));
    ck_assert_double_lt (angle_error (&rig, &truth), 1);
    if (k < 30)
      continue;
    filtered[0] += pow (millimetres_between (&rig.estimate.pose, &truth), 2);
    measured[0] += pow (millimetres_between (&rig.measured, &truth), 2);
    filtered[1] += pow (angle_error (&rig, &truth), 2);
    measured[1] += pow (degrees_between (&rig.measured, &truth), 2);
    normalized += pow (rig.estimate.pose.position[2] - 20, 2) /
        rig.estimate.covariance[0][8] / 300;
  }
  ck_assert_double_lt (sqrt (filtered[0] / measured[0]), 0.4);
  ck_assert_double_lt (sqrt (filtered[1] / measured[1]), 0.4);
  ck_assert_double_gt (normalized, 0.2);
  ck_assert_double_lt (normalized, 2);
}
END_TEST

START_TEST (a_marker_that_faces_the_camera_is_calm_too)
{
  g_auto (Rig) rig = rig_new (_i, 1e-3);
  MotionTransform truth = marker_pose (0, 0, 60, 0, 0, 0);
  double filtered = 0, measured = 0;

  for (int k = 0; k < 200; k++) {
    ck_assert (rig_step (&rig, &truth, DT));
    filtered += k < 30 ? 0 : pow (angle_error (&rig, &truth), 2);
    measured += k < 30 ? 0 : pow (degrees_between (&rig.measured, &truth), 2);
  }
  ck_assert_double_lt (sqrt (filtered / measured), 0.5);
}
END_TEST

START_TEST (a_sudden_shake_is_followed_without_lag)
{
  g_auto (Rig) rig = rig_new (_i, 1e-3);

  for (int k = 0; k < 120; k++) {
    double wave = k < 60 ? 0 : sin (12 * (k - 60) * DT);
    MotionTransform truth =
        marker_pose (2 * wave, 1, 20 + wave, 30 + 10 * wave, 10, 20 * wave);

    ck_assert (rig_step (&rig, &truth, DT));
    ck_assert_double_lt (angle_error (&rig, &truth), 0.7);
    ck_assert_double_lt (millimetres_between (&rig.estimate.pose, &truth), 120);
  }
}
END_TEST

/* Here the marker can be measured from behind as well. */
START_TEST (full_turns_about_any_axis)
{
  static const double spins[][3] = { { 2, 0, 0 }, { 0, 2, 0 }, { 0, 0, 2 },
    { 1, -1, 1.4 } };
  g_auto (Rig) rig = rig_new (_i % 2, 1e-4);
  const double *spin = spins[_i / 2];
  MotionTransform truth = marker_pose (0, 0, 10, 0, 0, 0);

  for (int k = 0; k < 240; k++) {
    MotionHomography seen = motion_homography_from_pose (&truth);
    double adjugate[9];
    bool edge_on = fabs (motion_homography_adjugate (&seen, adjugate)) < 0.5;

    ck_assert (rig_step (&rig, edge_on ? NULL : &truth, DT) || edge_on);
    /* Near gimbal lock, Euler rates do not hold long enough to predict with. */
    bool trusted = !edge_on || rig.params.model == MOTION_POSE_MODEL_QUATERNION;
    if (trusted)
      ck_assert_double_lt (angle_error (&rig, &truth), 0.3);
    for (int i = 0; i < 3 && k > 10 && trusted; i++)
      ck_assert_double_eq_tol (rig.estimate.angular_velocity[i], spin[i], 0.5);
    motion_planar_perturb (&truth,
        (double[]){ 0, 0, 0, spin[0] * DT, spin[1] * DT, spin[2] * DT });
  }
}
END_TEST

START_TEST (a_far_marker_does_not_flip_and_a_wrong_start_is_undone)
{
  g_auto (Rig) rig = rig_new (_i, 2e-3);
  MotionTransform truth = marker_pose (0, 0, 120, 25, 0, 10);
  MotionTransform mirrored = marker_pose (0, 0, 120, -25, 0, 10);
  g_autoptr (Decisions) log = decisions_listen ();
  int alone_wrong = 0;

  for (int k = 0; k < 5; k++)
    rig_step (&rig, &mirrored, DT);
  ck_assert_double_gt (angle_error (&rig, &truth), 40);

  for (int k = 0; k < 300; k++) {
    MotionOutline outline = outline_of (&truth, rig.noise, &rig.random);
    MotionPlanarFit fits[2];

    motion_planar_solve (&outline, fits);
    alone_wrong += degrees_between (&fits[0].pose, &truth) > 10;
    rig_step (&rig, &truth, DT);
    ck_assert (k < 15 || angle_error (&rig, &truth) < 2);
  }
  ck_assert_int_gt (alone_wrong, 3);
  assert_decided (log, "restarted: the mirror pose is likelier");
}
END_TEST

START_TEST (an_outlier_is_gated_and_a_jump_restarts)
{
  g_auto (Rig) rig = rig_new (_i, 1e-3);
  MotionTransform here = marker_pose (-5, 0, 20, 20, 0, 0);
  MotionTransform there = marker_pose (6, 2, 25, 20, 0, 120);
  g_autoptr (Decisions) log = decisions_listen ();

  for (int k = 0; k < 20; k++)
    rig_step (&rig, &here, DT);
  ck_assert (!rig_step (&rig, &there, DT));
  assert_decided (log, "its position is outside the gate");
  ck_assert_double_lt (angle_error (&rig, &here), 0.5);
  ck_assert (rig_step (&rig, &here, DT));

  ck_assert (!rig_step (&rig, &there, DT));
  ck_assert (rig_step (&rig, &there, DT));
  assert_decided (log, "restarted: refused twice in a row");
  ck_assert_double_lt (angle_error (&rig, &there), 0.5);
  ck_assert_double_lt (millimetres_between (&rig.estimate.pose, &there), 100);
}
END_TEST

START_TEST (a_rough_outline_is_refused_until_it_is_the_usual)
{
  g_auto (Rig) rig = rig_new (MOTION_POSE_MODEL_QUATERNION, 1e-3);
  g_autoptr (Decisions) log = decisions_listen ();
  MotionTransform truth = marker_pose (2, 1, 20, 25, -10, 40);
  MotionOutline outline = outline_of (&truth, rig.noise, NULL);

  outline.relative_rms = 0.01;
  ck_assert (motion_pose_filter_start (
      &rig.filter, rig.params.model, &outline, &rig.measured));

  /* The usual grows by 3 / 8 a frame, and 30 / 1.375^2 is under 16. */
  outline.relative_rms = 0.3;
  for (int k = 0; k < 3; k++)
    ck_assert_int_eq (motion_pose_filter_update (&rig.filter, rig.kalman,
                          rig.params.model, &outline, &rig.measured),
        k == 2);
  assert_decided (log, "partly covered: residuals 30.0 times the usual");
}
END_TEST

static double
log_uniform (MotionRandom *random, double low, double high)
{
  return low * pow (high / low, motion_random_uniform (random));
}

START_TEST (any_history_leaves_a_sound_estimate)
{
  g_auto (Rig) rig = rig_new (_i % 2, 0);
  MotionTransform truth;
  double r[6];

  motion_random_init (&rig.random, _i);
  rig.params.min_process_noise = log_uniform (&rig.random, 1e-12, 1e4);
  rig.params.max_process_noise = log_uniform (&rig.random, 1e-12, 1e4);
  for (int k = 0; k < 200; k++) {
    if (k == 0 || motion_random_uniform (&rig.random) < 0.2) {
      fill_normal (&rig.random, r, 6, 1);
      truth = marker_pose (r[0], r[1], log_uniform (&rig.random, 4, 1e4),
          20 * r[3], 20 * r[4], 200 * r[5]);
      rig.noise = log_uniform (&rig.random, 1e-6, 2e-2);
    }
    rig_step (&rig,
        k > 0 && motion_random_uniform (&rig.random) < 0.3 ? NULL : &truth,
        log_uniform (&rig.random, 1e-9, 1e4));

    ck_assert (motion_matrix_is_finite (rig.estimate.pose.position, 3));
    ck_assert (motion_matrix_is_finite (rig.estimate.velocity, 3));
    ck_assert (motion_matrix_is_finite (rig.estimate.angular_velocity, 3));
    ck_assert_double_eq_tol (motion_dot (rig.estimate.pose.quaternion,
                                 rig.estimate.pose.quaternion, 4),
        1, 1e-9);
    ck_assert (motion_cholesky (rig.estimate.covariance[0], 3));
    ck_assert (motion_cholesky (rig.estimate.covariance[1], 3));
  }

  /* Whatever came before, it settles on a marker that holds still. */
  rig.noise = 1e-4;
  truth = marker_pose (1, 0, 15, 30, 10, 70);
  for (int k = 0; k < 30; k++)
    rig_step (&rig, &truth, DT);
  ck_assert_double_lt (angle_error (&rig, &truth), 0.3);
}
END_TEST

START_TEST (the_marker_frame_has_matching_velocities)
{
  g_auto (Rig) rig = rig_new (MOTION_POSE_MODEL_QUATERNION, 1e-5);
  MotionCamera camera = stage_default ().camera;
  MotionMarkerTrack track = { .state = MOTION_STATE_PREDICTED };
  MotionPose poses[2];
  double turn[3];

  for (int k = 0; k < 10; k++) {
    MotionTransform truth =
        marker_pose (0.1 * k, 1, 20 - 0.2 * k, 20 + k, -k, 3 * k);
    rig_step (&rig, &truth, DT);
  }
  rig.params.reference = MOTION_REFERENCE_MARKER;
  for (int i = 0; i < 2; i++) {
    rig_step (&rig, NULL, NUDGE);
    track.filter = rig.filter;
    poses[i] = motion_marker_track_report (
        &track, &camera, rig.params.reference, rig.params.marker_size);
  }

  motion_quaternion_difference (
      turn, poses[0].filtered.quaternion, poses[1].filtered.quaternion);
  for (int i = 0; i < 3; i++) {
    ck_assert_double_eq_tol (poses[0].velocity[i],
        (poses[1].filtered.position[i] - poses[0].filtered.position[i]) / NUDGE,
        1e-4);
    ck_assert_double_eq_tol (
        poses[0].angular_velocity[i], turn[i] / NUDGE, 1e-4);
  }
}
END_TEST

/* Most loops run over the two models. */
void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, orientation_jacobians_match_finite_differences, 0, 2);
  tcase_add_test (tests, measurement_jacobian_matches_finite_differences);
  tcase_add_test (tests, an_exact_outline_gives_its_pose_back);
  tcase_add_loop_test (tests, a_still_marker_is_calm, 0, 2);
  tcase_add_loop_test (tests, a_marker_that_faces_the_camera_is_calm_too, 0, 2);
  tcase_add_loop_test (tests, a_sudden_shake_is_followed_without_lag, 0, 2);
  tcase_add_loop_test (tests, full_turns_about_any_axis, 0, 8);
  tcase_add_loop_test (
      tests, a_far_marker_does_not_flip_and_a_wrong_start_is_undone, 0, 2);
  tcase_add_loop_test (tests, an_outlier_is_gated_and_a_jump_restarts, 0, 2);
  tcase_add_test (tests, a_rough_outline_is_refused_until_it_is_the_usual);
  tcase_add_loop_test (tests, any_history_leaves_a_sound_estimate, 0, 30);
  tcase_add_test (tests, the_marker_frame_has_matching_velocities);
}
