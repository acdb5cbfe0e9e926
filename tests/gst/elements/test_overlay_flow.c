/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#define SIDE 66

/* The colour at (x, y) of a black frame on which a uniform field was drawn. */
static guint32
drawn_color (const gchar *settings, MotionVec2 vector, gint x, gint y)
{
  g_autofree gchar *launch = g_strconcat ("motionoverlay ", settings, NULL);
  GstHarness *harness = harness_new (
      launch, "video/x-raw,format=xRGB,width=66,height=66,framerate=30/1");
  g_autoptr (GstBuffer) input =
      gst_buffer_new_wrapped (g_malloc0 (4 * SIDE * SIDE), 4 * SIDE * SIDE);
  MotionVec2 vectors[SIDE * SIDE];
  guint8 pixel[4];

  for (gint i = 0; i < SIDE * SIDE; i++)
    vectors[i] = vector;
  MotionField *field =
      motion_field_new_from_vectors (vectors, SIDE, SIDE, NULL);
  gst_buffer_add_motion_flow_meta (input, field);
  motion_field_unref (field);

  g_autoptr (GstBuffer) output = harness_process (harness, input);
  gst_buffer_extract (output, 4 * (y * SIDE + x), pixel, sizeof pixel);
  gst_harness_teardown (harness);
  return GST_READ_UINT24_BE (pixel + 1);
}

static void
assert_color (guint32 found, guint32 wanted)
{
  for (gint shift = 0; shift < 24; shift += 8)
    fail_unless (ABS ((gint) (found >> shift & 255) -
                     (gint) (wanted >> shift & 255)) <= 8,
        "%06x is not %06x", found, wanted);
}

/* The colours of the Middlebury wheel in these directions. */
GST_START_TEST (the_wheel_shows_direction_and_speed)
{
  assert_color (
      drawn_color ("flow-style=color", (MotionVec2){ 5, 0 }, 9, 9), 0xff0000);
  assert_color (
      drawn_color ("flow-style=color", (MotionVec2){ 0, 5 }, 9, 9), 0xffe600);
  assert_color (
      drawn_color ("flow-style=color", (MotionVec2){ -5, 0 }, 9, 9), 0x00cbff);
  assert_color (
      drawn_color ("flow-style=color", (MotionVec2){ 0, -5 }, 9, 9), 0x6000ff);
  assert_color (drawn_color ("flow-style=color flow-scale=10",
                    (MotionVec2){ 5, 0 }, 9, 9),
      0xff8080);
  assert_color (
      drawn_color ("flow-style=color", (MotionVec2){ 0, 0 }, 9, 9), 0xffffff);
  assert_color (drawn_color ("", (MotionVec2){ 0, 0 }, 9, 9), 0);
  assert_color (drawn_color ("", (MotionVec2){ 5, 0 }, 9, 9), 0xb20000);
}
GST_END_TEST;

GST_START_TEST (arrows_point_along_the_flow)
{
  assert_color (drawn_color ("flow-style=arrows flow-scale=10",
                    (MotionVec2){ 0, 5 }, 11, 15),
      0xffffff);
  assert_color (drawn_color ("flow-style=arrows flow-scale=10",
                    (MotionVec2){ 0, 5 }, 11, 7),
      0);
}
GST_END_TEST;

/* Of 1,024 patches of 2x2 pixels 20 are wild, and the next fastest moves 10
 * pixels. */
GST_START_TEST (the_automatic_scale_passes_over_the_fastest_two_percent)
{
  GstHarness *harness = harness_new ("motionoverlay flow-style=color",
      "video/x-raw,format=xRGB,width=64,height=64,framerate=30/1");
  g_autoptr (GstBuffer) input =
      gst_buffer_new_wrapped (g_malloc0 (4 * 64 * 64), 4 * 64 * 64);
  MotionVec2 vectors[64 * 64];
  guint8 pixel[4];

  for (gint i = 0; i < 64 * 64; i++) {
    gint patch = i / 128 * 32 + i % 64 / 2;
    gfloat speed = patch % 50 == 49 ? 1e30f : patch == 7 ? 10 : 5;

    vectors[i] = (MotionVec2){ speed, 0 };
  }
  MotionField *field = motion_field_new_from_vectors (vectors, 64, 64, NULL);
  gst_buffer_add_motion_flow_meta (input, field);
  motion_field_unref (field);

  g_autoptr (GstBuffer) output = harness_process (harness, input);
  gst_buffer_extract (output, 0, pixel, sizeof pixel);
  assert_color (GST_READ_UINT24_BE (pixel + 1), 0xff8080);
  gst_harness_teardown (harness);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, the_wheel_shows_direction_and_speed);
  tcase_add_test (tests, arrows_point_along_the_flow);
  tcase_add_test (
      tests, the_automatic_scale_passes_over_the_fastest_two_percent);
}
