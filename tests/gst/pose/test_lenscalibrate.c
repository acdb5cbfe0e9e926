/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* tests/examples/test_boards.py has the boards with markers. */

#include "support/pipelines.h"

#include "support/chessboard.h"

#include <glib/gstdio.h>

#define WIDTH 320
#define HEIGHT 240
#define CAPS(format) \
  "video/x-raw,width=320,height=240,framerate=25/1,format=" format
#define ELEMENT "lenscalibrate board=" TEST_CHESSBOARD
#define N_CORNERS (TEST_COLUMNS * TEST_ROWS)

/* `deep` puts it in a narrow band of 16 bits, as a thermal camera does. */
static GstBuffer *
show (GstHarness *harness, const MotionTransform *pose, gboolean deep)
{
  const gsize count = (gsize) WIDTH * HEIGHT;
  MotionCamera camera = chessboard_camera (WIDTH);
  g_autofree guint8 *pixels = chessboard_render (&camera, pose, 0.7);
  g_autofree guint16 *words = g_new (guint16, count);

  for (gsize i = 0; i < count; i++)
    words[i] = GUINT16_TO_LE (7000 + pixels[i]);

  g_autoptr (GstBuffer) buffer = deep ? gst_buffer_new_memdup (words, 2 * count)
                                      : gst_buffer_new_memdup (pixels, count);
  return harness_process (harness, buffer);
}

static void
wave (GstHarness *harness, gint n_views)
{
  for (gint i = 0; i < n_views; i++) {
    MotionTransform pose = chessboard_pose (i);

    gst_buffer_unref (show (harness, &pose, FALSE));
  }
}

static gdouble
get_real (const GstStructure *structure, const gchar *name)
{
  gdouble value = NAN;

  fail_unless (gst_structure_get_double (structure, name, &value), "%s", name);
  return value;
}

