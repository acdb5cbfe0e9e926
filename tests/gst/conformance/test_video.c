/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Video as people have it: pictures that are repeated, dropped, turned,
 * cropped. */

#include "chains.h"

#include "base/gstmotionpicture.h"

#include <string.h>

/* One pixel to the left on each picture. */
#define PAN                                                            \
  "videotestsrc pattern=circular horizontal-speed=1 num-buffers=%d ! " \
  "video/x-raw,format=I420,width=160,height=120,framerate=%d/1"

static MotionRecord
record_of (GstBuffer *buffer)
{
  return gst_motion_picture_record (buffer, WIDTH, HEIGHT);
}

/* Frame 5 shows the picture of frame 4 again, or is only flagged as if it did.
 */
GST_START_TEST (a_repeat_is_told_from_its_pixels)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  gchar *results[2][2];

  for (gint repeats = 0; repeats < 2; repeats++) {
    for (gint flagged = 0; flagged < 2; flagged++) {
      g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

      for (guint i = 0; i < N_FRAMES; i++)
        push_frame (harness, frames, i - (repeats && i == 5), i * PERIOD, i,
            flagged && i == 5 ? GST_BUFFER_FLAG_GAP : 0);
      fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
      results[repeats][flagged] =
          pull_results (harness, N_FRAMES, WIDTH, HEIGHT);
    }
    fail_unless (g_str_equal (results[repeats][0], results[repeats][1]),
        "the flag changes %s", chain->launch);
    g_free (results[repeats][0]);
    g_free (results[repeats][1]);
  }
}
GST_END_TEST;

GST_START_TEST (points_and_flow_say_what_time_they_span)
{
  static const gdouble spans[N_FRAMES] = { NAN, 0.04, 0.04, 0.08, 0.04, 0, 0.08,
    0.04 };
  const Chain *chain = get_chain (__i__);

  if (!strstr (chain->launch, "flow"))
    return;

  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

  for (guint i = 0; i < N_FRAMES; i++)
    push_frame (harness, frames, i - (i == 5), (i + (i >= 3)) * PERIOD, i, 0);
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
  for (guint i = 0; i < N_FRAMES; i++) {
    g_autoptr (GstBuffer) buffer = gst_harness_pull (harness);
    MotionRecord record = record_of (buffer);

    fail_unless (record.has_points_span == (i > 0 && record.has_points));
    fail_unless (record.has_flow_span == (record.flow != NULL));
    fail_unless (i == 0 || record.has_points_span || record.has_flow_span);
    if (record.has_points_span)
      assert_near (record.points_span, spans[i], 1e-9);
    if (record.has_flow_span)
      assert_near (record.flow_span, spans[i], 1e-9);
  }
}
GST_END_TEST;

static void
assert_steady_pan (const Outcome *run, gdouble speed)
{
  for (guint i = 2 * run->buffers->len / 3; i < run->buffers->len; i++) {
    const GstMotionPointsMeta *meta =
        gst_buffer_get_motion_points_meta (outcome_buffer (run, i));

    fail_unless_equals_int (meta->n_points, 1);
    assert_near (meta->points[0].velocity.x, -speed, 0.05 * speed);
  }
  fail_unless (run->buffers->len >= 15, "%s", run->error);
}

/* Each filmed and stored rate, as is and through a lossy codec. */
GST_START_TEST (repeats_leave_velocities_steady)
{
  static const gint rates[][2] = { { 25, 30 }, { 24, 60 }, { 10, 30 } };
  const gint *rate = rates[__i__ / 2];
  g_autoptr (Outcome) run =
      run_pipeline (PAN " ! videorate ! video/x-raw,framerate=%d/1 ! %s ! "
                        "lkflow points=100,45 ! kalmansmooth",
          45, rate[0], rate[1],
          __i__ % 2 ? "avenc_mpeg4 bitrate=600000 gop-size=1000 ! avdec_mpeg4"
                    : "identity");

  assert_steady_pan (run, rate[0]);
}
GST_END_TEST;

GST_START_TEST (frames_dropped_after_the_flow_leave_velocities_right)
{
  g_autoptr (Outcome) run = run_pipeline (PAN
      " ! farnebackflow points=100,45 ! videorate drop-only=true max-rate=10 ! "
      "kalmansmooth",
      51, 30);

  assert_steady_pan (run, 30);
}
GST_END_TEST;

