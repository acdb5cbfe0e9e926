/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#define WIDTH 192
#define HEIGHT 108
#define SIZE "video/x-raw,width=192,height=108,framerate=15/1"
#define FRAMES 45

static const MotionMask *
mask_of (GstBuffer *buffer)
{
  return gst_buffer_get_motion_mask_meta (buffer)->mask;
}

/* Over the last third, when the things have left their first places. */
static gdouble
f_measure (const Outcome *run, const Outcome *truth)
{
  gdouble hits = 0, mistakes = 0;

  for (guint i = 2 * FRAMES / 3; i < FRAMES; i++) {
    for (gint y = 0; y < HEIGHT; y++) {
      guint8 found[WIDTH], wanted[WIDTH];

      motion_mask_sample_row (mask_of (outcome_buffer (run, i)), y, found);
      motion_mask_sample_row (mask_of (outcome_buffer (truth, i)), y, wanted);
      for (gint x = 0; x < WIDTH; x++) {
        hits += found[x] && wanted[x];
        mistakes += found[x] != wanted[x];
      }
    }
  }
  return 2 * hits / (2 * hits + mistakes);
}

/* The camera pans, turns, zooms and shakes. */
GST_START_TEST (the_true_mask_is_found)
{
  static const gchar *const chains[] = {
    "truth=false ! " SIZE ",format=BGRx",
    "truth=true ! " SIZE ",format=YUY2",
  };
  g_autoptr (Outcome) truth = run_pipeline (
      "motiontestsrc shake=1 truth=true num-buffers=%d ! " SIZE, FRAMES);
  g_autoptr (Outcome) run = run_pipeline (
      "motiontestsrc shake=1 noise=2 num-buffers=%d %s ! motiondetect", FRAMES,
      chains[__i__]);

  assert_near (f_measure (run, truth), 1, 0.25);
}
GST_END_TEST;

#define CARD_CAPS "video/x-raw,format=GRAY8,width=192,height=108,framerate=10/1"

/* A plain wall with a little noise, and a white card at `x` unless that is
 * negative. */
static GstBuffer *
show_card (GstHarness *harness, guint frame, gint x, GstBufferFlags flags)
{
  guint8 *pixels = g_malloc ((gsize) WIDTH * HEIGHT);
  g_autoptr (GRand) random = g_rand_new_with_seed (frame);

  for (gint i = 0; i < WIDTH * HEIGHT; i++)
    pixels[i] = 100 + (g_rand_int (random) & 3);
  for (gint y = 40; x >= 0 && y < 70; y++)
    memset (pixels + y * WIDTH + x, 230, 20);

  g_autoptr (GstBuffer) input =
      gst_buffer_new_wrapped (pixels, (gsize) WIDTH * HEIGHT);

  GST_BUFFER_PTS (input) = frame * GST_SECOND / 10;
  GST_BUFFER_FLAG_SET (input, flags);
  return harness_process (harness, input);
}

static guint
count_boxes (GstHarness *harness, guint frame, gint x, GstBufferFlags flags)
{
  g_autoptr (GstBuffer) output = show_card (harness, frame, x, flags);

  return gst_buffer_get_motion_boxes_meta (output)->n_boxes;
}

static GstHarness *
learn_wall (const gchar *launch)
{
  GstHarness *harness = harness_new (launch, CARD_CAPS);

  for (guint frame = 0; frame < 10; frame++)
    fail_unless_equals_int (count_boxes (harness, frame, -1, 0), 0);
  return harness;
}