GST_START_TEST (corners_are_measured_to_a_twentieth_of_a_pixel)
{
  GstHarness *harness =
      harness_new (ELEMENT, __i__ == 1 ? CAPS ("GRAY16_LE") : CAPS ("GRAY8"));
  MotionCamera camera = chessboard_camera (WIDTH);
  MotionTransform pose = chessboard_pose (0);
  gdouble squares = 0;

  /* In the last case the picture's edge cuts the board. */
  pose.position[0] += __i__ == 2 ? 0.16 : 0;
  g_autoptr (GstBuffer) buffer = show (harness, &pose, __i__ == 1);
  const GstMotionPointsMeta *meta = gst_buffer_get_motion_points_meta (buffer);

  fail_unless (__i__ == 2 ? meta->n_points >= 9 && meta->n_points < N_CORNERS
                          : meta->n_points == N_CORNERS,
      "%u corners", meta->n_points);
  for (guint i = 0; i < meta->n_points; i++) {
    gdouble least = INFINITY, pixel[2];

    for (gint k = 0; k < N_CORNERS; k++) {
      gdouble point[3] = { chessboard_place (k).x, chessboard_place (k).y };

      motion_transform_apply (&pose, point, point);
      if (motion_camera_project (&camera, point, pixel))
        least = fmin (least,
            hypot (pixel[0] - meta->points[i].x, pixel[1] - meta->points[i].y));
    }
    squares += least * least;
  }
  assert_near (sqrt (squares / meta->n_points), 0, 0.05);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (progress_and_the_result_are_posted_and_the_file_is_written)
{
  g_autofree gchar *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree gchar *path = g_build_filename (folder, "camera.yml", NULL);
  GstHarness *harness = harness_new (ELEMENT, CAPS ("GRAY8"));
  MotionCamera real = chessboard_camera (WIDTH), read;
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_element_set_bus (harness->element, bus);
  harness_set (harness, "lenscalibrate", "location", path);
  wave (harness, 6);
  fail_if (g_file_test (path, G_FILE_TEST_EXISTS));
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));

  for (gint i = 1; i <= 6; i++) {
    g_autoptr (GstMessage) message =
        gst_bus_pop_filtered (bus, GST_MESSAGE_ELEMENT);
    const GstStructure *progress = gst_message_get_structure (message);
    gint views = 0;

    fail_unless (
        gst_structure_has_name (progress, "motion-calibration-progress"));
    fail_unless (
        gst_structure_get_int (progress, "views", &views) && views == i);
    assert_near (get_real (progress, "coverage"), 0.5, 0.4);
  }

  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (bus, GST_MESSAGE_ELEMENT);
  const GstStructure *result = gst_message_get_structure (message);
  fail_unless (gst_structure_has_name (result, "motion-calibration"));
  assert_near (get_real (result, "error"), 0.03, 0.025);
  assert_near (get_real (result, "fx-sigma"), 0.5, 0.49);
  assert_near (
      get_real (result, "fx"), real.fx, 4 * get_real (result, "fx-sigma"));
  assert_equals_int (gst_value_array_get_size (
                         gst_structure_get_value (result, "distortion-sigma")),
      5);
  fail_unless (
      motion_camera_load (&read, path, MOTION_LENS_CHOICE_AUTO, NULL, NULL));
  assert_near (read.fx, get_real (result, "fx"), 1e-6);
  fail_unless (g_remove (path) == 0 && g_rmdir (folder) == 0);
  gst_bus_set_flushing (bus, TRUE);
  gst_clear_message (&message);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (too_few_views_leave_the_old_file)
{
  g_autofree gchar *path = NULL, *content = NULL;
  GstHarness *harness = harness_new (ELEMENT, CAPS ("GRAY8"));

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  fail_unless (g_file_set_contents (path, "good", -1, NULL));
  harness_set (harness, "lenscalibrate", "location", path);
  wave (harness, 2 * __i__);
  gst_harness_push_event (harness, gst_event_new_eos ());

  g_autofree gchar *complaint = harness_pop_complaint (harness);
  fail_unless (strstr (complaint, __i__ ? "Too few" : "never found") &&
      strstr (complaint, "Nothing was written"));
  fail_unless (g_file_get_contents (path, &content, NULL, NULL));
  assert_equals_string (content, "good");
  g_remove (path);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (stopping_early_is_a_warning)
{
  GstHarness *harness = harness_new (ELEMENT, CAPS ("GRAY8"));

  wave (harness, 1);
  gst_element_set_state (harness->element, GST_STATE_READY);

  g_autofree gchar *complaint = harness_pop_complaint (harness);
  fail_unless (complaint && strstr (complaint, "option -e"));
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (a_bad_setting_is_refused_at_the_start)
{
  static const gchar *const cases[][2] = {
    { "lenscalibrate", "board is not set" },
    { "lenscalibrate board=chessboard", "needs the field columns" },
    { ELEMENT " location=/absent/camera.yml", "cannot be written" },
  };
  g_autoptr (Outcome) outcome =
      run_pipeline ("motiontestsrc num-buffers=1 ! %s", cases[__i__][0]);

  assert_refused (outcome, cases[__i__][1]);
}
GST_END_TEST;

GST_START_TEST (the_overlay_tints_what_needs_views)
{
  GstHarness *harness = harness_new (ELEMENT
      " ! videoconvert ! video/x-raw,format=RGB ! motionoverlay",
      CAPS ("GRAY8"));
  MotionTransform pose = chessboard_pose (3);
  guint8 corner[3], middle[3];

  wave (harness, 3);
  g_autoptr (GstBuffer) buffer = show (harness, &pose, FALSE);
  gst_buffer_extract (buffer, 3 * (HEIGHT * WIDTH - 1), corner, 3);
  gst_buffer_extract (buffer, 3 * (HEIGHT / 2 * WIDTH + WIDTH / 2), middle, 3);
  fail_unless (corner[0] > corner[2] + 60);
  fail_unless (middle[0] <= middle[2] + 20);
  gst_harness_teardown (harness);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, corners_are_measured_to_a_twentieth_of_a_pixel, 0, 3);
  tcase_add_test (
      tests, progress_and_the_result_are_posted_and_the_file_is_written);
  tcase_add_loop_test (tests, too_few_views_leave_the_old_file, 0, 2);
  tcase_add_test (tests, stopping_early_is_a_warning);
  tcase_add_loop_test (tests, a_bad_setting_is_refused_at_the_start, 0, 3);
  tcase_add_test (tests, the_overlay_tints_what_needs_views);
}
