/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "base/gstmotionpicture.h"

#include <string.h>

#define WIDTH 256
#define HEIGHT 192
#define SIZE "video/x-raw,width=256,height=192"
#define GRAY SIZE ",format=GRAY8,framerate=30/1"
#define SHAKY "motiontestsrc shake=3 num-buffers=6"

static const gchar *const formats[] = { "I420", "YV12", "NV12", "NV21", "Y42B",
  "YUY2", "UYVY", "P010_10LE", "I420_10LE", "RGBx", "BGRx", "xRGB", "xBGR",
  "RGBA", "BGRA", "ARGB", "ABGR", "RGB", "BGR", "GRAY16_LE" };

static gdouble
mean_difference (GstBuffer *a, GstBuffer *b)
{
  GstMapInfo first, second;
  gdouble sum = 0;

  fail_unless (gst_buffer_map (a, &first, GST_MAP_READ) &&
      gst_buffer_map (b, &second, GST_MAP_READ) && first.size == second.size);
  for (gsize i = 0; i < first.size; i++)
    sum += abs (first.data[i] - second.data[i]);
  sum /= (gdouble) first.size;
  gst_buffer_unmap (a, &first);
  gst_buffer_unmap (b, &second);
  return sum;
}

/* A format's own losses are on both sides. */
GST_START_TEST (every_format_gives_the_same_picture)
{
  const gchar *line =
      "motiontestsrc shake=3 num-buffers=2 ! " SIZE
      ",format=%s ! videoconvert ! "
      "video/x-raw,format=%s ! motionstabilize lag=2 ! videoconvert ! "
      "video/x-raw,format=Y444,colorimetry=bt601";
  const gchar *format = formats[__i__];
  g_autoptr (Outcome) found = run_pipeline (line, format, format),
                      wanted = run_pipeline (line, format, "Y444");

  assert_near (
      mean_difference (outcome_buffer (found, 1), outcome_buffer (wanted, 1)),
      0, 1.2);
}
GST_END_TEST;

/* Chroma is a ramp, which the zoom stretches about the picture's centre. */
GST_START_TEST (chroma_stays_where_the_caps_site_it)
{
  static const gchar *const sites[] = { "jpeg", "mpeg2", "cosited" };
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-raw,format=I420,width=16,height=16,framerate=30/"
      "1,chroma-site=%s",
      sites[__i__]);
  g_autoptr (GstHarness) harness =
      harness_new ("motionstabilize lag=0 zoom=2", caps);
  guint8 planes[6][8][8] = { 0 };

  for (gint y = 0; y < 8; y++)
    for (gint x = 0; x < 8; x++)
      planes[4][y][x] = planes[5][x][y] = 32 * x;

  g_autoptr (GstBuffer) frame = gst_buffer_new_memdup (planes, sizeof planes);
  g_autoptr (GstBuffer) steady = harness_process (harness, frame);
  gst_buffer_extract (steady, 0, planes, sizeof planes);
  fail_unless_equals_int (planes[4][0][0], __i__ >= 1 ? 60 : 56);
  fail_unless_equals_int (planes[5][0][0], __i__ == 2 ? 60 : 56);
}
GST_END_TEST;

/* Black, but for a square of 8 pixels. It has nothing to measure by, and so
 * comes with its motion. */
static GstBuffer *
make_square (gint index, gint left, gint top, gint dx)
{
  GstBuffer *buffer =
      gst_buffer_new_allocate (NULL, (gsize) WIDTH * HEIGHT, NULL);
  MotionCameraMotion motion = { { 1, 0, dx, 0, 1, 0, 0, 0, 1 },
    .confidence = 1 };
  MotionPoint points[] = {
    { .id = 1,
        .x = left + 3.5f,
        .y = top + 3.5f,
        .dx = dx,
        .age = index,
        .filtered = TRUE,
        .velocity = { 30.0f * dx, 0 } },
    { .id = 2, .x = 2, .y = 2 },
  };
  MotionBox box = { .id = 1, .rect = { left, top, 8, 8 } };
  g_autofree MotionVec2 *vectors = g_new0 (MotionVec2, (gsize) WIDTH * HEIGHT);
  g_autoptr (MotionField) flow =
      motion_field_new_from_vectors (vectors, WIDTH, HEIGHT, NULL);

  gst_buffer_memset (buffer, 0, 0, (gsize) WIDTH * HEIGHT);
  for (gint y = top; y < top + 8; y++)
    gst_buffer_memset (buffer, (gsize) y * WIDTH + left, 200, 8);
  GST_BUFFER_PTS (buffer) = index * GST_SECOND / 30;
  gst_buffer_add_motion_egomotion_meta (buffer, WIDTH, HEIGHT, &motion);
  gst_buffer_add_motion_points_meta (buffer, WIDTH, HEIGHT, points, 2);
  gst_buffer_add_motion_boxes_meta (buffer, WIDTH, HEIGHT, &box, 1);
  gst_buffer_add_motion_flow_meta (buffer, flow);
  gst_buffer_add_video_region_of_interest_meta (
      buffer, "face", left, top, 8, 8);
  gst_buffer_add_video_region_of_interest_meta (buffer, "corner", 0, 0, 3, 3);
  gst_buffer_add_video_time_code_meta_full (
      buffer, 30, 1, NULL, 0, 0, 0, 0, index, 0);
  return buffer;
}

static MotionVec2
find_centroid (GstBuffer *buffer)
{
  static guint8 pixels[HEIGHT][WIDTH];
  gdouble mass = 0, x_sum = 0, y_sum = 0;

  gst_buffer_extract (buffer, 0, pixels, sizeof pixels);
  for (gint y = 0; y < HEIGHT; y++)
    for (gint x = 0; x < WIDTH; x++) {
      mass += pixels[y][x];
      x_sum += x * pixels[y][x];
      y_sum += y * pixels[y][x];
    }
  return (MotionVec2){ (gfloat) (x_sum / mass), (gfloat) (y_sum / mass) };
}

