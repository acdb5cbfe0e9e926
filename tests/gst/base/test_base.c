/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/pipelines.h"

#include "base/gstmotionproperties.h"

#include <string.h>

typedef struct {
  GstObject parent;
  gint whole;
  gfloat real;
} Bound;

GST_START_TEST (a_field_of_another_type_is_not_bound)
{
  GType type = g_type_register_static_simple (GST_TYPE_OBJECT, "Bound",
      sizeof (GstObjectClass), NULL, sizeof (Bound), NULL, 0);
  GObjectClass *klass = g_type_class_ref (type);
  g_autoptr (GParamSpec) real = g_param_spec_ref_sink (
      g_param_spec_float ("real", "", "", 0, 1, 0, GST_MOTION_PARAM_PLAYING));
  g_autoptr (GParamSpec) whole = g_param_spec_ref_sink (
      g_param_spec_int ("whole", "", "", 0, 1, 0, GST_MOTION_PARAM_PLAYING));

  ASSERT_CRITICAL (GST_MOTION_BIND (klass, Bound, whole, real));
  ASSERT_CRITICAL (GST_MOTION_BIND (klass, Bound, real, whole));
  fail_if (g_object_class_find_property (klass, "real"));
  GST_MOTION_BIND (klass, Bound, real, real);
  fail_unless (g_object_class_find_property (klass, "real"));
  g_type_class_unref (klass);
}
GST_END_TEST;

/* GStreamer keeps every old list of log functions, to log without a lock. */
static gboolean changed_log_functions;

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

int
__lsan_is_turned_off (void)
{
  return changed_log_functions;
}
#endif

static void
keep_line (GstDebugCategory *category, GstDebugLevel level, const gchar *file,
    const gchar *function, gint line, GObject *object, GstDebugMessage *message,
    gpointer lines)
{
  g_async_queue_push (lines,
      g_strdup_printf ("%s %s", gst_debug_category_get_name (category),
          gst_debug_message_get (message)));
}

/* The lines that the pipeline logs with GST_DEBUG set to `setting`. */
static GStrv
run_with_log (const gchar *setting, const gchar *launch)
{
  g_autoptr (GAsyncQueue) lines = g_async_queue_new ();
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();

  changed_log_functions = TRUE;
  gst_debug_remove_log_function (gst_debug_log_default);
  gst_debug_add_log_function (keep_line, lines, NULL);
  gst_debug_set_threshold_from_string (setting, TRUE);
  g_autoptr (Outcome) run = run_pipeline ("%s", launch);
  gst_debug_remove_log_function (keep_line);

  fail_if (run->error, "%s", run->error);
  for (gchar *line; (line = g_async_queue_try_pop (lines)); g_free (line))
    g_strv_builder_add (builder, line);
  return g_strv_builder_end (builder);
}

static guint
count_lines (GStrv lines, const gchar *pattern)
{
  guint count = 0;

  for (; *lines; lines++)
    count += g_pattern_match_simple (pattern, *lines);
  return count;
}

GST_START_TEST (each_element_logs_a_line_a_frame_in_its_own_category)
{
  static const gchar *const names[] = { "motiontestsrc", "lkflow",
    "farnebackflow", "assimflow", "particletrack", "kalmansmooth",
    "cameramotion", "motiondetect", "motionstabilize", "motionoverlay",
    "motionenc" };
  g_autofree gchar *setting = g_strconcat (names[__i__], ":LOG", NULL);
  g_autofree gchar *pattern = g_strconcat (names[__i__], " 0:00:00.* ms", NULL);
  g_auto (GStrv) lines = run_with_log (setting,
      "motiontestsrc num-buffers=5 ! video/x-raw,width=64,height=48 ! lkflow ! "
      "farnebackflow ! assimflow ! particletrack ! kalmansmooth ! "
      "cameramotion ! motiondetect ! motionstabilize ! motionoverlay ! "
      "motionenc");

  fail_unless_equals_int (count_lines (lines, pattern), 5);
  fail_unless_equals_int (count_lines (lines, "* ms"), 5);
}
GST_END_TEST;

GST_START_TEST (the_librarys_decisions_reach_the_element_that_asked)
{
  g_auto (GStrv) lines = run_with_log ("kalmansmooth:DEBUG",
      "motiontestsrc num-buffers=2 ! video/x-raw,width=64,height=48 ! "
      "particletrack boxes=10,12,20,20 ! kalmansmooth lag=1 ! lkflow");

  fail_unless_equals_int (
      count_lines (lines, "kalmansmooth starting afresh*"), 1);
  fail_unless_equals_int (count_lines (lines, "*"), 1);

  g_auto (GStrv) repeats = run_with_log ("kalmansmooth:DEBUG",
      "motiontestsrc num-buffers=2 ! video/x-raw,width=64,height=48,"
      "framerate=10/1 ! videorate ! video/x-raw,framerate=20/1 ! lkflow ! "
      "kalmansmooth");
  fail_unless (count_lines (repeats, "kalmansmooth a repeated picture*") > 0);
  fail_unless (count_lines (repeats, "*a repeated picture*") <= 2);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, a_field_of_another_type_is_not_bound);
  tcase_add_loop_test (
      tests, each_element_logs_a_line_a_frame_in_its_own_category, 0, 11);
  tcase_add_test (tests, the_librarys_decisions_reach_the_element_that_asked);
}
