/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#define WIDTH 200
#define HEIGHT 120
#define CAPS "video/x-raw,format=RGB,width=200,height=120,framerate=30/1"

static guint8 picture[HEIGHT][WIDTH][3];

static GstBuffer *
new_black (void)
{
  return gst_buffer_new_wrapped (g_malloc0 (sizeof picture), sizeof picture);
}

/* Takes `input`, and leaves the result in `picture`. */
static void
draw (GstHarness *harness, GstBuffer *input)
{
  g_autoptr (GstBuffer) output = harness_process (harness, input);

  gst_buffer_extract (output, 0, picture, sizeof picture);
  gst_buffer_unref (input);
}

static void
draw_boxes (const gchar *launch, const MotionBox *boxes, guint count)
{
  GstHarness *harness = harness_new (launch, CAPS);
  GstBuffer *input = new_black ();

  gst_buffer_add_motion_boxes_meta (input, WIDTH, HEIGHT, boxes, count);
  draw (harness, input);
  gst_harness_teardown (harness);
}

/* Every colour of an id or a direction has one part at its full value. */
static gint
brightness (gint x, gint y)
{
  return MAX (MAX (picture[y][x][0], picture[y][x][1]), picture[y][x][2]);
}

static gint
count_lit (gint left, gint top, gint right, gint bottom)
{
  gint count = 0;

  for (gint y = top; y < bottom; y++) {
    for (gint x = left; x < right; x++)
      count += brightness (x, y) > 127;
  }
  return count;
}

GST_START_TEST (an_outline_straddles_the_edge_of_its_box)
{
  MotionBox box = { .id = 1, .rect = { 30, 40, 100, 50 } };

  draw_boxes ("motionoverlay labels=false", &box, 1);
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      gboolean is_outside = x < 29 || x > 130 || y < 39 || y > 90;
      gboolean is_inside = x > 30 && x < 129 && y > 40 && y < 89;

      if (is_outside || is_inside ? brightness (x, y) : brightness (x, y) < 230)
        ck_abort_msg ("%d,%d is %d", x, y, brightness (x, y));
    }
  }

  box.state = MOTION_STATE_PREDICTED;
  draw_boxes ("motionoverlay labels=false", &box, 1);
  for (gint x = 30; x < 129; x++)
    fail_unless_equals_int (brightness (x, 40) > 127, x % 10 < 5);
  fail_unless_equals_int (count_lit (129, 41, 130, 89), 24);
}
GST_END_TEST;

GST_START_TEST (a_label_stays_in_the_picture_and_leaves_no_trace)
{
  static guint8 alone[HEIGHT][WIDTH][3];
  const MotionBox boxes[] = {
    { .label = g_quark_from_static_string ("WWWWWWWW"),
        .rect = { 9, 99, 9, 9 } },
    { .id = 7, .rect = { 300, -50, 20, 20 } },
  };

  draw_boxes ("motionoverlay", &boxes[1], 1);
  fail_unless (brightness (WIDTH - 1, 0) == 255);
  fail_unless (brightness (WIDTH - 1, 14) == 255);
  fail_unless_equals_int (count_lit (0, 15, WIDTH, HEIGHT), 0);
  fail_unless (count_lit (WIDTH - 16, 0, WIDTH, 15) < 16 * 15 - 15, "no text");
  memcpy (alone, picture, sizeof alone);

  draw_boxes ("motionoverlay", boxes, 2);
  fail_unless (memcmp (alone, picture, 15 * sizeof alone[0]) == 0);
}
GST_END_TEST;

GST_START_TEST (wild_boxes_are_cut_off_or_left_out)
{
  const MotionBox boxes[] = {
    { .rect = { NAN, 10, 20, 20 } },
    { .rect = { 10, 10, INFINITY, 20 } },
    { .state = MOTION_STATE_PREDICTED, .rect = { 1e30f, 1e30f, 0, 0 } },
    { .state = MOTION_STATE_PREDICTED, .rect = { -1e30f, 60, 2e30f, 3e38f } },
  };

  draw_boxes ("motionoverlay labels=false", boxes, G_N_ELEMENTS (boxes));
  assert_near (count_lit (0, 59, WIDTH, 61), WIDTH, 2);
  fail_unless_equals_int (
      count_lit (0, 0, WIDTH, HEIGHT), count_lit (0, 59, WIDTH, 61));
}
GST_END_TEST;

