/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "support/markers.h"

#include <glib/gstdio.h>

#define CAPS "video/x-raw,format=GRAY8,width=320,height=240,framerate=30/1"
#define SCENE                                          \
  "motiontestsrc noise=2 num-buffers=%d truth=true ! " \
  "video/x-raw,format=%s,width=480,height=270"

/* An element that is shown markers at known poses. */
typedef struct {
  GstHarness *harness;
  GstBus *bus;
  Stage stage;
  guint frame;
  GstBufferFlags flags; /* For the next frame only. */
  GstBuffer *output;
} Run;

static Run
run_new (const gchar *properties)
{
  Run run = { gst_harness_new ("ekfpose"), gst_bus_new (), stage_default () };
  g_auto (GStrv) words = g_strsplit_set (properties, " =", 0);

  for (gchar **word = words; *word; word += 2)
    gst_util_set_object_arg (G_OBJECT (run.harness->element), word[0], word[1]);
  gst_element_set_bus (run.harness->element, run.bus);
  gst_harness_set_src_caps_str (run.harness, CAPS);
  return run;
}

static void
run_clear (Run *run)
{
  gst_bus_set_flushing (run->bus, TRUE);
  gst_object_unref (run->bus);
  gst_clear_buffer (&run->output);
  gst_harness_teardown (run->harness);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

/* The result lasts until the next frame. */
static const GstMotionPosesMeta *
show (Run *run, const MotionTransform *poses, gint count)
{
  g_autoptr (GstBuffer) input = gst_buffer_new_wrapped (
      stage_render (&run->stage, poses, count), 320 * 240);

  GST_BUFFER_PTS (input) = run->frame++ * GST_SECOND / 30;
  GST_BUFFER_FLAG_SET (input, run->flags);
  run->flags = 0;
  gst_clear_buffer (&run->output);
  run->output = harness_process (run->harness, input);
  return gst_buffer_get_motion_poses_meta (run->output);
}

static void
assert_pose (const MotionPose *pose, MotionState state,
    const MotionTransform *truth, gdouble millimetres, gdouble degrees)
{
  fail_unless_equals_int (pose->id, TEST_MARKER_ID);
  fail_unless_equals_int (pose->state, state);
  assert_near (millimetres_between (&pose->filtered, truth), 0, millimetres);
  assert_near (degrees_between (&pose->filtered, truth), 0, degrees);
}

static void
assert_tracks (Run *run, const MotionTransform *truth)
{
  const GstMotionPosesMeta *meta = show (run, truth, 1);

  fail_unless_equals_int (meta->n_poses, 1);
  assert_pose (meta->poses, MOTION_STATE_TRACKED, truth, 0.5, 0.5);
}

/* How many of the warnings since the last call have these words. */
static guint
count_warnings (Run *run, const gchar *words)
{
  GstMessage *message;
  guint count = 0;

  while ((message = gst_bus_pop_filtered (run->bus, GST_MESSAGE_WARNING))) {
    g_autoptr (GError) warning = NULL;

    gst_message_parse_warning (message, &warning, NULL);
    count += strstr (warning->message, words) != NULL;
    gst_message_unref (message);
  }
  return count;
}

static const gchar *const formats[] = { "GRAY8", "GRAY16_LE", "I420", "UYVY",
  "P010_10LE", "BGR", "xRGB" };

GST_START_TEST (defaults_give_the_test_source_s_true_pose)
{
  g_autoptr (Outcome) truth = run_pipeline (SCENE, 8, formats[__i__]);
  g_autoptr (Outcome) run =
      run_pipeline (SCENE " ! ekfpose", 8, formats[__i__]);

  for (guint i = 0; i < 8; i++) {
    const MotionPose *real =
        gst_buffer_get_motion_poses_meta (outcome_buffer (truth, i))->poses;
    const GstMotionPosesMeta *meta =
        gst_buffer_get_motion_poses_meta (outcome_buffer (run, i));

    fail_unless_equals_int (meta->n_poses, 1);
    assert_pose (meta->poses, MOTION_STATE_TRACKED, &real->filtered, 1, 0.5);
    assert_near (meta->poses->corners[1].x, real->corners[1].x, 0.15);
    assert_near (meta->poses->reprojection_error, 0.05, 0.0499);
    if (i > 2)
      assert_near (meta->poses->velocity[0], real->velocity[0], 0.01);
  }
  fail_unless_equals_int (run->warnings->len, 1);
  fail_unless (strstr (run->warnings->pdata[0], "No calibration"));
}
GST_END_TEST;

GST_START_TEST (a_full_turn_keeps_the_quaternion_s_sign)
{
  g_auto (Run) run = run_new (__i__ ? "model=euler" : "model=quaternion");
  MotionTransform last = marker_pose (0, 0, 0.2, 30, 0, 0);

  for (gint k = 0; k < 45; k++) {
    MotionTransform truth = marker_pose (0, 0, 0.2, 30, 0, 9 * k);
    gdouble agreement = 0;

    assert_tracks (&run, &truth);
    truth = gst_buffer_get_motion_poses_meta (run.output)->poses->filtered;
    for (gint i = 0; i < 4; i++)
      agreement += truth.quaternion[i] * last.quaternion[i];
    fail_unless (agreement > 0.99);
    last = truth;
  }
}
GST_END_TEST;

GST_START_TEST (a_hidden_marker_is_predicted_and_then_lost)
{
  g_auto (Run) run = run_new ("coast=0.3");

  for (gint k = 0; k < 40; k++) {
    MotionTransform truth =
        marker_pose (0.002 * k - 0.04, 0, 0.25, 25, 0, 3 * k);

    if (k < 15 || (k >= 23 && k < 28)) {
      assert_tracks (&run, &truth);
      continue;
    }

    const GstMotionPosesMeta *meta = show (&run, NULL, 0);
    g_autoptr (GstMessage) message =
        gst_bus_pop_filtered (run.bus, GST_MESSAGE_ELEMENT);
    fail_unless_equals_int (meta->n_poses, k <= 37);
    fail_unless_equals_int (message != NULL, k == 37);
    if (k <= 37)
      assert_pose (meta->poses,
          k < 37 ? MOTION_STATE_PREDICTED : MOTION_STATE_LOST, &truth, 1, 1);
    if (message) {
      guint64 time;
      gint id;

      fail_unless (gst_message_has_name (message, "motion-marker-lost"));
      fail_unless (gst_structure_get (gst_message_get_structure (message), "id",
          G_TYPE_INT, &id, "timestamp", G_TYPE_UINT64, &time, NULL));
      fail_unless (id == TEST_MARKER_ID && time == GST_BUFFER_PTS (run.output));
    }
  }
}
GST_END_TEST;

GST_START_TEST (a_jump_across_the_picture_costs_one_frame)
{
  g_auto (Run) run = run_new ("scan-interval=100");
  MotionTransform here = marker_pose (-0.15, -0.1, 0.4, 30, 0, 0);
  MotionTransform there = marker_pose (0.08, 0.05, 0.25, 0, 30, 100);

  for (gint k = 0; k < 5; k++)
    show (&run, &here, 1);
  assert_pose (
      show (&run, &there, 1)->poses, MOTION_STATE_PREDICTED, &here, 2, 2);
  assert_tracks (&run, &there);
}
GST_END_TEST;

GST_START_TEST (a_new_marker_appears_within_the_scan_interval)
{
  g_auto (Run) run = run_new ("scan-interval=0.2");
  MotionTransform pose = marker_pose (0, 0, __i__ % 2 ? 0.09 : 0.55, 20, 0, 10);
  gint wait = 1;

  for (gint k = 0; k <= __i__ / 2; k++)
    fail_unless_equals_int (show (&run, NULL, 0)->n_poses, 0);
  while (wait <= 6 && show (&run, &pose, 1)->n_poses == 0)
    wait++;
  fail_unless (wait <= 6);
}
GST_END_TEST;

GST_START_TEST (a_small_marker_has_one_track_however_often_it_is_found)
{
  g_auto (Run) run = run_new ("scan-interval=0");

  for (gint k = 0; k < 15; k++) {
    MotionTransform truth = marker_pose (0.003 * k, 0, 0.65, 20, 8, 3 * k);

    fail_unless_equals_int (show (&run, &truth, 1)->n_poses, 1);
  }
}
GST_END_TEST;

GST_START_TEST (twins_keep_their_own_tracks)
{
  g_auto (Run) run = run_new ("scan-interval=0");

  for (gint k = 0; k < 30; k++) {
    const MotionTransform poses[] = { marker_pose (0.005 * k - 0.07, -0.04,
                                          0.28, 25, 0, 0),
      marker_pose (0.07 - 0.005 * k, 0.04, 0.28, 0, -25, 40) };
    gboolean hidden = k >= 12 && k < 18;
    const GstMotionPosesMeta *meta =
        show (&run, poses + hidden, k < 2 || hidden ? 1 : 2);

    fail_unless_equals_int (meta->n_poses, k < 2 ? 1 : 2);
    assert_pose (&meta->poses[0],
        hidden ? MOTION_STATE_PREDICTED : MOTION_STATE_TRACKED, &poses[0], 2,
        1);
    if (k >= 2)
      assert_pose (&meta->poses[1], MOTION_STATE_TRACKED, &poses[1], 1, 1);
  }
}
GST_END_TEST;

GST_START_TEST (a_twin_may_pass_in_front)
{
  g_auto (Run) run = run_new ("scan-interval=0 coast=2");
  MotionTransform poses[2] = { marker_pose (0, 0, 0.28, 20, 0, 0) };

  for (gint k = 0; k < 10; k++)
    assert_tracks (&run, poses);
  for (gint k = 0; k <= 20; k++) {
    poses[1] = marker_pose (0.008 * k - 0.08, 0, 0.24, 20, 0, 0);

    const GstMotionPosesMeta *meta = show (&run, poses, 2);
    fail_unless_equals_int (meta->n_poses, 2);
    assert_near (millimetres_between (&meta->poses[0].filtered, poses), 0, 3);
    assert_pose (&meta->poses[1], MOTION_STATE_TRACKED, &poses[1], 1, 1);
  }
  assert_pose (gst_buffer_get_motion_poses_meta (run.output)->poses,
      MOTION_STATE_TRACKED, poses, 1, 1);
}
GST_END_TEST;

GST_START_TEST (a_marker_is_followed_past_the_picture_s_edge)
{
  g_auto (Run) run = run_new ("");
  const MotionPose *pose = NULL;

  for (gint k = 0; k < 13; k++) {
    MotionTransform truth = marker_pose (0.05 + 0.0045 * k, 0, 0.2, 20, 0, 10);

    pose = show (&run, &truth, 1)->poses;
    assert_pose (pose, MOTION_STATE_TRACKED, &truth, 1, 0.5);
  }
  fail_unless (pose->corners[1].x > 325 && pose->corners[2].x > 325);
}
GST_END_TEST;

GST_START_TEST (settings_apply_to_the_next_frame)
{
  g_auto (Run) run = run_new ("");
  GObject *element = G_OBJECT (run.harness->element);
  MotionTransform truth = marker_pose (0.02, 0.01, 0.2, 30, 10, 20);
  MotionTransform doubled = marker_pose (0.04, 0.02, 0.4, 30, 10, 20);
  MotionTransform inverse = motion_transform_invert (&doubled);

  assert_tracks (&run, &truth);
  gst_util_set_object_arg (element, "model", "euler");
  assert_tracks (&run, &truth);
  g_object_set (element, "marker-size", 0.1, NULL);
  assert_pose (
      show (&run, &truth, 1)->poses, MOTION_STATE_TRACKED, &doubled, 1, 0.5);
  gst_util_set_object_arg (element, "reference", "marker");
  assert_pose (
      show (&run, &truth, 1)->poses, MOTION_STATE_TRACKED, &inverse, 2, 0.5);

  g_object_set (element, "marker-id", 5, NULL);
  fail_unless_equals_int (
      show (&run, &truth, 1)->poses->state, MOTION_STATE_LOST);
  fail_unless_equals_int (show (&run, &truth, 1)->n_poses, 0);
  g_object_set (element, "marker-id", -1, NULL);
  gst_util_set_object_arg (element, "dictionary", "apriltag-36h11");
  fail_unless_equals_int (show (&run, &truth, 1)->n_poses, 0);
}
GST_END_TEST;

GST_START_TEST (max_markers_is_kept)
{
  g_auto (Run) run = run_new ("max-markers=1");
  const MotionTransform poses[] = { marker_pose (-0.05, 0, 0.25, 20, 0, 0),
    marker_pose (0.05, 0, 0.25, 20, 0, 0) };

  fail_unless_equals_int (show (&run, poses, 2)->n_poses, 1);
  g_object_set (
      run.harness->element, "max-markers", 2, "scan-interval", 0.0, NULL);
  fail_unless_equals_int (show (&run, poses, 2)->n_poses, 2);
}
GST_END_TEST;

/* The second marker is there from the first frame, or comes later. */
GST_START_TEST (markers_past_the_limit_get_one_warning)
{
  g_auto (Run) run = run_new ("max-markers=1 scan-interval=0");
  const MotionTransform poses[] = { marker_pose (-0.05, 0, 0.25, 20, 0, 0),
    marker_pose (0.05, 0, 0.25, 20, 0, 0) };

  for (gint k = 0; k < 3 * __i__; k++)
    show (&run, poses, 1);
  fail_unless_equals_int (count_warnings (&run, "max-markers"), 0);
  for (gint k = 0; k < 3; k++) {
    show (&run, poses, 2);
    fail_unless_equals_int (count_warnings (&run, "max-markers=1"), k == 0);
  }

  g_object_set (run.harness->element, "max-markers", 2, NULL);
  fail_unless_equals_int (show (&run, poses, 2)->n_poses, 2);
  fail_unless_equals_int (count_warnings (&run, "max-markers"), 0);
}
GST_END_TEST;

GST_START_TEST (repeated_and_damaged_frames_are_not_measured)
{
  g_auto (Run) run = run_new ("");
  MotionTransform here = marker_pose (0, 0, 0.2, 30, 0, 0);
  MotionTransform moved = marker_pose (0.004, 0, 0.2, 30, 0, 0);

  assert_tracks (&run, &here);
  run.flags = GST_BUFFER_FLAG_GAP;
  assert_pose (
      show (&run, &here, 1)->poses, MOTION_STATE_TRACKED, &here, 0.5, 0.5);
  run.flags = GST_BUFFER_FLAG_CORRUPTED;
  assert_pose (
      show (&run, &moved, 1)->poses, MOTION_STATE_PREDICTED, &here, 0.5, 0.5);
  assert_tracks (&run, &moved);
}
GST_END_TEST;

GST_START_TEST (a_calibration_is_scaled_and_undoes_the_distortion)
{
  g_auto (Run) run = run_new ("");
  MotionTransform truth = marker_pose (0.06, 0.035, 0.2, 30, 10, 20);

  g_object_set (run.harness->element, "calibration", SAMPLES "/ros.yaml", NULL);
  run.stage.camera = (MotionCamera){ MOTION_LENS_PINHOLE, 320, 240, 5, 255.25,
    260.25, 157.375, 122.625, { -0.25, 0.125, 1 / 512.0, -1 / 1024.0 } };
  assert_tracks (&run, &truth);
  fail_if (gst_bus_have_pending (run.bus));

  /* A mistake made while playing leaves the old one in use. */
  g_object_set (run.harness->element, "calibration", "absent.yml", NULL);
  assert_tracks (&run, &truth);
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (run.bus, GST_MESSAGE_WARNING);
  fail_unless (message != NULL);
}
GST_END_TEST;

GST_START_TEST (a_bad_calibration_stops_the_stream)
{
  g_autoptr (Outcome) shape = run_pipeline (
      SCENE " ! ekfpose calibration=\"" SAMPLES "/ros.yaml\"", 1, "I420");
  g_autoptr (Outcome) absent =
      run_pipeline (SCENE " ! ekfpose calibration=absent.yml", 1, "I420");

  assert_refused (shape, "ros.yaml: The calibration is for 640x480");
  assert_refused (absent, "absent.yml");
}
GST_END_TEST;

GST_START_TEST (a_calibration_is_read_on_every_start)
{
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_element_factory_make ("ekfpose", NULL));

  for (gint round = 0; round < 2; round++) {
    g_object_set (element, "calibration", "absent.yml", NULL);
    for (gint attempt = 0; attempt < 2; attempt++)
      fail_unless_equals_int (gst_element_set_state (element, GST_STATE_PAUSED),
          GST_STATE_CHANGE_FAILURE);
    g_object_set (element, "calibration", SAMPLES "/ros.yaml", NULL);
    fail_unless_equals_int (gst_element_set_state (element, GST_STATE_PAUSED),
        GST_STATE_CHANGE_SUCCESS);
    gst_element_set_state (element, GST_STATE_NULL);
  }
}
GST_END_TEST;