static guint
count_warnings (const Outcome *run, const gchar *words)
{
  guint count = 0;

  fail_if (run->error, "%s", run->error);
  for (guint i = 0; i < run->warnings->len; i++)
    count += strstr (run->warnings->pdata[i], words) != NULL;
  return count;
}

#define ADVICE "videoflip video-direction=auto"

GST_START_TEST (a_turned_picture_is_warned_of_where_positions_are_given)
{
  const gchar *launch = get_chain (__i__)->launch;
  gboolean is_given = strstr (launch, " points=") ||
      strstr (launch, "boxes=") || strstr (launch, "location=") ||
      strstr (launch, "exclude=") || strstr (launch, "ekfpose") ||
      strstr (launch, "lenscalibrate");
  const struct {
    const gchar *before;
    gboolean is_turned;
  } cases[] = { { "rotate-90", TRUE }, { "flip-rotate-0", TRUE },
    { "rotate-0", FALSE }, { "rotate-180 ! " ADVICE " ! queue", FALSE } };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Outcome) run =
        run_pipeline ("videotestsrc num-buffers=6 ! " CAPS
                      " ! taginject tags=image-orientation=%s ! %s",
            cases[i].before, launch);

    fail_unless_equals_int (
        count_warnings (run, ADVICE), is_given && cases[i].is_turned);
  }
}
GST_END_TEST;

#define BOX \
  "motiontestsrc num-buffers=1 ! " CAPS " ! particletrack boxes=80,90,40,40"

/* A crop in place, as videocrop makes for a sink that takes one, or a
 * letterbox. */
GST_START_TEST (our_regions_do_not_outlive_their_boxes)
{
  gboolean crops = __i__ % 2;
  g_autoptr (Outcome) run = run_pipeline (BOX "%s",
      crops ? ""
            : " ! videoscale ! "
              "video/x-raw,width=192,height=192,pixel-aspect-ratio=1/1");
  g_autoptr (GstBuffer) in = gst_buffer_copy (outcome_buffer (run, 0));
  g_autoptr (GstHarness) harness = harness_new (
      __i__ / 2 ? "particletrack" : "kalmansmooth",
      crops ? CAPS
            : "video/x-raw,format=I420,width=192,height=192,framerate=25/1");
  const GstVideoRegionOfInterestMeta *ours = (gpointer) gst_buffer_get_meta (
      in, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE);

  if (crops) {
    GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (in);

    crop->x = crop->y = 32;
    crop->width = crop->height = 160;
  }
  /* A detector after the change finds something that has our id and label. */
  gst_buffer_add_video_region_of_interest_meta_id (
      in, ours->roi_type, 5, 6, 30, 30)
      ->id = ours->id;

  g_autoptr (GstBuffer) out = harness_process (harness, in);
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (out);
  g_autofree gchar *complaint = harness_pop_complaint (harness);

  fail_unless_equals_int (meta->n_boxes, 1);
  assert_near (meta->boxes[0].rect.x, 5, 0.01);
  fail_unless (complaint && strstr (complaint, "cropped"));
}
GST_END_TEST;

GST_START_TEST (our_regions_follow_a_scaling_that_keeps_the_shape)
{
  g_autoptr (Outcome) run = run_pipeline (
      BOX " ! videoscale ! video/x-raw,width=128,height=96 ! kalmansmooth");
  const GstMotionBoxesMeta *meta =
      gst_buffer_get_motion_boxes_meta (outcome_buffer (run, 0));

  fail_unless_equals_int (meta->n_boxes, 1);
  assert_near (meta->boxes[0].rect.x, 40, 0.01);
  fail_unless_equals_int (run->warnings->len, 0);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  add_chain_test (tests, a_repeat_is_told_from_its_pixels);
  add_chain_test (tests, points_and_flow_say_what_time_they_span);
  tcase_add_loop_test (tests, repeats_leave_velocities_steady, 0, 6);
  tcase_add_test (tests, frames_dropped_after_the_flow_leave_velocities_right);
  add_chain_test (
      tests, a_turned_picture_is_warned_of_where_positions_are_given);
  tcase_add_loop_test (tests, our_regions_do_not_outlive_their_boxes, 0, 4);
  tcase_add_test (tests, our_regions_follow_a_scaling_that_keeps_the_shape);
}
