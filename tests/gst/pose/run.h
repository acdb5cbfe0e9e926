/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "support/pipelines.h"

#include "support/markers.h"

#define CAPS "video/x-raw,format=GRAY8,width=320,height=240,framerate=30/1"
#define SCENE                                          \
  "motiontestsrc noise=2 num-buffers=%d truth=true ! " \
  "video/x-raw,format=%s,width=480,height=270"

/* An element that is shown markers at known poses. */
typedef struct {
  GstHarness *harness;
  GstBus *bus;
  Stage stage;
  guint frame;
  GstBufferFlags flags; /* For the next frame only. */
  GstBuffer *output;
} Run;

static inline Run
run_new (const gchar *properties)
{
  Run run = { gst_harness_new ("ekfpose"), gst_bus_new (), stage_default () };
  g_auto (GStrv) words = g_strsplit_set (properties, " =", 0);

  for (gchar **word = words; *word; word += 2)
    gst_util_set_object_arg (G_OBJECT (run.harness->element), word[0], word[1]);
  gst_element_set_bus (run.harness->element, run.bus);
  gst_harness_set_src_caps_str (run.harness, CAPS);
  return run;
}

static inline void
run_clear (Run *run)
{
  gst_bus_set_flushing (run->bus, TRUE);
  gst_object_unref (run->bus);
  gst_clear_buffer (&run->output);
  gst_harness_teardown (run->harness);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

/* The result lasts until the next frame. */
static inline const GstMotionPosesMeta *
show (Run *run, const MotionTransform *poses, gint count)
{
  g_autoptr (GstBuffer) input = gst_buffer_new_wrapped (
      stage_render (&run->stage, poses, count), 320 * 240);

  GST_BUFFER_PTS (input) = run->frame++ * GST_SECOND / 30;
  GST_BUFFER_FLAG_SET (input, run->flags);
  run->flags = 0;
  gst_clear_buffer (&run->output);
  run->output = harness_process (run->harness, input);
  return gst_buffer_get_motion_poses_meta (run->output);
}

static inline void
assert_pose (const MotionPose *pose, MotionState state,
    const MotionTransform *truth, gdouble millimetres, gdouble degrees)
{
  fail_unless_equals_int (pose->id, TEST_MARKER_ID);
  fail_unless_equals_int (pose->state, state);
  assert_near (millimetres_between (&pose->filtered, truth), 0, millimetres);
  assert_near (degrees_between (&pose->filtered, truth), 0, degrees);
}

static inline void
assert_tracks (Run *run, const MotionTransform *truth)
{
  const GstMotionPosesMeta *meta = show (run, truth, 1);

  fail_unless_equals_int (meta->n_poses, 1);
  assert_pose (meta->poses, MOTION_STATE_TRACKED, truth, 0.5, 0.5);
}

/* How many of the warnings since the last call have these words. */
static inline guint
count_warnings (Run *run, const gchar *words)
{
  GstMessage *message;
  guint count = 0;

  while ((message = gst_bus_pop_filtered (run->bus, GST_MESSAGE_WARNING))) {
    g_autoptr (GError) warning = NULL;

    gst_message_parse_warning (message, &warning, NULL);
    count += strstr (warning->message, words) != NULL;
    gst_message_unref (message);
  }
  return count;
}

/* Before the tests are forked, or each of them would load OpenCV again. */
static inline void
load_plugin (void)
{
  gst_object_unref (gst_plugin_load_by_name ("motionpose"));
}
