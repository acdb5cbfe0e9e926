/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Cameras with few buffers and a changing pace, and other branches that wait.
 */

#include "chains.h"

#define FRAME_BYTES (WIDTH * HEIGHT * 3 / 2)

typedef enum {
  LOAN_WRAPPED, /* As shmsrc: memory that is handed back when it is freed. */
  LOAN_PARENT, /* As pipewiresrc: the memory of a buffer that is kept. */
  LOAN_POOL, /* As libcamerasrc: from a pool whose config names no limit. */
  N_LOANS,
} Loan;

static void
note_return (gpointer is_out)
{
  *(gboolean *) is_out = FALSE;
}

static GstBufferPool *
new_pool (void)
{
  GstBufferPool *pool = gst_buffer_pool_new ();
  GstStructure *config = gst_buffer_pool_get_config (pool);

  gst_buffer_pool_config_set_params (config, NULL, FRAME_BYTES, 0, 0);
  fail_unless (gst_buffer_pool_set_config (pool, config) &&
      gst_buffer_pool_set_active (pool, TRUE));
  return pool;
}

GST_START_TEST (a_source_with_one_buffer_gets_it_back)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (GstBuffer) own = gst_buffer_new_allocate (NULL, FRAME_BYTES, NULL);
  g_autofree guint8 *pixels = g_malloc0 (FRAME_BYTES);
  g_autoptr (GstBufferPool) pool = new_pool ();

  gst_buffer_memset (own, 0, 0, FRAME_BYTES);
  for (Loan loan = 0; loan < N_LOANS; loan++) {
    g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);
    gconstpointer pooled = NULL;

    gst_harness_set_drop_buffers (harness, TRUE);
    for (guint i = 0; i < N_FRAMES; i++) {
      gboolean is_out = loan == LOAN_WRAPPED;
      GstBuffer *buffer = NULL;

      if (loan == LOAN_WRAPPED) {
        buffer = gst_buffer_new_wrapped_full (
            0, pixels, FRAME_BYTES, 0, FRAME_BYTES, &is_out, note_return);
      } else if (loan == LOAN_PARENT) {
        buffer = gst_buffer_copy_region (own, GST_BUFFER_COPY_MEMORY, 0, -1);
        gst_buffer_add_parent_buffer_meta (buffer, own);
      } else {
        gst_buffer_pool_acquire_buffer (pool, &buffer, NULL);
        gst_buffer_memset (buffer, 0, 0, FRAME_BYTES);
        fail_unless (i == 0 || buffer == pooled, "the pool had to grow");
        pooled = buffer;
      }
      GST_BUFFER_PTS (buffer) = i * PERIOD;
      fail_unless_equals_int (gst_harness_push (harness, buffer), GST_FLOW_OK);
      fail_if (is_out);
      fail_unless (gst_buffer_is_writable (own) &&
          gst_buffer_is_all_memory_writable (own));
    }
    fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
    fail_unless_equals_int (gst_harness_buffers_received (harness), N_FRAMES);
  }
  gst_buffer_pool_set_active (pool, FALSE);
}
GST_END_TEST;

#define TINY_CAPS "video/x-raw,format=I420,width=64,height=64,framerate="

typedef struct {
  GstHarness *harness;
  GstClockTime now;
  GstClockTime latency; /* As last asked for. */
  GstClockTime held; /* The last frame that came out. */
  guint n_late;
} Camera;

/* A frame is late if it was held for longer than was reported before it came
 * out.
 */
static void
film (Camera *camera, guint count, GstClockTime step)
{
  for (guint i = 0; i < count; i++) {
    GstBuffer *buffer = gst_buffer_new_allocate (NULL, 64 * 96, NULL);

    gst_buffer_memset (buffer, 0, 0, 64 * 96);
    GST_BUFFER_PTS (buffer) = camera->now += step;
    fail_unless_equals_int (
        gst_harness_push (camera->harness, buffer), GST_FLOW_OK);
    while ((buffer = gst_harness_try_pull (camera->harness))) {
      camera->held = camera->now - GST_BUFFER_PTS (buffer);
      camera->n_late += camera->held > camera->latency + 5 * GST_MSECOND;
      gst_buffer_unref (buffer);
    }
    camera->latency = gst_harness_query_latency (camera->harness);
  }
}