/* Gives the stage's camera as a calibration for a picture `width` wide, with
 * this height, and has it read. */
static void
calibrate (Run *run, gint width)
{
  const MotionCamera *camera = &run->stage.camera;
  g_autofree gchar *path = NULL;
  g_autofree gchar *text = g_strdup_printf (
      "{\"image_width\": %d, \"image_height\": 240, \"camera_matrix\": "
      "[%f, 0, %f, 0, %f, 119.5, 0, 0, 1], \"dist_coeffs\": [0, 0, 0, 0, 0]}",
      width, camera->fx * width / 320, (width - 1) / 2.0, camera->fy);

  g_close (g_file_open_tmp (NULL, &path, NULL), NULL);
  fail_unless (g_file_set_contents (path, text, -1, NULL));
  g_object_set (run->harness->element, "calibration", path, "fov", 100.0, NULL);
  show (run, NULL, 0);
  g_remove (path);
}

static void
set_pixel_shape (Run *run, gint width, gint height)
{
  g_autofree gchar *caps =
      g_strdup_printf (CAPS ",pixel-aspect-ratio=%d/%d", width, height);

  gst_harness_set_src_caps_str (run->harness, caps);
  run->stage.camera.fy = run->stage.camera.fx * width / height;
}

/* The overlay draws through the meta's camera, so that must be right too. */
static void
assert_tracks_and_projects (Run *run, const MotionTransform *truth)
{
  gdouble point[3] = { -0.025, 0.025, 0 }, pixel[2];
  MotionVec2 corner = stage_corner (&run->stage, truth, 0);

  assert_tracks (run, truth);

  const GstMotionPosesMeta *meta =
      gst_buffer_get_motion_poses_meta (run->output);
  motion_transform_apply (&meta->poses->filtered, point, point);
  fail_unless (motion_camera_project (&meta->camera, point, pixel));
  assert_near (hypot (pixel[0] - corner.x, pixel[1] - corner.y), 0, 0.2);
}

