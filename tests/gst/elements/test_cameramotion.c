/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include <glib/gstdio.h>

#define WIDTH 320
#define HEIGHT 180
#define FRAMES 6
#define SIZE " ! video/x-raw,format=GRAY8,width=320,height=180"
#define SHAKY "motiontestsrc shake=4 noise=2 num-buffers=6"

static const GstMotionEgomotionMeta *
meta_of (const Outcome *run, guint index)
{
  return gst_buffer_get_motion_egomotion_meta (outcome_buffer (run, index));
}

/* The most that the two differ by at a corner of the picture. */
static gdouble
distance (const MotionCameraMotion *a, const MotionCameraMotion *b)
{
  gdouble most = 0;

  for (gint i = 0; i < 4; i++) {
    MotionVec2 corner = { i & 1 ? WIDTH : 0, i & 2 ? HEIGHT : 0 };
    MotionVec2 p = motion_camera_motion_apply (a, corner),
               q = motion_camera_motion_apply (b, corner);

    most = MAX (most, hypotf (p.x - q.x, p.y - q.y));
  }
  return most;
}

GST_START_TEST (the_true_motion_is_found)
{
  static const gchar *const chains[] = { "identity", "lkflow",
    "lkflow mode=dense" };
  g_autoptr (Outcome) truth = run_pipeline (SHAKY " truth=true" SIZE);
  g_autoptr (Outcome) run =
      run_pipeline (SHAKY SIZE " ! %s ! cameramotion", chains[__i__]);

  fail_if (meta_of (run, 0) || meta_of (truth, 0));
  for (guint i = 1; i < FRAMES; i++) {
    const GstMotionEgomotionMeta *meta = meta_of (run, i);

    assert_near (
        distance (&meta->motion, &meta_of (truth, i)->motion), 0, 0.15);
    assert_near (meta->span, 1 / 30.0, 1e-6);
    fail_unless (meta->motion.model == MOTION_WARP_HOMOGRAPHY &&
        meta->motion.confidence > 0.7);
  }
}
GST_END_TEST;

GST_START_TEST (a_message_has_the_model_that_was_asked_for)
{
  g_autoptr (Outcome) run = run_pipeline (
      SHAKY SIZE " ! cameramotion model=translation post-messages=true");
  const GstStructure *message = run->messages->pdata[2];
  const GstStructure *item = gst_value_get_structure (
      gst_structure_get_value (message, "camera-motion"));
  const GValue *array = gst_structure_get_value (item, "homography");
  const gdouble *h = meta_of (run, 2)->motion.homography;
  gdouble dx, dy, angle, scale, span;
  gboolean cut;

  fail_if (gst_structure_has_field (run->messages->pdata[0], "camera-motion"));
  fail_unless (gst_structure_get (item, "dx", G_TYPE_DOUBLE, &dx, "dy",
      G_TYPE_DOUBLE, &dy, "angle", G_TYPE_DOUBLE, &angle, "scale",
      G_TYPE_DOUBLE, &scale, "cut", G_TYPE_BOOLEAN, &cut, NULL));
  fail_unless_equals_string (
      gst_structure_get_string (item, "model"), "translation");
  fail_unless (angle == 0 && scale == 1 && !cut && hypot (dx, dy) > 0.5);
  assert_near (dx, h[2], 1e-9);
  assert_near (dy, h[5], 1e-9);
  for (guint i = 0; i < 9; i++)
    assert_near (
        g_value_get_double (gst_value_array_get_value (array, i)), h[i], 0);
  fail_unless (gst_structure_get_double (message, "camera-motion-span", &span));
  assert_near (span, 1 / 30.0, 1e-6);
}
GST_END_TEST;

