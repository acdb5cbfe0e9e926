/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "chains.h"

#include "base/gstmotionpicture.h"

#include <string.h>

/* The motionpose plugin's two are last, since it may not be built. */
static const Chain chains[] = {
  { "lkflow max-points=60" },
  { "lkflow mode=grid max-points=40 ! kalmansmooth lag=1", 1 },
  { "lkflow mode=dense" },
  { "farnebackflow points=20,20;60,50" },
  { "farnebackflow downscale=2 ! kalmansmooth lag=2", 2 },
  { "assimflow downscale=4 points=30,30", 3 },
  { "cameramotion exclude=0,0,30,10" },
  { "motiondetect" },
  { "kalmansmooth", 0, TRUE },
  { "kalmansmooth lag=3 ! kalmansmooth lag=2", 5, TRUE },
  { "particletrack boxes=40,50,40,40" },
  { "lkflow max-points=20 ! motionstabilize lag=0" },
  { "motionstabilize lag=3 mode=lock exclude=0,0,30,10", 3, TRUE },
  { "motionoverlay", 0, TRUE },
  { "motionimport location=" TEST_SOURCE_DIR "/conformance/detections.txt" },
  { "ekfpose" },
  { "lenscalibrate board=charuco,columns=7,rows=5,square=0.03,marker=0.022" },
};

const Chain *
get_chain (gint index)
{
  return &chains[index];
}

gint
count_chains (void)
{
  g_autoptr (GstElementFactory) pose = gst_element_factory_find ("ekfpose");

  return (gint) G_N_ELEMENTS (chains) - (pose ? 0 : 2);
}

Outcome *
make_frames (const Chain *chain, const gchar *caps)
{
  return run_pipeline ("motiontestsrc noise=2 truth=%d num-buffers=%d ! %s",
      chain->needs_results, N_FRAMES, caps);
}

void
push_frame (GstHarness *harness, const Outcome *frames, guint index,
    GstClockTime pts, guint number, GstBufferFlags flags)
{
  GstBuffer *buffer = gst_buffer_copy (outcome_buffer (frames, index));

  GST_BUFFER_PTS (buffer) = pts;
  GST_BUFFER_OFFSET (buffer) = number;
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  GST_BUFFER_FLAG_SET (buffer, flags);
  fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);
}

void
push_all_frames (GstHarness *harness, const Outcome *frames)
{
  for (guint i = 0; i < N_FRAMES; i++)
    push_frame (harness, frames, i, i * PERIOD, i, 0);
}

/* The writers would hide a NaN. */
static void
assert_finite (const MotionRecord *record)
{
  gdouble sum =
      record->flow ? motion_field_summarize (record->flow).mean_magnitude : 0;

  for (const MotionPoint *p = record->points;
       p && p < record->points + record->n_points; p++)
    sum += p->x + p->y + p->dx + p->dy + p->velocity.x + p->velocity.y +
        p->sigma.x;
  for (const MotionBox *b = record->boxes;
       b && b < record->boxes + record->n_boxes; b++)
    sum += b->rect.x + b->rect.y + sqrtf (b->rect.width) +
        sqrtf (b->rect.height) + b->confidence + b->velocity.x + b->sigma.x;
  for (gsize i = 0; i < record->n_poses; i++) {
    for (gint k = 0; k < 3; k++)
      sum += record->poses[i].filtered.position[k] +
          record->poses[i].filtered.quaternion[k] +
          record->poses[i].velocity[k] + record->poses[i].covariance[7 * k];
  }
  fail_unless (!record->camera_motion ||
      motion_camera_motion_check (record->camera_motion, NULL));
  fail_unless (isfinite (sum), "a result is not finite");
}

/* FNV-1a by words, on the field's own grid: a .flo file is far larger. */
static guint32
hash_flow (const MotionField *flow)
{
  const MotionFieldLayout *layout = motion_field_get_layout (flow);
  guint32 hash = 2166136261u, bits;

  for (MotionFieldPlane plane = 0; plane <= MOTION_FIELD_CONFIDENCE; plane++) {
    const gfloat *row = motion_field_get_plane (flow, plane);

    for (gint y = 0; y < layout->height; y++, row += layout->stride) {
      for (gint x = 0; x < layout->width; x++) {
        memcpy (&bits, &row[x], sizeof bits);
        hash = (hash ^ bits) * 16777619u;
      }
    }
  }
  return hash;
}

gchar *
describe (GstBuffer *buffer, gint width, gint height)
{
  MotionRecord record = gst_motion_picture_record (buffer, width, height);
  g_autoptr (GString) mask = g_string_new (NULL);
  GString *text = g_string_new (NULL);

  assert_finite (&record);
  motion_format_write_record (MOTION_FORMAT_JSON, &record, text);
  motion_format_write_record (MOTION_FORMAT_PGM, &record, mask);
  g_string_append_printf (text, "%x %x\n", g_string_hash (mask),
      record.flow ? hash_flow (record.flow) : 0);
  return g_string_free (text, FALSE);
}

gchar *
pull_results (GstHarness *harness, guint count, gint width, gint height)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < count; i++) {
    g_autoptr (GstBuffer) buffer = gst_harness_try_pull (harness);

    fail_unless (buffer != NULL, "frame %u did not come out", i);
    fail_unless_equals_int (GST_BUFFER_OFFSET (buffer), i);
    g_autofree gchar *results = describe (buffer, width, height);
    g_string_append (text, results);
  }
  return g_string_free (text, FALSE);
}

gchar *
fresh_results (const Chain *chain, const gchar *caps, const Outcome *frames,
    gint width, gint height)
{
  g_autoptr (GstHarness) harness = harness_new (chain->launch, caps);

  push_all_frames (harness, frames);
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
  return pull_results (harness, N_FRAMES, width, height);
}
