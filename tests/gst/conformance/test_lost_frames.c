/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Frames that never arrive must not bend velocities. */

#include "chains.h"

#include "scene/scene.h"

#include <gst/app/gstappsink.h>

#define ANALYSIS "lkflow max-points=80 ! kalmansmooth"

/* The share of a buffer's older points whose velocity is within 15% or so. */
static gdouble
share_with_true_velocity (GstBuffer *buffer, gdouble time)
{
  const gdouble step = 0.01;
  const GstMotionPointsMeta *meta = gst_buffer_get_motion_points_meta (buffer);
  MotionScene *scene = motion_scene_new (WIDTH, HEIGHT, 1, NULL);
  gdouble right = 0, count = 0;

  for (const MotionPoint *point = meta->points;
       point < meta->points + meta->n_points; point++) {
    MotionVec2 next = motion_scene_follow (
        scene, time, time + step, (MotionVec2){ point->x, point->y }, NULL);
    gdouble vx = (next.x - point->x) / step, vy = (next.y - point->y) / step;

    count += point->age > 3;
    right += point->age > 3 &&
        hypot (point->velocity.x - vx, point->velocity.y - vy) <
            2 + 0.15 * hypot (vx, vy);
  }
  motion_scene_free (scene);
  fail_unless (count > 20);
  return right / count;
}

GST_START_TEST (late_frames_are_dropped_on_request)
{
  const guint count = 36;
  g_autoptr (Outcome) frames =
      run_pipeline ("motiontestsrc num-buffers=%u ! " CAPS, count);
  g_autoptr (GstHarness) harness = harness_new (ANALYSIS, CAPS);
  g_autoptr (GstBuffer) last = NULL;

  harness_set (harness, "lkflow", "qos", "true");
  for (guint i = 0; i < count; i++) {
    push_frame (harness, frames, i, i * PERIOD, i, 0);
    /* The sink says that the next two frames would be too late. */
    if (i % 5 == 0)
      gst_harness_push_upstream_event (harness,
          gst_event_new_qos (GST_QOS_TYPE_OVERFLOW, 2, 2 * PERIOD, i * PERIOD));
  }
  fail_unless_equals_int (
      gst_harness_buffers_in_queue (harness), count - 2 * (count / 5));
  while (gst_harness_buffers_in_queue (harness) > 0) {
    gst_clear_buffer (&last);
    last = gst_harness_pull (harness);
  }
  fail_unless (share_with_true_velocity (last, (count - 1) / 25.0) > 0.8);
}
GST_END_TEST;

static GstPadProbeReturn
lose_packets (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  return ++*(guint *) count % 23 == 0 ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

GST_START_TEST (rtp_with_loss_keeps_velocities_right)
{
  g_autoptr (GstElement) receiver = gst_parse_launch (
      "udpsrc name=source address=127.0.0.1 port=0 buffer-size=2000000 "
      "caps=application/"
      "x-rtp,media=video,encoding-name=JPEG,clock-rate=90000,payload=26 ! "
      "rtpjitterbuffer mode=none latency=100 do-lost=true ! rtpjpegdepay ! "
      "jpegdec ! " ANALYSIS " ! appsink name=sink sync=false",
      NULL);
  g_autoptr (GstElement)
      source = gst_bin_get_by_name (GST_BIN (receiver), "source"),
      sink = gst_bin_get_by_name (GST_BIN (receiver), "sink");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (source, "src");
  GstClockTime first = GST_CLOCK_TIME_NONE, previous = 0;
  guint n_packets = 0, n_gaps = 0;
  gdouble right = 0;
  gint port;

  gst_pad_add_probe (
      pad, GST_PAD_PROBE_TYPE_BUFFER, lose_packets, &n_packets, NULL);
  gst_element_set_state (receiver, GST_STATE_PLAYING);
  g_object_get (source, "port", &port, NULL);

  g_autofree gchar *launch = g_strdup_printf (
      "motiontestsrc is-live=true num-buffers=500 ! " CAPS
      " ! jpegenc quality=60 ! rtpjpegpay ! udpsink host=127.0.0.1 port=%d",
      port);
  g_autoptr (GstElement) sender = gst_parse_launch (launch, NULL);
  gst_element_set_state (sender, GST_STATE_PLAYING);

  for (guint i = 0; i < 30; i++) {
    g_autoptr (GstSample) sample =
        gst_app_sink_pull_sample (GST_APP_SINK (sink));
    GstBuffer *buffer = gst_sample_get_buffer (sample);
    GstClockTime pts = GST_BUFFER_PTS (buffer);

    first = MIN (first, pts);
    n_gaps += i > 0 && pts - previous > 3 * PERIOD / 2;
    previous = pts;
    if (i >= 20)
      right += share_with_true_velocity (
                   buffer, (gdouble) (pts - first) / GST_SECOND) /
          10;
  }
  gst_element_set_state (sender, GST_STATE_NULL);
  gst_element_set_state (receiver, GST_STATE_NULL);
  fail_unless (n_gaps >= 3, "only %u frames were lost", n_gaps);
  fail_unless (right > 0.7, "%g of the velocities are right", right);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, late_frames_are_dropped_on_request);
  tcase_add_test (tests, rtp_with_loss_keeps_velocities_right);
}
