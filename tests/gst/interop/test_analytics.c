/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#if GST_CHECK_VERSION(1, 24, 0)

#define GST_USE_UNSTABLE_API
#include <gst/analytics/analytics.h>

#define CAPS "video/x-raw,format=I420,width=320,height=240,framerate=30/1"
#define FRAMES 12

static const gchar *const trackers[] = { "kalmansmooth", "particletrack",
  "kalmansmooth ! kalmansmooth", "particletrack ! kalmansmooth" };

typedef struct {
  guint n_detections;
  guint n_tracks;
  guint n_related;
  /* Of the last of each. */
  gint x;
  guint64 id;
  GstClockTime first_seen;
  GstClockTime last_seen;
  gboolean lost;
} Census;

static Census
take_census (GstBuffer *buffer)
{
  GstAnalyticsRelationMeta *relations =
      gst_buffer_get_analytics_relation_meta (buffer);
  Census census = { 0 };
  GstAnalyticsMtd entry, related;
  gpointer state = NULL;
  gint y, width, height;

  fail_unless_equals_int (
      gst_buffer_get_n_meta (buffer, GST_ANALYTICS_RELATION_META_API_TYPE), 1);
  while (gst_analytics_relation_meta_iterate (
      relations, &state, gst_analytics_od_mtd_get_mtd_type (), &entry)) {
    census.n_detections++;
    gst_analytics_od_mtd_get_location (
        &entry, &census.x, &y, &width, &height, NULL);
    census.n_related += gst_analytics_relation_meta_get_direct_related (
        relations, entry.id, GST_ANALYTICS_REL_TYPE_RELATE_TO,
        gst_analytics_tracking_mtd_get_mtd_type (), NULL, &related);
  }
  state = NULL;
  while (gst_analytics_relation_meta_iterate (
      relations, &state, gst_analytics_tracking_mtd_get_mtd_type (), &entry)) {
    census.n_tracks++;
    gst_analytics_tracking_mtd_get_info (&entry, &census.id, &census.first_seen,
        &census.last_seen, &census.lost);
  }
  return census;
}

static gboolean
drop_meta (GstBuffer *buffer, GstMeta **meta, gpointer unused)
{
  if ((*meta)->info->api != GST_VIDEO_META_API_TYPE)
    *meta = NULL;
  return TRUE;
}

/* A frame of the scene, with nothing attached but a detector's report of the
 * first object if that is wanted. */
static GstBuffer *
detect (const Outcome *scene, guint index, gboolean wanted, MotionRect *truth)
{
  GstBuffer *buffer = gst_buffer_copy (outcome_buffer (scene, index));
  GstAnalyticsODMtd entry;

  *truth = gst_buffer_get_motion_boxes_meta (buffer)->boxes[0].rect;
  gst_buffer_foreach_meta (buffer, drop_meta, NULL);
  if (wanted)
    gst_analytics_relation_meta_add_od_mtd (
        gst_buffer_add_analytics_relation_meta (buffer),
        g_quark_from_static_string ("cat"), lroundf (truth->x),
        lroundf (truth->y), lroundf (truth->width), lroundf (truth->height),
        0.9f, &entry);
  return buffer;
}

static Outcome *
film_scene (void)
{
  return run_pipeline (
      "motiontestsrc truth=true num-buffers=%d ! " CAPS, FRAMES);
}