GST_START_TEST (attached_motion_is_used_and_results_move_with_the_picture)
{
  g_autoptr (GstHarness) harness =
      harness_new ("motionstabilize lag=4 zoom=1.25", GRAY);
  MotionVec2 last = { 0 };

  for (gint i = 0; i < 12; i++)
    fail_unless_equals_int (
        gst_harness_push (
            harness, make_square (i, 60 + i % 2 * 6, 140, i % 2 ? 6 : -6)),
        GST_FLOW_OK);

  for (gint i = 0; i < 8; i++) {
    g_autoptr (GstBuffer) steady = gst_harness_try_pull (harness);
    MotionRecord record = gst_motion_picture_record (steady, WIDTH, HEIGHT);
    const GstVideoRegionOfInterestMeta *region =
        gst_buffer_get_video_region_of_interest_meta_id (steady, 0);
    MotionVec2 centre = find_centroid (steady);

    fail_unless_equals_uint64 (GST_BUFFER_PTS (steady), i * GST_SECOND / 30);
    fail_unless (record.n_points == 1 && record.n_boxes == 1);
    assert_near (record.points->x, centre.x, 0.1);
    assert_near (record.points->y, centre.y, 0.1);
    assert_near (record.boxes->rect.x + 5, centre.x + 0.5, 0.1);
    assert_near (record.boxes->rect.height, 10, 0.1);
    assert_near (region->x + region->w / 2.0, centre.x + 0.5, 0.6);
    if (i > 0) {
      assert_near (centre.x, last.x, 0.5);
      assert_near (record.points->dx, centre.x - last.x, 0.1);
      assert_near (record.points->velocity.x, 30 * record.points->dx, 0.1);
    }
    last = centre;

    fail_unless_equals_int (gst_buffer_get_n_meta (steady,
                                GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE),
        1);
    fail_unless (!record.flow && !record.camera_motion);
    fail_unless (gst_buffer_get_video_time_code_meta (steady) != NULL);
  }
}
GST_END_TEST;

/* As cvtracker gives it. The zoom takes its right edge from 100 to 72. */
GST_START_TEST (a_region_with_a_wrapped_x_is_moved_too)
{
  g_autoptr (GstHarness) harness =
      harness_new ("motionstabilize lag=0 zoom=2", GRAY);
  g_autoptr (GstBuffer) frame = gst_buffer_new_wrapped (
      g_malloc0 ((gsize) WIDTH * HEIGHT), (gsize) WIDTH * HEIGHT);

  gst_buffer_add_video_region_of_interest_meta (
      frame, "object", -10, 80, 110, 20);

  g_autoptr (GstBuffer) steady = harness_process (harness, frame);
  const GstVideoRegionOfInterestMeta *region =
      gst_buffer_get_video_region_of_interest_meta (steady);
  fail_unless (region && region->x == 0 && region->w == 72);
}
GST_END_TEST;

/* Every other frame is dropped, and its motion with it. */
GST_START_TEST (motion_that_spans_too_little_is_measured_again)
{
  const gchar *line =
      "motiontestsrc shake=3 num-buffers=8 ! " GRAY " ! %s ! videorate ! "
      "video/x-raw,framerate=15/1 ! motionstabilize";
  g_autoptr (Outcome) given = run_pipeline (line, "cameramotion"),
                      alone = run_pipeline (line, "identity");

  assert_near (
      mean_difference (outcome_buffer (given, 3), outcome_buffer (alone, 3)), 0,
      1e-9);
}
GST_END_TEST;

GST_START_TEST (with_everything_excluded_it_only_zooms)
{
  g_autoptr (Outcome) run = run_pipeline (SHAKY
      " ! " GRAY " ! lkflow ! motionstabilize zoom=2 exclude=0,0,256,192");
  g_autoptr (Outcome) plain = run_pipeline (SHAKY " ! " GRAY " ! lkflow");
  const MotionPoint *moved =
      gst_buffer_get_motion_points_meta (outcome_buffer (run, 5))->points;
  const MotionPoint *point =
      gst_buffer_get_motion_points_meta (outcome_buffer (plain, 5))->points;

  while (point->id != moved->id)
    point++;
  assert_near (moved->x, 2 * point->x - (WIDTH - 1) / 2.0, 0.01);
}
GST_END_TEST;

GST_START_TEST (bad_settings_and_fields_are_named)
{
  g_autoptr (Outcome) bad =
      run_pipeline (SHAKY " ! motionstabilize exclude=1,2,3");
  g_autoptr (Outcome) fields =
      run_pipeline ("videotestsrc num-buffers=3 ! " GRAY
                    ",interlace-mode=interleaved ! motionstabilize");

  assert_refused (bad, "exclude");
  fail_unless (fields->buffers->len == 3 && fields->warnings->len == 1);
  fail_unless (strstr (fields->warnings->pdata[0], "deinterlace"));
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, every_format_gives_the_same_picture, 0, G_N_ELEMENTS (formats));
  tcase_add_loop_test (tests, chroma_stays_where_the_caps_site_it, 0, 3);
  tcase_add_test (
      tests, attached_motion_is_used_and_results_move_with_the_picture);
  tcase_add_test (tests, a_region_with_a_wrapped_x_is_moved_too);
  tcase_add_test (tests, motion_that_spans_too_little_is_measured_again);
  tcase_add_test (tests, with_everything_excluded_it_only_zooms);
  tcase_add_test (tests, bad_settings_and_fields_are_named);
}