GST_START_TEST (a_repeated_picture_has_no_motion_and_no_span)
{
  g_autoptr (Outcome) run =
      run_pipeline (SHAKY SIZE ",framerate=10/1 ! videorate ! "
                               "video/x-raw,framerate=30/1 ! cameramotion");
  const MotionCameraMotion still = { { 1, 0, 0, 0, 1, 0, 0, 0, 1 } };

  assert_near (meta_of (run, 7)->span, 0, 0);
  assert_near (distance (&meta_of (run, 7)->motion, &still), 0, 0.01);
  assert_near (meta_of (run, 8)->span, 0.1, 1e-6);
}
GST_END_TEST;

GST_START_TEST (exclude_is_obeyed_or_refused)
{
  g_autoptr (Outcome) all = run_pipeline (
      SHAKY SIZE " ! cameramotion exclude=0,0,160,180;160,0,160,180");
  g_autoptr (Outcome) outside =
      run_pipeline (SHAKY SIZE " ! cameramotion exclude=400,0,10,10");

  for (guint i = 1; i < FRAMES; i++)
    fail_unless (meta_of (all, i)->motion.model == MOTION_WARP_NONE &&
        !meta_of (all, i)->motion.cut);
  assert_refused (outside, "outside the picture");
}
GST_END_TEST;

GST_START_TEST (stored_motion_is_attached_again)
{
  g_autofree gchar *folder = g_dir_make_tmp ("motion-XXXXXX", NULL);
  g_autofree gchar *path = g_build_filename (folder, "motion", NULL);
  g_autoptr (Outcome) direct = run_pipeline (SHAKY SIZE " ! cameramotion");
  g_autoptr (Outcome) stored =
      run_pipeline (SHAKY SIZE " ! cameramotion ! motionenc format=%s",
          __i__ ? "csv" : "json");
  g_autofree gchar *text = outcome_text (stored);

  fail_unless (g_file_set_contents (path, text, -1, NULL));
  g_autoptr (Outcome) loaded =
      run_pipeline (SHAKY SIZE " ! motionimport location=%s", path);
  g_unlink (path);
  g_rmdir (folder);

  fail_unless_equals_int (stored->warnings->len + loaded->warnings->len, 0);
  fail_if (meta_of (loaded, 0));
  for (guint i = 1; i < FRAMES; i++) {
    const GstMotionEgomotionMeta *found = meta_of (loaded, i),
                                 *wanted = meta_of (direct, i);

    assert_near (distance (&found->motion, &wanted->motion), 0, 0);
    assert_near (found->motion.confidence, wanted->motion.confidence, 1e-4);
    assert_near (found->span, wanted->span, 1e-8);
  }
}
GST_END_TEST;

/* The overlay's frame is 15% in from the edge: at x = 47.5. */
GST_START_TEST (the_overlay_draws_where_the_frame_went)
{
  g_autoptr (Outcome) black =
      run_pipeline ("videotestsrc pattern=black num-buffers=1" SIZE);
  GstHarness *harness = harness_new ("motionoverlay labels=false",
      "video/x-raw,format=GRAY8,width=320,height=180,framerate=30/1");
  GstBuffer *input = outcome_buffer (black, 0);
  guint8 row[WIDTH];

  gst_buffer_add_motion_egomotion_meta (input, WIDTH, HEIGHT,
      &(MotionCameraMotion){
          { 1, 0, 20.5, 0, 1, 0, 0, 0, 1 }, .confidence = 1 });
  g_autoptr (GstBuffer) output = harness_process (harness, input);
  gst_buffer_extract (output, HEIGHT / 2 * WIDTH, row, WIDTH);
  fail_unless (
      row[68] > row[0] + 80 && row[292] > row[0] + 80 && row[47] > row[0]);
  fail_unless (row[58] == row[0] && row[27] == row[0]);
  gst_harness_teardown (harness);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, the_true_motion_is_found, 0, 3);
  tcase_add_test (tests, a_message_has_the_model_that_was_asked_for);
  tcase_add_test (tests, a_repeated_picture_has_no_motion_and_no_span);
  tcase_add_test (tests, exclude_is_obeyed_or_refused);
  tcase_add_loop_test (tests, stored_motion_is_attached_again, 0, 2);
  tcase_add_test (tests, the_overlay_draws_where_the_frame_went);
}
