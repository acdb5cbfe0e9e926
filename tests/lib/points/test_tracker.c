/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/decisions.h"
#include "support/footage.h"
#include "support/suite.h"

#include <motion/point_carrier.h>
#include <motion/point_tracker.h>

#define MAX_POINTS 300

static Picture picture;
static const MotionPoint *points;
static size_t n_points;

static void
process (MotionPointTracker *tracker, MotionImage image, MotionSeeding seeding)
{
  MotionPointTrackerParams params = motion_point_tracker_params_default ();

  params.max_points = MAX_POINTS;
  params.seeding = seeding;
  ck_assert (motion_point_tracker_process (tracker, &image, &params, NULL));
  points = motion_point_tracker_get_points (tracker, &n_points);
  for (size_t i = 0; i < n_points; i++) {
    ck_assert (points[i].x >= 0 && points[i].x <= image.width - 1 &&
        points[i].y >= 0 && points[i].y <= image.height - 1);
    ck_assert (i == 0 || points[i].id > points[i - 1].id);
  }
}

/* The camera turns and zooms, and the light falls by 40%. */
START_TEST (tracks_do_not_creep)
{
  const int n_frames = 45;
  g_autoptr (MotionScene) scene = footage_scene (1 + _i);
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();
  MotionVec2 starts[MAX_POINTS] = { 0 };
  int survivors = 0, close = 0;

  for (int frame = 0; frame <= n_frames; frame++) {
    MotionImage image = footage_render (&picture, scene, frame * FOOTAGE_DT, 1);

    for (size_t i = 0; i < sizeof picture; i++)
      ((uint8_t *) &picture)[i] = (uint8_t) lround (
          image.channels->data[i] * (1 - 0.4 * frame / n_frames));
    process (tracker, image, MOTION_SEEDING_CORNERS);
    ck_assert_int_ge (n_points, 0.85 * MAX_POINTS);
    for (size_t i = 0; frame == 0 && i < n_points; i++)
      starts[points[i].id] = (MotionVec2){ points[i].x, points[i].y };
  }

  for (; survivors < (int) n_points &&
       points[survivors].age == (uint32_t) n_frames;
       survivors++) {
    MotionVec2 truth = motion_scene_follow (
        scene, 0, n_frames * FOOTAGE_DT, starts[points[survivors].id], NULL);
    close += hypotf (points[survivors].x - truth.x,
                 points[survivors].y - truth.y) < 0.3f;
  }
  ck_assert_int_ge (survivors, MAX_POINTS / 3);
  /* The rest sit on the edge of an object, between two motions. */
  ck_assert_int_ge (close, 0.7 * survivors);
}
END_TEST

START_TEST (a_long_step_is_followed)
{
  const double step = 0.6;
  g_autoptr (MotionScene) scene = footage_scene (3);
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();
  int followed = 0, right = 0;

  process (
      tracker, footage_render (&picture, scene, 0, 1), MOTION_SEEDING_CORNERS);
  process (tracker, footage_render (&picture, scene, step, 1),
      MOTION_SEEDING_CORNERS);
  for (const MotionPoint *point = points;
       point < points + n_points && point->age == 1; point++, followed++) {
    MotionVec2 truth = motion_scene_follow (scene, 0, step,
        (MotionVec2){ point->x - point->dx, point->y - point->dy }, NULL);
    right += hypotf (point->x - truth.x, point->y - truth.y) < 1;
  }
  ck_assert_int_ge (followed, MAX_POINTS / 2);
  ck_assert_int_ge (right, 0.95 * followed);
}
END_TEST

/* Moves a picture a pixel to the right, and counts the tracks that say so. */
static int
count_right_tracks (double (*shade) (int x, int y), float noise)
{
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();
  int right = 0;

  for (int frame = 0; frame < 2; frame++) {
    MotionImage image = footage_wall (&picture, noise, frame);

    for (int i = 0; i < FOOTAGE_WIDTH * FOOTAGE_HEIGHT; i++)
      picture.pixels[i / FOOTAGE_WIDTH][i % FOOTAGE_WIDTH] +=
          (int) lround (shade (i % FOOTAGE_WIDTH - frame, i / FOOTAGE_WIDTH));
    process (tracker, image, MOTION_SEEDING_CORNERS);
  }
  for (size_t i = 0; i < n_points; i++)
    right +=
        points[i].age == 1 && hypotf (points[i].dx - 1, points[i].dy) < 0.7f;
  return right;
}

static double
fine_grid (int x, int y)
{
  return 50 * (sin (x * G_PI / 4) + sin (y * G_PI / 4));
}

static double
faint_blobs (int x, int y)
{
  return 11 * sin (x / 3.1 + sin (y / 17.0)) * sin (y / 2.9 + sin (x / 23.0));
}

START_TEST (repeating_and_faint_patterns_are_followed)
{
  ck_assert_int_ge (count_right_tracks (fine_grid, 2), 0.95 * MAX_POINTS);
  ck_assert_int_ge (count_right_tracks (faint_blobs, 3), 0.5 * MAX_POINTS);
}
END_TEST