static void
assert_latency_fits (const Camera *camera)
{
  fail_unless (
      camera->latency >= camera->held && camera->latency <= 2 * camera->held,
      "%" GST_TIME_FORMAT " reported, %" GST_TIME_FORMAT " held",
      GST_TIME_ARGS (camera->latency), GST_TIME_ARGS (camera->held));
}

GST_START_TEST (latency_follows_the_cameras_pace)
{
  const Chain *chain = get_chain (__i__);
  static const gchar *const caps[] = { TINY_CAPS "25/1", TINY_CAPS "0/1",
    TINY_CAPS "600/1" };

  for (gsize i = 0; chain->delay > 0 && i < G_N_ELEMENTS (caps); i++) {
    g_autoptr (GstHarness) harness = harness_new (chain->launch, caps[i]);
    Camera camera = { harness };

    film (&camera, 20, PERIOD);
    assert_latency_fits (&camera);

    /* No element can foresee the first long step that reaches it. */
    camera.n_late = 0;
    film (&camera, 30, 2 * PERIOD);
    assert_latency_fits (&camera);
    fail_unless (camera.n_late <= chain->delay, "%u were late", camera.n_late);

    film (&camera, 1, 5 * GST_SECOND);
    fail_unless (camera.latency < 2 * GST_SECOND);
    film (&camera, 175, PERIOD);
    assert_latency_fits (&camera);
  }
}
GST_END_TEST;

/* The other branch's queue holds one frame by each of its limits in turn, and
 * ends in a sink of its own or joins this branch again. */
GST_START_TEST (look_ahead_beside_a_short_queue_runs_in_full)
{
  static const gchar *const limits[] = { "buffers=1", "bytes=1000",
    "time=1000000" };
  const Chain *chain = get_chain (__i__);
  g_autofree gchar *source =
      g_strdup_printf ("motiontestsrc truth=%d num-buffers=%d ! " CAPS,
          chain->needs_results, N_FRAMES);

  if (chain->delay == 0)
    return;

  g_autoptr (Outcome) alone =
      run_pipeline ("%s ! %s ! motionenc", source, chain->launch);
  g_autofree gchar *wanted = outcome_text (alone);

  for (gsize i = 0; i < G_N_ELEMENTS (limits); i++) {
    g_autoptr (Outcome) forked = run_pipeline (
        "%s ! tee name=t ! ( identity ! queue max-size-%s ! fakesink ) "
        "t. ! queue ! %s ! motionenc",
        source, limits[i], chain->launch);
    g_autofree gchar *found = outcome_text (forked);

    fail_unless (g_str_equal (found, wanted), "%s differs", chain->launch);
  }

  g_autoptr (Outcome) joined =
      run_pipeline ("%s ! tee name=t ! queue max-size-buffers=1 ! mix. "
                    "t. ! queue ! %s ! compositor name=mix",
          source, chain->launch);
  fail_unless (outcome_buffer (joined, N_FRAMES - 1));
}
GST_END_TEST;

GST_START_TEST (a_queue_that_leaks_or_has_room_is_left_alone)
{
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "videotestsrc num-buffers=8 ! " CAPS " ! tee name=t "
      "t. ! queue name=leaky leaky=downstream max-size-buffers=1 ! fakesink "
      "t. ! queue name=roomy max-size-buffers=20 ! fakesink "
      "t. ! queue name=own max-size-buffers=2 ! kalmansmooth lag=5 ! fakesink",
      NULL);
  const struct {
    const gchar *name;
    guint limit;
  } queues[] = { { "leaky", 1 }, { "roomy", 20 }, { "own", 2 } };

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  fail_unless_equals_int (
      gst_element_get_state (pipeline, NULL, NULL, GST_CLOCK_TIME_NONE),
      GST_STATE_CHANGE_SUCCESS);
  for (gsize i = 0; i < G_N_ELEMENTS (queues); i++) {
    g_autoptr (GstElement) queue =
        gst_bin_get_by_name (GST_BIN (pipeline), queues[i].name);
    guint limit;

    g_object_get (queue, "max-size-buffers", &limit, NULL);
    fail_unless_equals_int (limit, queues[i].limit);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  add_chain_test (tests, a_source_with_one_buffer_gets_it_back);
  add_chain_test (tests, latency_follows_the_cameras_pace);
  add_chain_test (tests, look_ahead_beside_a_short_queue_runs_in_full);
  tcase_add_test (tests, a_queue_that_leaks_or_has_room_is_left_alone);
}