/* With `fov`; calibrated as stored; and calibrated as displayed. */
GST_START_TEST (pixels_need_not_be_square)
{
  g_auto (Run) run = run_new ("scan-interval=0");
  MotionTransform truth = marker_pose (0.02, 0.01, 0.2, 30, 10, 20);
  gint quarters = __i__ % 2 ? 3 : 6;

  set_pixel_shape (&run, quarters, 4);
  if (__i__ >= 2)
    calibrate (&run, __i__ < 4 ? 320 : 80 * quarters);
  assert_tracks_and_projects (&run, &truth);
  fail_unless_equals_int (count_warnings (&run, ""), __i__ < 2);
}
GST_END_TEST;

GST_START_TEST (the_pixels_shape_may_change_while_playing)
{
  g_auto (Run) run = run_new ("");
  MotionTransform truth = marker_pose (0.02, 0.01, 0.2, 30, 10, 20);

  for (gint k = 0; k < 9; k++) {
    set_pixel_shape (&run, (gint[]){ 4, 6, 3 }[k / 3], 4);
    assert_tracks_and_projects (&run, &truth);
  }
}
GST_END_TEST;

/* Calibrated on 240x240 with pixels of 4:3, and used with square ones. */
GST_START_TEST (an_anamorphic_calibration_serves_square_pixels)
{
  g_auto (Run) run = run_new ("scan-interval=0");
  MotionTransform truth = marker_pose (0.02, 0.01, 0.2, 30, 10, 20);

  calibrate (&run, 240);
  assert_tracks_and_projects (&run, &truth);
  fail_unless_equals_int (count_warnings (&run, ""), 0);
}
GST_END_TEST;

