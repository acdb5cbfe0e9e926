/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Memory layouts, pools, and buffers that are not what the caps say. */

#include "chains.h"

#include <string.h>

#define MARGIN 6

/* The frame inside a larger one, with odd strides and gaps between its planes.
 */
static GstBuffer *
embed (GstBuffer *plain, gboolean cropped)
{
  gint margin = cropped ? MARGIN : 0, strides[GST_VIDEO_MAX_PLANES];
  gsize offsets[GST_VIDEO_MAX_PLANES], size = 13, read = 0;

  for (gint plane = 0; plane < 3; plane++) {
    strides[plane] = ((WIDTH + 2 * margin) >> (plane > 0)) + 7;
    offsets[plane] = size;
    size += strides[plane] * ((HEIGHT + 2 * margin) >> (plane > 0)) + 31;
  }

  guint8 *memory = memset (g_malloc (size), 0xee, size);
  for (gint plane = 0; plane < 3; plane++) {
    gint shift = plane > 0;

    for (gint y = 0; y < HEIGHT >> shift; y++)
      read += gst_buffer_extract (plain, read,
          memory + offsets[plane] + (y + (margin >> shift)) * strides[plane] +
              (margin >> shift),
          WIDTH >> shift);
  }

  GstBuffer *buffer = gst_buffer_new_wrapped (memory, size);
  fail_unless (gst_buffer_copy_into (
      buffer, plain, GST_BUFFER_COPY_TIMESTAMPS | GST_BUFFER_COPY_META, 0, -1));
  gst_buffer_add_video_meta_full (buffer, 0, GST_VIDEO_FORMAT_I420,
      WIDTH + 2 * margin, HEIGHT + 2 * margin, 3, offsets, strides);
  if (cropped) {
    GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta (buffer);
    crop->x = crop->y = MARGIN;
    crop->width = WIDTH;
    crop->height = HEIGHT;
  }
  return buffer;
}

GST_START_TEST (strides_offsets_and_crops_change_nothing)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

  for (guint i = 0; i < N_FRAMES; i++)
    fail_unless_equals_int (
        gst_harness_push (harness, embed (outcome_buffer (frames, i), i % 2)),
        GST_FLOW_OK);
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));

  g_autofree gchar *found = pull_results (harness, N_FRAMES, WIDTH, HEIGHT),
                   *wanted = fresh_results (chain, CAPS, frames, WIDTH, HEIGHT);
  fail_unless (g_str_equal (found, wanted), "%s differs", chain->launch);
}
GST_END_TEST;

GST_START_TEST (a_pool_of_two_never_runs_dry)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  g_autoptr (GstBufferPool) pool = gst_video_buffer_pool_new ();
  g_autoptr (GstCaps) caps = gst_caps_from_string (CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (
      config, caps, WIDTH * HEIGHT * 3 / 2, 2, 2);
  fail_unless (gst_buffer_pool_set_config (pool, config) &&
      gst_buffer_pool_set_active (pool, TRUE));
  gst_harness_set_drop_buffers (harness, TRUE);

  for (guint i = 0; i < N_FRAMES; i++) {
    GstBuffer *buffer;
    GstMapInfo map;

    fail_unless_equals_int (
        gst_buffer_pool_acquire_buffer (pool, &buffer,
            &(GstBufferPoolAcquireParams){
                .flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT }),
        GST_FLOW_OK);
    fail_unless (gst_buffer_map (buffer, &map, GST_MAP_WRITE));
    gst_buffer_extract (outcome_buffer (frames, i), 0, map.data, map.size);
    gst_buffer_unmap (buffer, &map);
    GST_BUFFER_PTS (buffer) = i * PERIOD;
    fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);
  }
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
  fail_unless_equals_int (gst_harness_buffers_received (harness), N_FRAMES);
  gst_buffer_pool_set_active (pool, FALSE);
}
GST_END_TEST;

/* The test keeps a reference, as a tee's other branch would. Only drawing and
 * look-ahead need a copy. */