GST_START_TEST (a_trail_fades_behind_its_point)
{
  GstHarness *harness = harness_new ("motionoverlay trail-length=5", CAPS);

  for (guint age = 0; age < 9; age++) {
    const MotionPoint points[] = { { 1, 20 + 10 * age, 50, .age = age },
      { 2, NAN, 1e30f * age, .age = age } };
    GstBuffer *input = new_black ();

    gst_buffer_add_motion_points_meta (input, WIDTH, HEIGHT, points, 2);
    draw (harness, input);
  }
  fail_unless_equals_int (GST_READ_UINT24_BE (picture[50][100]), 0xff6666);
  for (gint x = 45; x < 95; x += 10)
    fail_unless (brightness (x, 50) < brightness (x + 10, 50));
  fail_unless_equals_int (brightness (45, 50), 0);
  fail_unless_equals_int (
      count_lit (0, 0, WIDTH, HEIGHT), count_lit (50, 48, 103, 53));
  gst_harness_teardown (harness);
}
GST_END_TEST;

/* GStreamer's conversion back to RGB is the reference: to 16 bits, since the
 * one to 8 is five levels out. */
GST_START_TEST (colours_hold_in_every_format_matrix_and_range)
{
  static const gchar *const formats[] = { "I420,colorimetry=bt601",
    "YV12,colorimetry=bt709", "NV12,colorimetry=1:3:5:1",
    "NV21,colorimetry=1:4:5:1", "Y42B", "Y444,colorimetry=bt2020", "YUY2",
    "UYVY,colorimetry=bt709", "P010_10LE,colorimetry=bt2020",
    "I420_10LE,colorimetry=1:3:5:1", "BGRx", "xRGB", "RGBA", "ABGR", "BGR" };
  const MotionFieldLayout layout = { 45, 27, 1, 1, 1, 45, 27 };
  const gfloat u = 0, v = -3, confidence = 1;
  const guint8 wanted[3] = { 179, 128, 255 };

  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_autofree gchar *launch = g_strdup_printf (
        "videoconvert ! video/x-raw,format=%s ! motionoverlay flow-style=color "
        "flow-scale=6 threads=1 ! videoconvert ! "
        "capsfilter caps=video/x-raw,format=ARGB64",
        formats[i]);
    GstHarness *harness = harness_new (
        launch, "video/x-raw,format=RGBx,width=45,height=27,framerate=30/1");
    GstBuffer *input = new_black ();
    MotionField *field =
        motion_field_new_from_planes (&layout, &u, &v, &confidence, NULL);

    gst_buffer_add_motion_flow_meta (input, field);
    motion_field_unref (field);
    draw (harness, input);
    for (gint word = 0; word < 4 * 45 * 27; word++) {
      gint found = GST_READ_UINT16_LE ((guint8 *) picture + 2 * word) >> 8;

      if (word % 4 > 0 && ABS (found - wanted[word % 4 - 1]) > 3)
        ck_abort_msg ("%s: word %d is %d", formats[i], word, found);
    }
    gst_harness_teardown (harness);
  }
}
GST_END_TEST;

GST_START_TEST (nothing_is_drawn_outside_a_crop)
{
  GstHarness *harness = harness_new ("motionoverlay", CAPS);
  const MotionBox box = { .id = -1, .rect = { -20, 10, 500, 500 } };
  GstBuffer *input = new_black ();
  GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (input);

  crop->x = 31;
  crop->y = 17;
  crop->width = 101;
  crop->height = 50;
  gst_buffer_add_motion_boxes_meta (input, 101, 50, &box, 1);
  draw (harness, input);
  fail_unless_equals_int (count_lit (31, 26, 132, 28), 2 * 101);
  fail_unless_equals_int (count_lit (0, 0, WIDTH, HEIGHT), 2 * 101);
  gst_harness_teardown (harness);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, an_outline_straddles_the_edge_of_its_box);
  tcase_add_test (tests, a_label_stays_in_the_picture_and_leaves_no_trace);
  tcase_add_test (tests, wild_boxes_are_cut_off_or_left_out);
  tcase_add_test (tests, a_trail_fades_behind_its_point);
  tcase_add_test (tests, colours_hold_in_every_format_matrix_and_range);
  tcase_add_test (tests, nothing_is_drawn_outside_a_crop);
}
