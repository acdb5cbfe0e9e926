/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "interop/gstmotionregions.h"

#define WIDTH 320
#define HEIGHT 240
#define CAPS "video/x-raw,format=GRAY8,width=320,height=240,framerate=25/1"
#define PERIOD (GST_SECOND / 25)

typedef GstVideoRegionOfInterestMeta Region;

static GstBuffer *
blank_frame (guint index)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, WIDTH * HEIGHT, NULL);

  GST_BUFFER_PTS (buffer) = index * PERIOD;
  return buffer;
}

/* 50 pixels a second to the right, a pixel too high or too low in turn. */
static GstBuffer *
point_frame (guint index)
{
  GstBuffer *buffer = blank_frame (index);
  MotionPoint point = { 5, 20 + 2 * index, index % 2 ? 101 : 99, 2, 0, index };

  gst_buffer_add_motion_points_meta (buffer, WIDTH, HEIGHT, &point, 1);
  return buffer;
}

static const MotionPoint *
only_point (GstBuffer *buffer)
{
  const GstMotionPointsMeta *meta = gst_buffer_get_motion_points_meta (buffer);

  fail_unless (meta && meta->n_points == 1);
  return meta->points;
}

static Region *
add_face (GstBuffer *buffer, gint x, gint tag, gdouble confidence)
{
  Region *region = gst_buffer_add_video_region_of_interest_meta (
      buffer, "face", x, 50, 40, 40);

  gst_video_region_of_interest_meta_add_param (region,
      gst_structure_new ("detection", "confidence", G_TYPE_DOUBLE, confidence,
          "tag", G_TYPE_INT, tag, NULL));
  return region;
}

/* 0 for a region with no parameters. */
static gint
tag_of (GstBuffer *buffer, gint id)
{
  Region *region = gst_buffer_get_video_region_of_interest_meta_id (buffer, id);
  gint tag = 0;

  fail_unless (region != NULL, "no region has the id %d", id);
  if (region->params)
    gst_structure_get_int (region->params->data, "tag", &tag);
  return tag;
}

static guint
count_regions (GstBuffer *buffer)
{
  return gst_buffer_get_n_meta (
      buffer, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE);
}

static GstBuffer *
process (GstHarness *harness, GstBuffer *buffer)
{
  GstBuffer *output = harness_process (harness, buffer);

  gst_buffer_unref (buffer);
  return output;
}