GST_START_TEST (shared_pixels_are_neither_copied_nor_changed_nor_kept)
{
  const Chain *chain = get_chain (__i__);
  gboolean draws = g_str_equal (chain->launch, "motionoverlay") ||
      strstr (chain->launch, "motionstabilize");
  g_autoptr (Outcome) frames = make_frames (chain, CAPS),
                      pristine = make_frames (chain, CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

  for (guint i = 0; i < N_FRAMES; i++)
    fail_unless_equals_int (
        gst_harness_push (harness, gst_buffer_ref (outcome_buffer (frames, i))),
        GST_FLOW_OK);

  for (guint i = 0; i < N_FRAMES - chain->delay; i++) {
    GstBuffer *input = outcome_buffer (frames, i),
              *output = gst_harness_try_pull (harness);
    GstMapInfo map;

    fail_unless (
        (gst_buffer_peek_memory (output, 0) !=
            gst_buffer_peek_memory (input, 0)) == (draws || chain->delay > 0));
    gst_buffer_unref (output);
    fail_unless (gst_buffer_is_writable (input) &&
        gst_buffer_is_all_memory_writable (input));
    fail_unless (
        gst_buffer_map (outcome_buffer (pristine, i), &map, GST_MAP_READ));
    fail_unless (gst_buffer_memcmp (input, 0, map.data, map.size) == 0);
    gst_buffer_unmap (outcome_buffer (pristine, i), &map);
  }
}
GST_END_TEST;

GST_START_TEST (look_ahead_uses_its_frames_again)
{
  static const Chain chains[] = { { "kalmansmooth lag=2" },
    { "assimflow window=3 downscale=8" }, { "motionstabilize lag=2" } };
  /* Two are held as a third comes. motionstabilize sends on none of those. */
  static const guint n_needed[] = { 3, 3, 1 };
  const GQuark seen = g_quark_from_static_string ("seen");
  g_autoptr (Outcome) frames = make_frames (&chains[__i__], CAPS);
  g_autoptr (GstHarness) harness = harness_new (chains[__i__].launch, CAPS);
  guint n_new = 0;

  for (guint i = 0; i < N_FRAMES; i++) {
    push_frame (harness, frames, i, i * PERIOD, i, 0);

    g_autoptr (GstBuffer) output = gst_harness_try_pull (harness);
    if (output) {
      GstMiniObject *memory =
          GST_MINI_OBJECT (gst_buffer_peek_memory (output, 0));

      n_new += !gst_mini_object_get_qdata (memory, seen);
      gst_mini_object_set_qdata (memory, seen, memory, NULL);
    }
  }
  fail_unless_equals_int (n_new, n_needed[__i__]);
}
GST_END_TEST;

static GstBuffer *
make_bad_buffer (GstBuffer *good, gint fault)
{
  GstBuffer *buffer = fault == 0
      ? gst_buffer_copy_region (good, GST_BUFFER_COPY_MEMORY, 0, 1000)
      : embed (good, TRUE);

  if (fault == 1)
    gst_buffer_get_video_meta (buffer)->stride[2] *= 2;
  if (fault == 2)
    gst_buffer_get_video_crop_meta (buffer)->x = 3 * MARGIN;
  if (fault == 3)
    gst_buffer_get_video_meta (buffer)->format = GST_VIDEO_FORMAT_GRAY8;
  return buffer;
}

GST_START_TEST (a_bad_buffer_is_an_error_after_the_good_ones)
{
  static const gchar *const causes[] = { "1000 bytes", "too small", "crop",
    "cannot be read" };
  const Chain chain = { "assimflow downscale=8" };
  g_autoptr (Outcome) frames = make_frames (&chain, CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain.launch, CAPS);

  push_all_frames (harness, frames);
  fail_unless_equals_int (
      gst_harness_push (
          harness, make_bad_buffer (outcome_buffer (frames, 0), __i__)),
      GST_FLOW_ERROR);
  g_free (pull_results (harness, N_FRAMES, WIDTH, HEIGHT));

  g_autofree gchar *complaint = harness_pop_complaint (harness);
  fail_unless (strstr (complaint, causes[__i__]), "%s", complaint);
}
GST_END_TEST;

GST_START_TEST (a_frame_past_the_limit_is_refused_by_name)
{
  g_autoptr (Outcome) run =
      run_pipeline ("videotestsrc num-buffers=1 ! "
                    "video/x-raw,format=GRAY8,width=8193,height=2 ! %s",
          get_chain (__i__)->launch);

  assert_refused (run, "8192");
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  add_chain_test (tests, strides_offsets_and_crops_change_nothing);
  add_chain_test (tests, a_pool_of_two_never_runs_dry);
  add_chain_test (tests, shared_pixels_are_neither_copied_nor_changed_nor_kept);
  tcase_add_loop_test (tests, look_ahead_uses_its_frames_again, 0, 3);
  tcase_add_loop_test (
      tests, a_bad_buffer_is_an_error_after_the_good_ones, 0, 4);
  add_chain_test (tests, a_frame_past_the_limit_is_refused_by_name);
}