GST_START_TEST (a_calibration_that_contradicts_the_caps_gets_a_warning)
{
  g_auto (Run) run = run_new ("");

  calibrate (&run, 320);
  fail_unless_equals_int (count_warnings (&run, ""), 0);
  set_pixel_shape (&run, 4, 3);
  for (gint k = 0; k < 2; k++) {
    show (&run, NULL, 0);
    fail_unless_equals_int (
        count_warnings (&run, "pixel-aspect-ratio"), k == 0);
  }
}
GST_END_TEST;

GST_START_TEST (a_shape_that_fits_in_no_way_is_refused)
{
  g_autoptr (Outcome) shape = run_pipeline (
      "videotestsrc num-buffers=1 ! " CAPS
      ",width=480,pixel-aspect-ratio=4/3 ! ekfpose calibration=\"" SAMPLES
      "/ros.yaml\"");
  g_autoptr (Outcome) absurd =
      run_pipeline ("videotestsrc num-buffers=1 ! " CAPS
                    ",pixel-aspect-ratio=1/2000000000 ! ekfpose");

  assert_refused (shape, "480x240, shown as 640x240");
  assert_refused (absurd, "pixel-aspect-ratio");
}
GST_END_TEST;

static GstEvent *
calibrated_event (const gchar *distortion)
{
  g_autofree gchar *xml = g_strdup_printf (
      "<?xml version=\"1.0\"?>\n<opencv_storage>\n"
      "<cameraMatrix type_id=\"opencv-matrix\"><rows>3</rows><cols>3</cols>"
      "<dt>d</dt><data>400. 0. 160. 0. 400. 120. 0. 0. "
      "1.</data></cameraMatrix>\n"
      "<distCoeffs type_id=\"opencv-matrix\"><data>%s</data></distCoeffs>\n"
      "</opencv_storage>\n",
      distortion);

  return gst_event_new_custom (GST_EVENT_CUSTOM_BOTH,
      gst_structure_new ("GstEventCalibrated", "undistort-settings",
          G_TYPE_STRING, xml, NULL));
}