GST_START_TEST (a_detectors_regions_are_updated_in_place)
{
  GstHarness *harness = harness_new (
      __i__ ? "kalmansmooth ! kalmansmooth" : "kalmansmooth", CAPS);

  for (guint i = 0; i < 30; i++) {
    GstBuffer *in = blank_frame (i);
    gboolean missed = i == 20;

    /* The order changes, and the first face jitters. */
    if (i % 2)
      add_face (in, 200 - 2 * i, 22, 0.9);
    if (!missed)
      add_face (in, i % 2 ? 52 : 48, 11, 0.9);
    if (i % 2 == 0)
      add_face (in, 200 - 2 * i, 22, 0.9);
    add_face (in, 270, 33, 0.1);

    g_autoptr (GstBuffer) out = process (harness, in);
    const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (out);

    fail_unless_equals_int (meta->n_boxes, 2);
    fail_unless_equals_int (count_regions (out), 3);
    fail_unless_equals_int (tag_of (out, 1), missed ? 0 : 11);
    fail_unless_equals_int (tag_of (out, 2), 22);
    fail_unless_equals_int (tag_of (out, missed && !__i__ ? -2 : -3), 33);
    fail_unless_equals_int (meta->boxes[0].state,
        missed ? MOTION_STATE_PREDICTED : MOTION_STATE_TRACKED);
    assert_near (meta->boxes[1].confidence, 0.9, 1e-6);
    assert_near (meta->boxes[1].measured.x, 200 - 2 * i, 0);
    assert_near (gst_buffer_get_video_region_of_interest_meta_id (out, 1)->x,
        50, i < 15 ? 3 : 1);
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (wrapped_coordinates_parents_and_particles_survive)
{
  GstHarness *harness = harness_new ("kalmansmooth", CAPS);
  GstBuffer *in = blank_frame (0);
  const MotionBox ours = { .id = 4, .confidence = 1, .rect = { 9, 9, 9, 9 } };
  const MotionParticle particle = { 4, 1 };

  gst_motion_boxes_meta_set_particles (
      gst_motion_attach_boxes (in, WIDTH, HEIGHT, &ours, 1), &particle, 1);
  add_face (in, -10, 11, 1)->id = 70;
  add_face (in, 100, 22, 1)->parent_id = 70;

  g_autoptr (GstBuffer) out = process (harness, in);
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (out);

  fail_unless (meta->n_boxes == 3 && meta->n_particles == 1);
  fail_unless_equals_int (count_regions (out), 3);
  fail_unless (tag_of (out, 4) == 0 && tag_of (out, 5) == 11);
  assert_near (meta->boxes[1].rect.x, -10, 1e-4);
  fail_unless_equals_int (
      gst_buffer_get_video_region_of_interest_meta_id (out, 5)->w, 30);
  fail_unless_equals_int (
      gst_buffer_get_video_region_of_interest_meta_id (out, 6)->parent_id, 5);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (a_bare_frame_gets_nothing)
{
  GstHarness *harness = harness_new ("kalmansmooth", CAPS);
  g_autoptr (GstBuffer) out = process (harness, blank_frame (0));

  fail_if (gst_buffer_get_motion_points_meta (out) ||
      gst_buffer_get_motion_boxes_meta (out));
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (lag_reports_its_latency_and_loses_no_frame)
{
  GstHarness *harness = harness_new ("kalmansmooth lag=7", CAPS);

  for (guint i = 0; i < 40; i++) {
    if (i == 20) {
      fail_unless_equals_uint64 (
          gst_harness_query_latency (harness), 7 * PERIOD);
      fail_unless_equals_int (gst_harness_buffers_in_queue (harness), 13);
      harness_set (harness, "kalmansmooth", "lag", "12");
      harness_set (harness, "kalmansmooth", "model", "constant-acceleration");
    }
    gst_harness_push (harness, i == 10 ? blank_frame (i) : point_frame (i));
  }
  gst_harness_push_event (harness, gst_event_new_eos ());

  fail_unless_equals_int (gst_harness_buffers_in_queue (harness), 40);
  for (guint i = 0; i < 40; i++) {
    g_autoptr (GstBuffer) out = gst_harness_pull (harness);

    fail_unless_equals_uint64 (GST_BUFFER_PTS (out), i * PERIOD);
    assert_near (only_point (out)->x, 20 + 2 * i, 0.1);
    assert_near (only_point (out)->y, 100, 0.6);
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (latency_does_not_overflow)
{
  GstHarness *harness = harness_new ("kalmansmooth lag=300",
      "video/x-raw,format=GRAY8,width=320,height=240,framerate=1/2147483647");

  fail_unless_equals_uint64 (
      gst_harness_query_latency (harness), 100000000 * GST_SECOND);
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (lag_does_not_starve_a_small_pool)
{
  GstHarness *harness = harness_new ("kalmansmooth lag=10", CAPS);
  g_autoptr (GstBufferPool) pool = gst_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);
  GstBufferPoolAcquireParams no_wait = {
    .flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT
  };

  gst_buffer_pool_config_set_params (config, NULL, WIDTH * HEIGHT, 2, 2);
  gst_buffer_pool_set_config (pool, config);
  gst_buffer_pool_set_active (pool, TRUE);
  for (guint i = 0; i < 20; i++) {
    GstBuffer *buffer;

    fail_unless_equals_int (
        gst_buffer_pool_acquire_buffer (pool, &buffer, &no_wait), GST_FLOW_OK);
    add_face (buffer, 50, 11, 1);
    gst_harness_push (harness, buffer);
  }

  g_autoptr (GstBuffer) out = gst_harness_try_pull (harness);
  fail_unless_equals_int (tag_of (out, 1), 11);
  gst_harness_teardown (harness);
  gst_buffer_pool_set_active (pool, FALSE);
}
GST_END_TEST

GST_START_TEST (dropped_and_repeated_frames_keep_the_velocity)
{
  GstHarness *harness = harness_new ("kalmansmooth", CAPS);
  gfloat last_x = 0;

  for (guint i = 0; i < 60; i += i % 10 == 3 ? 4 : 1) {
    gboolean repeat = i % 10 == 1;
    GstBuffer *in = point_frame (i - repeat);

    GST_BUFFER_PTS (in) = i * PERIOD;
    if (repeat)
      GST_BUFFER_FLAG_SET (in, GST_BUFFER_FLAG_GAP);

    g_autoptr (GstBuffer) out = process (harness, in);
    const MotionPoint *point = only_point (out);

    assert_near (point->x, repeat ? last_x : 20 + 2 * i, 0.1);
    assert_near (point->velocity.x, i < 2 ? 0 : 50, 0.5);
    last_x = point->x;
  }
  gst_harness_teardown (harness);
}
GST_END_TEST

GST_START_TEST (a_flush_starts_afresh)
{
  GstHarness *harness = harness_new ("kalmansmooth ! motionenc", CAPS);
  GBytes *runs[2];
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  for (gint run = 0; run < 2; run++) {
    for (guint i = 0; i < 20; i++) {
      GstBuffer *in = point_frame (i);

      add_face (in, 50 + i * i % 7, 11, 0.8);
      gst_harness_push (harness, in);
    }
    runs[run] = gst_harness_take_all_data_as_bytes (harness);
    gst_harness_push_event (harness, gst_event_new_flush_start ());
    gst_harness_push_event (harness, gst_event_new_flush_stop (TRUE));
    gst_harness_push_event (harness, gst_event_new_segment (&segment));
  }
  fail_unless (g_bytes_get_size (runs[0]) > 5000);
  fail_unless (g_bytes_equal (runs[0], runs[1]));
  g_bytes_unref (runs[0]);
  g_bytes_unref (runs[1]);
  gst_harness_teardown (harness);
}
GST_END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, a_detectors_regions_are_updated_in_place, 0, 2);
  tcase_add_test (tests, wrapped_coordinates_parents_and_particles_survive);
  tcase_add_test (tests, a_bare_frame_gets_nothing);
  tcase_add_test (tests, lag_reports_its_latency_and_loses_no_frame);
  tcase_add_test (tests, latency_does_not_overflow);
  tcase_add_test (tests, lag_does_not_starve_a_small_pool);
  tcase_add_test (tests, dropped_and_repeated_frames_keep_the_velocity);
  tcase_add_test (tests, a_flush_starts_afresh);
}
