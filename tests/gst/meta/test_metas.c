/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "base/gstmotionpicture.h"

#define SOURCE                                                             \
  "motiontestsrc truth=true num-buffers=3 ! "                              \
  "video/x-raw,format=I420,width=320,height=240 ! lkflow max-points=20 ! " \
  "kalmansmooth"

static guint
count_metas (GstBuffer *buffer, gint width, gint height)
{
  MotionRecord record = gst_motion_picture_record (buffer, width, height);

  return record.has_points + record.has_boxes + record.has_poses +
      (record.flow != NULL) + (record.camera_motion != NULL) +
      (record.mask != NULL);
}

GST_START_TEST (results_follow_a_scaled_picture)
{
  const gdouble sx = 0.5, sy = 1.5;
  g_autoptr (Outcome) plain = run_pipeline (SOURCE),
                      scaled = run_pipeline (
                          SOURCE " ! videoconvert ! videoscale ! "
                                 "video/x-raw,format=RGB,width=160,height=360");
  MotionRecord a = gst_motion_picture_record (
                   outcome_buffer (plain, 2), 320, 240),
               b = gst_motion_picture_record (
                   outcome_buffer (scaled, 2), 160, 360);

  fail_unless_equals_int (
      count_metas (outcome_buffer (scaled, 2), 160, 360), 6);
  assert_near (b.points[3].x, (a.points[3].x + 0.5) * sx - 0.5, 1e-3);
  assert_near (
      b.points[3].measured.y, (a.points[3].measured.y + 0.5) * sy - 0.5, 1e-3);
  assert_near (b.points[3].dy, a.points[3].dy * sy, 1e-3);
  assert_near (b.points[3].velocity.x, a.points[3].velocity.x * sx, 1e-3);
  assert_near (b.boxes[1].rect.x, a.boxes[1].rect.x * sx, 1e-3);
  assert_near (
      b.boxes[1].measured.height, a.boxes[1].measured.height * sy, 1e-3);
  assert_near (
      motion_field_sample (b.flow, 100.5 * sx - 0.5, 170.5 * sy - 0.5, NULL).y,
      motion_field_sample (a.flow, 100, 170, NULL).y * sy, 1e-3);
  assert_near (
      b.poses->corners[2].y, (a.poses->corners[2].y + 0.5) * sy - 0.5, 1e-3);
  assert_near (b.poses->filtered.position[2], a.poses->filtered.position[2], 0);
  assert_near (b.camera->fy, a.camera->fy * sy, 1e-9);
  assert_near (b.camera->cx, 79.5, 1e-9);

  MotionVec2 went =
      motion_camera_motion_apply (a.camera_motion, (MotionVec2){ 10, 200 });
  MotionVec2 scaled_went = motion_camera_motion_apply (
      b.camera_motion, (MotionVec2){ 10.5 * sx - 0.5, 200.5 * sy - 0.5 });
  assert_near (scaled_went.x, (went.x + 0.5) * sx - 0.5, 1e-4);
  assert_near (scaled_went.y, (went.y + 0.5) * sy - 0.5, 1e-4);
  assert_near (b.camera_motion_span, 1 / 30.0, 1e-6);
  fail_unless_equals_int (b.camera_motion->model, MOTION_WARP_AFFINE);

  /* Row 3k of 360 is nearest to row 2k of 240. */
  guint8 row[320], scaled_row[160];
  guint moving = 0, differing = 0;

  for (gint k = 0; k < 120; k++) {
    motion_mask_sample_row (a.mask, 2 * k, row);
    motion_mask_sample_row (b.mask, 3 * k, scaled_row);
    for (gint x = 0; x < 160; x++) {
      moving += scaled_row[x] != 0;
      differing += scaled_row[x] != row[2 * x];
    }
  }
  fail_unless (moving > 1000 && differing < moving / 20);
}
GST_END_TEST;

GST_START_TEST (results_that_cannot_follow_are_absent)
{
  static const struct {
    const gchar *launch;
    guint count;
  } cases[] = {
    { "videoconvert ! video/x-raw,format=BGRx", 6 },
    { "videocrop left=20 top=10", 0 },
    { "videoflip video-direction=horiz", 0 },
    { "videoflip video-direction=90r", 0 },
    { "videoscale ! video/x-raw,width=320,height=320,pixel-aspect-ratio=1/1",
        0 },
  };
  g_autoptr (Outcome) run =
      run_pipeline (SOURCE " ! %s ! motionenc", cases[__i__].launch);
  g_autofree gchar *text = outcome_text (run);
  guint count = 0;

  for (const gchar *const *key =
           (const gchar *const[]){ "\"points\"", "\"flow\"", "\"boxes\"",
               "\"poses\"", "\"camera_motion\"", "\"mask\"", NULL };
       *key; key++)
    count += strstr (text, *key) != NULL;
  fail_unless_equals_int (count, cases[__i__].count);
}
GST_END_TEST;

/* As videocrop does when the sink takes crop metas. */
GST_START_TEST (a_crop_in_place_hides_earlier_results)
{
  g_autoptr (Outcome) run = run_pipeline (SOURCE);
  GstHarness *harness = harness_new ("lkflow max-points=20",
      "video/x-raw,format=I420,width=300,height=240,framerate=30/1");
  GstBuffer *input = outcome_buffer (run, 2);
  GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (input);

  gst_buffer_add_video_meta (input, 0, GST_VIDEO_FORMAT_I420, 320, 240);
  crop->x = 20;
  crop->width = 300;
  crop->height = 240;

  g_autoptr (GstBuffer) output = harness_process (harness, input);
  fail_unless_equals_int (count_metas (input, 300, 240), 0);
  fail_unless_equals_int (count_metas (output, 300, 240), 1);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (a_meta_may_be_replaced_by_part_of_itself)
{
  const MotionPoint points[] = { { .id = 4 }, { .id = 9 } };
  g_autoptr (GstBuffer) buffer = gst_buffer_new ();
  GstMotionPointsMeta *meta =
      gst_buffer_add_motion_points_meta (buffer, 8, 8, points, 2);

  meta = gst_buffer_add_motion_points_meta (buffer, 8, 8, meta->points + 1, 1);
  fail_unless_equals_int (
      gst_buffer_get_n_meta (buffer, GST_MOTION_POINTS_META_API_TYPE), 1);
  fail_unless_equals_int (meta->points->id, 9);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, results_follow_a_scaled_picture);
  tcase_add_loop_test (tests, results_that_cannot_follow_are_absent, 0, 5);
  tcase_add_test (tests, a_crop_in_place_hides_earlier_results);
  tcase_add_test (tests, a_meta_may_be_replaced_by_part_of_itself);
}