GST_START_TEST (cameracalibrate_s_event_is_taken_from_either_side)
{
  g_auto (Run) run = run_new ("");
  const MotionCamera *camera;

  fail_unless (
      gst_harness_push_event (run.harness, calibrated_event ("0.1 0 0 0 0")));
  camera = &show (&run, NULL, 0)->camera;
  fail_unless (camera->fx == 400 && camera->model == MOTION_LENS_PINHOLE);

  fail_unless (gst_harness_push_upstream_event (
      run.harness, calibrated_event ("0.2 0 0 0")));
  camera = &show (&run, NULL, 0)->camera;
  fail_unless (
      camera->distortion[0] == 0.2 && camera->model == MOTION_LENS_FISHEYE);
  fail_if (gst_bus_have_pending (run.bus));

  gst_harness_push_event (run.harness, calibrated_event ("nonsense"));
  fail_unless (show (&run, NULL, 0)->camera.distortion[0] == 0.2);
  fail_unless (gst_bus_have_pending (run.bus));
}
GST_END_TEST;

static guint
count_threads (void)
{
  g_autoptr (GDir) tasks = g_dir_open ("/proc/self/task", 0, NULL);
  guint count = 0;

  while (g_dir_read_name (tasks))
    count++;
  return count;
}

GST_START_TEST (one_thread_means_none_of_opencv_s_either)
{
  g_auto (Run) run = run_new ("threads=1");
  MotionTransform truth = marker_pose (0, 0, 0.2, 30, 0, 0);
  guint before = count_threads ();

  assert_tracks (&run, &truth);
  fail_unless_equals_int (count_threads (), before);
}
GST_END_TEST;