START_TEST (corners_are_spread_and_apart)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();
  int in_part[3][4] = { 0 };

  process (
      tracker, footage_render (&picture, scene, 0, 0), MOTION_SEEDING_CORNERS);
  for (size_t i = 0; i < n_points; i++) {
    in_part[(int) points[i].y / 80][(int) points[i].x / 80]++;
    for (size_t k = 0; k < i; k++)
      ck_assert (
          hypotf (points[i].x - points[k].x, points[i].y - points[k].y) >=
          motion_point_tracker_params_default ().min_distance);
  }
  for (int part = 0; part < 12; part++)
    ck_assert_int_ge (in_part[part / 4][part % 4], MAX_POINTS / 12 / 2);
}
END_TEST

START_TEST (grid_points_start_on_a_grid)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();

  process (
      tracker, footage_render (&picture, scene, 0, 0), MOTION_SEEDING_GRID);
  ck_assert (n_points > 0.8 * MAX_POINTS && n_points <= MAX_POINTS);
  for (size_t i = 0; i < n_points; i++)
    ck_assert ((int) (points[i].x - points[0].x) % 16 == 0 &&
        (int) (points[i].y - points[0].y) % 16 == 0);
}
END_TEST

START_TEST (a_blank_picture_gives_no_points)
{
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();

  process (tracker, footage_wall (&picture, 3 * (_i % 3), 1),
      _i < 3 ? MOTION_SEEDING_CORNERS : MOTION_SEEDING_GRID);
  ck_assert_int_eq (n_points, 0);
}
END_TEST

START_TEST (a_cut_ends_every_track)
{
  g_autoptr (MotionScene) first = footage_scene (1), second = footage_scene (2);
  g_autoptr (Decisions) decisions = decisions_listen ();
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();

  process (
      tracker, footage_render (&picture, first, 0, 1), MOTION_SEEDING_CORNERS);
  process (
      tracker, footage_render (&picture, second, 0, 1), MOTION_SEEDING_CORNERS);
  assert_decided (decisions, "a scene cut: only");
  assert_decided (decisions, "point 7 ended");
  ck_assert_int_eq (n_points, MAX_POINTS);
  ck_assert_int_eq (points[0].id, MAX_POINTS);
}
END_TEST

START_TEST (a_reset_tracker_is_as_new)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();
  g_autoptr (GBytes) first = NULL;

  for (int run = 0; run < 2; run++) {
    for (int frame = 0; frame < 8; frame++)
      process (tracker, footage_render (&picture, scene, frame * 0.1, 0),
          MOTION_SEEDING_CORNERS);
    if (run == 0)
      first = g_bytes_new (points, n_points * sizeof *points);
    else
      ck_assert_mem_eq (points, g_bytes_get_data (first, NULL),
          MIN (g_bytes_get_size (first), n_points * sizeof *points));
    ck_assert_int_eq (n_points * sizeof *points, g_bytes_get_size (first));
    motion_point_tracker_reset (tracker);
  }
}
END_TEST

START_TEST (a_carrier_counts_from_zero_only_after_a_reset)
{
  g_autoptr (MotionPointCarrier) carrier = motion_point_carrier_new ();
  const int64_t ids[] = { 0, 1, 0 };

  for (int i = 0; i < 3; i++) {
    ck_assert (
        motion_point_carrier_add (carrier, (MotionVec2){ 1, 1 }, 4, 4, NULL));
    points = motion_point_carrier_get_points (carrier, &n_points);
    ck_assert (n_points == 1 && points->id == ids[i]);
    if (i == 0)
      motion_point_carrier_clear (carrier);
    else
      motion_point_carrier_reset (carrier);
  }
}
END_TEST

START_TEST (bad_points_and_settings_are_named)
{
  g_autoptr (MotionPointTracker) tracker = motion_point_tracker_new ();
  MotionPointTrackerParams params = motion_point_tracker_params_default ();
  MotionImage image = footage_wall (&picture, 0, 1);
  GError *error = NULL;

  process (tracker, image, MOTION_SEEDING_NONE);
  ck_assert (
      !motion_point_tracker_add (tracker, (MotionVec2){ 320, 5 }, &error));
  assert_error_mentions (&error, "320,5 is outside");
  ck_assert (!motion_point_tracker_add (tracker, (MotionVec2){ NAN, 5 }, NULL));
  params.window_size = 33;
  ck_assert (!motion_point_tracker_process (tracker, &image, &params, &error));
  assert_error_mentions (&error, "window_size");
  image.channels->data = NULL;
  ck_assert (!motion_point_tracker_process (tracker, &image, NULL, NULL));
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, tracks_do_not_creep, 0, 2);
  tcase_add_test (tests, a_long_step_is_followed);
  tcase_add_test (tests, repeating_and_faint_patterns_are_followed);
  tcase_add_test (tests, corners_are_spread_and_apart);
  tcase_add_test (tests, grid_points_start_on_a_grid);
  tcase_add_loop_test (tests, a_blank_picture_gives_no_points, 0, 6);
  tcase_add_test (tests, a_cut_ends_every_track);
  tcase_add_test (tests, a_reset_tracker_is_as_new);
  tcase_add_test (tests, a_carrier_counts_from_zero_only_after_a_reset);
  tcase_add_test (tests, bad_points_and_settings_are_named);
}
