/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which camera ekfpose takes the video to be from. */

#include "run.h"

#include <glib/gstdio.h>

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

void
add_tests (TCase *tests)
{
  load_plugin ();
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
}