GST_START_TEST (threads_do_not_change_the_trajectory)
{
  g_autoptr (Outcome) one = run_pipeline (
      SCENE " ! ekfpose threads=1 ! motionenc format=tum", 10, "I420");
  g_autoptr (Outcome) all =
      run_pipeline (SCENE " ! ekfpose ! motionenc format=tum", 10, "I420");
  g_autofree gchar *alone = outcome_text (one), *shared = outcome_text (all);

  fail_unless (strstr (alone, "\n0.3 "));
  fail_unless_equals_string (alone, shared);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, defaults_give_the_test_source_s_true_pose, 0,
      G_N_ELEMENTS (formats));
  tcase_add_loop_test (tests, a_full_turn_keeps_the_quaternion_s_sign, 0, 2);
  tcase_add_test (tests, a_hidden_marker_is_predicted_and_then_lost);
  tcase_add_test (tests, a_jump_across_the_picture_costs_one_frame);
  tcase_add_loop_test (
      tests, a_new_marker_appears_within_the_scan_interval, 0, 12);
  tcase_add_test (
      tests, a_small_marker_has_one_track_however_often_it_is_found);
  tcase_add_test (tests, twins_keep_their_own_tracks);
  tcase_add_test (tests, a_twin_may_pass_in_front);
  tcase_add_test (tests, a_marker_is_followed_past_the_picture_s_edge);
  tcase_add_test (tests, settings_apply_to_the_next_frame);
  tcase_add_test (tests, max_markers_is_kept);
  tcase_add_loop_test (tests, markers_past_the_limit_get_one_warning, 0, 2);
  tcase_add_test (tests, repeated_and_damaged_frames_are_not_measured);
  tcase_add_test (tests, a_calibration_is_scaled_and_undoes_the_distortion);
  tcase_add_test (tests, a_bad_calibration_stops_the_stream);
  tcase_add_test (tests, a_calibration_is_read_on_every_start);
  tcase_add_loop_test (tests, pixels_need_not_be_square, 0, 6);
  tcase_add_test (tests, the_pixels_shape_may_change_while_playing);
  tcase_add_test (tests, an_anamorphic_calibration_serves_square_pixels);
  tcase_add_test (
      tests, a_calibration_that_contradicts_the_caps_gets_a_warning);
  tcase_add_test (tests, a_shape_that_fits_in_no_way_is_refused);
  tcase_add_test (tests, cameracalibrate_s_event_is_taken_from_either_side);
  tcase_add_test (tests, one_thread_means_none_of_opencv_s_either);
  tcase_add_test (tests, threads_do_not_change_the_trajectory);
}