/* The detector misses the last two frames. */
GST_START_TEST (detections_become_one_track)
{
  g_autoptr (Outcome) scene = film_scene ();
  GstHarness *harness = harness_new (trackers[__i__], CAPS);
  Census early = { 0 };

  for (guint i = 0; i < FRAMES; i++) {
    MotionRect truth;
    g_autoptr (GstBuffer) input = detect (scene, i, i < FRAMES - 2, &truth);
    g_autoptr (GstBuffer) output = harness_process (harness, input);
    const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (output);

    if (i < 4)
      continue;
    fail_unless_equals_int (meta->n_boxes, 1);
    fail_unless_equals_string (g_quark_to_string (meta->boxes->label), "cat");
    assert_near (meta->boxes->rect.x, truth.x, 4);

    Census census = take_census (output);
    if (i == 4)
      early = census;
    fail_unless_equals_int (census.n_detections, 1);
    fail_unless_equals_int (census.n_tracks, 1);
    fail_unless_equals_int (census.n_related, 1);
    fail_unless_equals_int (census.id, meta->boxes->id);
    fail_unless_equals_int (census.id, early.id);
    fail_unless_equals_uint64 (census.first_seen, early.first_seen);
    fail_unless (census.first_seen < GST_BUFFER_PTS (output) && !census.lost);
    assert_near (census.x, truth.x, 4);

    guint seen = meta->boxes->state == MOTION_STATE_TRACKED ? i : FRAMES - 3;
    fail_unless_equals_uint64 (
        census.last_seen, GST_BUFFER_PTS (outcome_buffer (scene, seen)));
  }
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (an_object_reported_both_ways_is_one_object)
{
  g_autoptr (Outcome) scene = film_scene ();
  GstHarness *harness = harness_new (trackers[__i__], CAPS);

  for (guint i = 0; i < FRAMES; i++) {
    MotionRect r;
    g_autoptr (GstBuffer) input = detect (scene, i, TRUE, &r);

    gst_buffer_add_video_region_of_interest_meta (input, "cat", lroundf (r.x),
        lroundf (r.y), lroundf (r.width), lroundf (r.height));
    g_autoptr (GstBuffer) output = harness_process (harness, input);
    if (i >= 4) {
      fail_unless_equals_int (
          gst_buffer_get_motion_boxes_meta (output)->n_boxes, 1);
      fail_unless_equals_int (take_census (output).n_related, 1);
    }
  }
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (the_last_tracker_has_the_last_word)
{
  g_autoptr (Outcome) run =
      run_pipeline ("motiontestsrc num-buffers=%d ! " CAPS
                    " ! particletrack boxes=60,60,50,50 ! kalmansmooth lag=3 "
                    "measurement-noise=50 process-noise=1",
          FRAMES);

  for (guint i = 0; i < FRAMES; i++) {
    GstBuffer *buffer = outcome_buffer (run, i);
    Census census = take_census (buffer);

    fail_unless_equals_int (census.n_detections, 1);
    fail_unless_equals_int (census.n_tracks, 1);
    assert_near (census.x,
        gst_buffer_get_motion_boxes_meta (buffer)->boxes->rect.x, 0.5);
  }
}
GST_END_TEST;

GST_START_TEST (a_lost_target_has_no_detection)
{
  g_autoptr (Outcome) scene = film_scene ();
  GstHarness *harness =
      harness_new ("particletrack boxes=60,60,50,50 coast=0", CAPS);
  Census census = { 0 };

  for (guint i = 0; i < FRAMES; i++) {
    MotionRect truth;
    g_autoptr (GstBuffer) input = detect (scene, i, FALSE, &truth);

    if (i > 0)
      gst_buffer_memset (input, 0, 128, gst_buffer_get_size (input));
    g_autoptr (GstBuffer) output = harness_process (harness, input);
    census = take_census (output);
  }
  fail_unless (census.lost);
  fail_unless_equals_int (census.n_tracks, 1);
  fail_unless_equals_int (census.n_detections, 0);
  fail_unless_equals_uint64 (census.last_seen, 0);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (tracks_past_the_limit_are_reported)
{
  GstHarness *harness = harness_new ("kalmansmooth", CAPS);
  g_autoptr (GstBuffer) input = gst_buffer_new ();

  for (guint i = 0; i < 510; i++)
    gst_buffer_add_video_region_of_interest_meta (
        input, "dot", i % 30 * 10, i / 30 * 10, 8, 8);

  g_autoptr (GstBuffer) output = harness_process (harness, input);
  g_autofree gchar *complaint = harness_pop_complaint (harness);

  fail_unless_equals_int (take_census (output).n_tracks, 500);
  fail_unless (
      complaint && strstr (complaint, "510") && strstr (complaint, "500"));
  gst_harness_teardown (harness);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, tracks_past_the_limit_are_reported);
  tcase_add_loop_test (
      tests, detections_become_one_track, 0, G_N_ELEMENTS (trackers));
  tcase_add_loop_test (tests, an_object_reported_both_ways_is_one_object, 0, 2);
  tcase_add_test (tests, the_last_tracker_has_the_last_word);
  tcase_add_test (tests, a_lost_target_has_no_detection);
}

#endif