GST_START_TEST (a_thing_is_a_box_a_region_and_a_tint)
{
  GstHarness *harness =
      learn_wall ("motiondetect ! motionoverlay labels=false");
  g_autoptr (GstBuffer) output = show_card (harness, 10, 50, 0);
  const GstMotionBoxesMeta *meta = gst_buffer_get_motion_boxes_meta (output);
  const GstVideoRegionOfInterestMeta *region =
      gst_buffer_get_video_region_of_interest_meta (output);
  guint8 row[WIDTH];

  fail_unless_equals_int (meta->n_boxes, 1);
  fail_unless (meta->boxes->id == -1 && meta->boxes->confidence > 0.8);
  assert_near (
      motion_rect_iou (meta->boxes->rect, (MotionRect){ 50, 40, 20, 30 }), 1,
      0.2);
  fail_unless_equals_string (g_quark_to_string (region->roi_type), "motion");
  assert_near (region->x, 50, 1);
  assert_near (region->h, 30, 2);
  gst_buffer_extract (output, (gsize) 55 * WIDTH, row, WIDTH);
  fail_unless (row[60] < 210 && row[30] < 104 && row[90] < 104);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (settings_leave_things_out)
{
  static const struct {
    const gchar *launch;
    guint boxes;
  } cases[] = {
    { "motiondetect exclude=45,30,40,50", 0 },
    { "motiondetect exclude=100,30,40,50", 1 },
    { "motiondetect min-size=30", 0 },
    { "motiondetect min-size=20", 1 },
  };
  GstHarness *harness = learn_wall (cases[__i__].launch);
  g_autoptr (GstBuffer) output = show_card (harness, 10, 50, 0);

  fail_unless_equals_int (
      gst_buffer_get_motion_boxes_meta (output)->n_boxes, cases[__i__].boxes);
  assert_near (motion_mask_get_coverage (mask_of (output)) * WIDTH * HEIGHT,
      600 * cases[__i__].boxes, 120 * cases[__i__].boxes);
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (a_damaged_frame_is_no_motion)
{
  GstHarness *harness = learn_wall ("motiondetect");

  fail_unless_equals_int (
      count_boxes (harness, 10, 50, GST_BUFFER_FLAG_CORRUPTED), 0);
  fail_unless_equals_int (count_boxes (harness, 11, 50, 0), 1);
  gst_harness_teardown (harness);
}
GST_END_TEST;

/* Each as its name and the number of its frame. */
static GstBusSyncReply
note_message (GstBus *bus, GstMessage *message, gpointer text)
{
  const GstStructure *fields = gst_message_get_structure (message);
  GstClockTime time;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT &&
      gst_structure_get_clock_time (fields, "timestamp", &time))
    g_string_append_printf (text, "%s %d;", gst_structure_get_name (fields),
        (gint) (time * 10 / GST_SECOND));
  gst_message_unref (message);
  return GST_BUS_DROP;
}

GST_START_TEST (messages_are_debounced_and_paired)
{
  /* From frame 10: a flash, an event with a gap, and one that the end cuts. */
  const gchar *script = "##....#####...##......####";
  GstHarness *harness = learn_wall ("motiondetect stop-delay=0.5");
  g_autoptr (GString) messages = g_string_new (NULL);
  g_autoptr (GstBus) bus = gst_bus_new ();

  gst_bus_set_sync_handler (bus, note_message, messages, NULL);
  gst_element_set_bus (harness->element, bus);
  for (gint i = 0; script[i]; i++)
    count_boxes (harness, 10 + i, script[i] == '#' ? 10 + 6 * i : -1, 0);
  if (__i__)
    count_boxes (harness, 0, -1, GST_BUFFER_FLAG_DISCONT);
  else
    fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));

  fail_unless_equals_string (messages->str,
      "motion-started 18;motion-stopped 30;"
      "motion-started 34;motion-stopped 35;");
  gst_harness_teardown (harness);
}
GST_END_TEST;

GST_START_TEST (pgm_needs_a_mask)
{
  g_autoptr (Outcome) run = run_pipeline ("motiontestsrc num-buffers=2 ! " SIZE
                                          " ! %s ! motionenc format=pgm",
      __i__ ? "motiondetect post-messages=true" : "identity");

  fail_unless_equals_int (run->buffers->len, 2 * __i__);
  if (__i__) {
    const gchar header[] = "P5\n192 108\n255\n";

    fail_unless_equals_int (gst_buffer_get_size (outcome_buffer (run, 0)),
        strlen (header) + (gsize) WIDTH * HEIGHT);
    fail_if (gst_buffer_memcmp (
        outcome_buffer (run, 1), 0, header, strlen (header)));
    fail_unless (gst_structure_has_field (run->messages->pdata[0], "mask"));
  } else {
    fail_unless (strstr (run->warnings->pdata[0], "Put motiondetect"));
  }
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, the_true_mask_is_found, 0, 2);
  tcase_add_test (tests, a_thing_is_a_box_a_region_and_a_tint);
  tcase_add_loop_test (tests, settings_leave_things_out, 0, 4);
  tcase_add_test (tests, a_damaged_frame_is_no_motion);
  tcase_add_loop_test (tests, messages_are_debounced_and_paired, 0, 2);
  tcase_add_loop_test (tests, pgm_needs_a_mask, 0, 2);
}
