/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include <motion/camera.h>

#define WIDTH 640
#define HEIGHT 360
#define CAPS "video/x-raw,format=RGB,width=640,height=360,framerate=30/1"

static guint8 picture[HEIGHT][WIDTH][3];

/* Facing the camera, 100 pixels wide, around (320, 120). */
static MotionPose
facing_pose (void)
{
  const MotionTransform transform = { { 0, 0, 0.5 }, { 1, 0, 0, 0 } };

  return (MotionPose){
    .id = 3, .marker_size = 0.1f, .filtered = transform, .measured = transform
  };
}

/* Draws onto black, and leaves the result in `picture`. */
static void
draw (GstHarness *harness, const MotionPose *pose)
{
  const MotionCamera camera = { MOTION_LENS_PINHOLE, WIDTH, HEIGHT, 0, 500, 500,
    320, 120 };
  g_autoptr (GstBuffer) input =
      gst_buffer_new_wrapped (g_malloc0 (sizeof picture), sizeof picture);

  gst_buffer_add_motion_poses_meta (input, &camera, pose, pose != NULL);
  g_autoptr (GstBuffer) output = harness_process (harness, input);
  gst_buffer_extract (output, 0, picture, sizeof picture);
}

static gint
count_lit (gint top, gint bottom)
{
  gint count = 0;

  for (gint i = top * WIDTH; i < bottom * WIDTH; i++)
    count += picture[i / WIDTH][i % WIDTH][1] > 60;
  return count;
}

GST_START_TEST (outline_and_axes_land_on_the_marker)
{
  GstHarness *harness = harness_new ("motionoverlay labels=false", CAPS);
  MotionPose pose = facing_pose ();

  if (__i__) {
    pose.reference = MOTION_REFERENCE_MARKER;
    pose.filtered = motion_transform_invert (&pose.filtered);
  }
  draw (harness, &pose);
  fail_unless (picture[150][270][1] > 60 && picture[170][300][1] > 60);
  fail_unless (picture[150][280][1] == 0 && picture[150][260][1] == 0);
  fail_unless (picture[120][385][0] > 2 * picture[120][385][1],
      "x is red, to the right");
  fail_unless (
      picture[55][320][1] > 2 * picture[55][320][0], "y is green, upwards");

  gint solid = count_lit (0, HEIGHT);
  pose.state = MOTION_STATE_PREDICTED;
  draw (harness, &pose);
  fail_unless (count_lit (0, HEIGHT) < 0.8 * solid);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (a_pose_that_cannot_be_seen_draws_nothing)
{
  GstHarness *harness = harness_new ("motionoverlay", CAPS);
  MotionPose pose = facing_pose ();

  pose.filtered.position[2] = __i__ ? NAN : -0.5;
  draw (harness, &pose);
  fail_unless_equals_int (count_lit (0, HEIGHT), 0);
  gst_harness_teardown (harness);
}
GST_END_TEST;

/* The row of the x panel at which `column` is reddest. */
static gint
curve_row (gint column)
{
  gint best = 250;

  for (gint y = 250; y < 292; y++) {
    if (picture[y][column][0] > picture[best][column][0])
      best = y;
  }
  return best;
}

GST_START_TEST (the_chart_plots_the_pose_and_scrolls_away)
{
  GstHarness *harness =
      harness_new ("motionoverlay chart=true chart-length=0.5", CAPS);
  MotionPose pose = facing_pose ();

  for (gint k = 0; k < 16; k++) {
    pose.measured.position[0] = pose.filtered.position[0] = 0.001 * k;
    draw (harness, &pose);
  }
  assert_near (curve_row (108), 269, 2);
  assert_near (curve_row (40) - curve_row (176), 25, 3);

  for (gint k = 0; k < 17; k++)
    draw (harness, NULL);
  fail_unless_equals_int (count_lit (0, HEIGHT), 0);
  gst_harness_teardown (harness);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, outline_and_axes_land_on_the_marker, 0, 2);
  tcase_add_loop_test (tests, a_pose_that_cannot_be_seen_draws_nothing, 0, 2);
  tcase_add_test (tests, the_chart_plots_the_pose_and_scrolls_away);
}
