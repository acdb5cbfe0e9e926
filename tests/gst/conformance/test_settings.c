/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Properties, sizes, formats, threads and the locale. */

#include "chains.h"

#include <locale.h>
#include <motion/image.h>

#define SMALL_CAPS "video/x-raw,format=I420,width=96,height=72,framerate=25/1"

typedef struct {
  GstElement *element;
  GParamSpec *spec;
  GValue value;
} Setting;

static void
clear_setting (gpointer setting)
{
  g_value_unset (&((Setting *) setting)->value);
}

static void
add_setting (
    GArray *settings, GstElement *element, GParamSpec *spec, gdouble number)
{
  Setting setting = { element, spec };
  g_auto (GValue) source = G_VALUE_INIT;

  g_value_set_double (g_value_init (&source, G_TYPE_DOUBLE), number);
  g_value_init (&setting.value, spec->value_type);
  if (G_IS_PARAM_SPEC_ENUM (spec))
    g_value_set_enum (&setting.value, (gint) number);
  else if (G_IS_PARAM_SPEC_BOOLEAN (spec))
    g_value_set_boolean (&setting.value, number != 0);
  else
    fail_unless (g_value_transform (&source, &setting.value));
  g_array_append_val (settings, setting);
}

#define ADD_RANGE(TYPE)                                                \
  if (G_IS_PARAM_SPEC_##TYPE (spec)) {                                 \
    add_setting (                                                      \
        settings, element, spec, G_PARAM_SPEC_##TYPE (spec)->minimum); \
    add_setting (                                                      \
        settings, element, spec, G_PARAM_SPEC_##TYPE (spec)->maximum); \
  }

static void
add_extremes (GArray *settings, GstElement *element, GParamSpec *spec)
{
  ADD_RANGE (INT)
  ADD_RANGE (UINT)
  ADD_RANGE (FLOAT)
  ADD_RANGE (DOUBLE)
  for (gint i = 0; G_IS_PARAM_SPEC_BOOLEAN (spec) && i < 2; i++)
    add_setting (settings, element, spec, i);
  for (guint i = 0; G_IS_PARAM_SPEC_ENUM (spec) &&
       i < G_PARAM_SPEC_ENUM (spec)->enum_class->n_values;
       i++)
    add_setting (settings, element, spec,
        G_PARAM_SPEC_ENUM (spec)->enum_class->values[i].value);
}

/* The ends of the range of every property of ours that has `flag`. */
static GArray *
list_extremes (GstHarness *harness, GParamFlags flag)
{
  GArray *settings = g_array_new (FALSE, FALSE, sizeof (Setting));
  GList *elements = GST_BIN_CHILDREN (harness->element);

  g_array_set_clear_func (settings, clear_setting);
  for (; elements; elements = elements->next) {
    guint count;
    g_autofree GParamSpec **specs = g_object_class_list_properties (
        G_OBJECT_GET_CLASS (elements->data), &count);

    for (guint i = 0; i < count; i++) {
      if (specs[i]->flags & flag &&
          g_type_is_a (
              specs[i]->owner_type, g_type_from_name ("GstMotionFilter")))
        add_extremes (settings, elements->data, specs[i]);
    }
  }
  return settings;
}

static void
apply (GArray *settings, guint index)
{
  const Setting *setting = &g_array_index (settings, Setting, index);

  g_object_set_property (
      G_OBJECT (setting->element), setting->spec->name, &setting->value);
}

GST_START_TEST (each_property_works_at_its_extremes)
{
  const Chain *chain = get_chain (__i__);
  const gchar *caps =
      g_str_equal (chain->launch, "ekfpose") ? CAPS : SMALL_CAPS;
  gint width = g_str_equal (caps, CAPS) ? WIDTH : 96;
  g_autoptr (Outcome) frames = make_frames (chain, caps);

  for (guint index = 0, count = 1; index < count; index++) {
    g_autoptr (GstHarness) harness = harness_new (chain->launch, caps);
    g_autoptr (GArray) settings = list_extremes (harness, G_PARAM_WRITABLE);

    count = settings->len;
    apply (settings, index);
    for (guint i = 0; i < 3; i++)
      push_frame (harness, frames, i, i * PERIOD, i, 0);
    fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
    g_free (pull_results (harness, 3, width, width * 3 / 4));
  }
}
GST_END_TEST;

typedef struct {
  GArray *settings;
  gint done;
} Meddler;

/* Each goes back to its default at once, or the slowest extremes would pile up.
 */
static gpointer
meddle (gpointer data)
{
  Meddler *meddler = data;

  for (guint i = 0; !g_atomic_int_get (&meddler->done);
       i = (i + 1) % meddler->settings->len) {
    const Setting *setting = &g_array_index (meddler->settings, Setting, i);

    apply (meddler->settings, i);
    g_usleep (200);
    g_object_set_property (G_OBJECT (setting->element), setting->spec->name,
        g_param_spec_get_default_value (setting->spec));
  }
  return NULL;
}

GST_START_TEST (properties_may_change_from_another_thread)
{
  const guint count = 80;
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, SMALL_CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, SMALL_CAPS);
  g_autoptr (GArray) settings =
      list_extremes (harness, GST_PARAM_MUTABLE_PLAYING);
  Meddler meddler = { settings };
  GThread *thread =
      settings->len > 0 ? g_thread_new (NULL, meddle, &meddler) : NULL;

  for (guint i = 0; i < count; i++)
    push_frame (harness, frames, i % N_FRAMES, i * PERIOD, i, 0);
  g_atomic_int_set (&meddler.done, TRUE);
  g_clear_pointer (&thread, g_thread_join);
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
  g_free (pull_results (harness, count, 96, 72));
}
GST_END_TEST;

GST_START_TEST (results_do_not_depend_on_the_thread_count)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);

  for (GList *link = GST_BIN_CHILDREN (harness->element); link;
       link = link->next) {
    if (g_object_class_find_property (
            G_OBJECT_GET_CLASS (link->data), "threads"))
      g_object_set (link->data, "threads", 1, NULL);
  }
  push_all_frames (harness, frames);
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));

  g_autofree gchar *alone = pull_results (harness, N_FRAMES, WIDTH, HEIGHT),
                   *shared = fresh_results (chain, CAPS, frames, WIDTH, HEIGHT);
  fail_unless (g_str_equal (alone, shared), "%s differs", chain->launch);
}
GST_END_TEST;

/* Three frames through a new chain, in each format of text in turn. */
static GBytes *
encode (const Chain *chain, const Outcome *frames)
{
  static const gchar *const launches[] = { "motionenc format=json",
    "motionenc format=csv", "motionenc format=mot", "motionenc format=tum" };
  g_autoptr (GstHarness) harness = harness_new (chain->launch, CAPS);
  g_autoptr (GPtrArray) results =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < 3; i++)
    push_frame (harness, frames, i, i * PERIOD, i, 0);
  fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
  while (results->len < 3)
    g_ptr_array_add (results, gst_harness_pull (harness));

  for (gsize k = 0; k < G_N_ELEMENTS (launches); k++) {
    g_autoptr (GstHarness) encoder = harness_new (launches[k], CAPS);
    gsize size;

    for (guint i = 0; i < results->len; i++)
      fail_unless_equals_int (
          gst_harness_push (encoder, gst_buffer_ref (results->pdata[i])),
          GST_FLOW_OK);
    g_autofree gchar *part =
        (gchar *) gst_harness_take_all_data (encoder, &size);
    g_string_append_len (text, part, (gssize) size);
  }
  return g_string_free_to_bytes (text);
}

GST_START_TEST (output_is_the_same_with_a_decimal_comma)
{
  const Chain *chain = get_chain (__i__);
  g_autoptr (Outcome) frames = make_frames (chain, CAPS);

  g_setenv ("LOCPATH", TEST_LOCALE_DIR, TRUE);
  fail_unless (setlocale (LC_NUMERIC, "C"));
  g_autoptr (GBytes) plain = encode (chain, frames);
  fail_unless (setlocale (LC_NUMERIC, "de_DE"));
  fail_unless_equals_string (localeconv ()->decimal_point, ",");
  g_autoptr (GBytes) local = encode (chain, frames);
  fail_unless (g_bytes_equal (plain, local), "%s differs", chain->launch);
}
GST_END_TEST;

/* `head` stands before each chain, and gives a picture of this size. */
static void
assert_size_works (const Outcome *frames, const gchar *caps, const gchar *head,
    gint width, gint height)
{
  static const gchar *const launches[] = { "lkflow",
    "lkflow mode=grid window-size=31 levels=14",
    "lkflow points=0,0 window-size=31",
    "lkflow mode=dense downscale=1 window-size=31 levels=14",
    "lkflow mode=dense downscale=8 points=0,0",
    "farnebackflow window-size=101 gaussian=true levels=64",
    "farnebackflow pyramid-scale=0.25 ! kalmansmooth lag=2",
    "assimflow missing-value=16", "assimflow method=horn-schunck downscale=8",
    "particletrack boxes=0,0,9,9" };

  for (gsize i = 0; i < G_N_ELEMENTS (launches); i++) {
    g_autofree gchar *launch =
        g_strconcat (head, launches[i], " ! motionoverlay", NULL);
    g_autoptr (GstHarness) harness = harness_new (launch, caps);

    for (guint k = 0; k < 3; k++)
      push_frame (harness, frames, k, k * PERIOD, k, 0);
    fail_unless (gst_harness_push_event (harness, gst_event_new_eos ()));
    g_free (pull_results (harness, 3, width, height));
  }
}

GST_START_TEST (any_size_works)
{
  static const gint sizes[][2] = { { 1, 1 }, { 2, 3 }, { 17, 9 }, { 8192, 1 },
    { 3, 700 }, { 257, 129 } };
  const gint *size = sizes[__i__];
  g_autofree gchar *caps = g_strdup_printf (
      "video/x-raw,format=I420,width=%d,height=%d,framerate=25/1", size[0],
      size[1]);
  g_autoptr (Outcome) frames =
      run_pipeline ("motiontestsrc noise=9 num-buffers=3 ! %s", caps);

  assert_size_works (frames, caps, "", size[0], size[1]);
  /* A second scene so long would take seconds to make. */
  if (size[0] == MOTION_MAX_FRAME_SIDE)
    assert_size_works (
        frames, caps, "videoflip video-direction=90r ! ", size[1], size[0]);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  add_chain_test (tests, each_property_works_at_its_extremes);
  add_chain_test (tests, properties_may_change_from_another_thread);
  add_chain_test (tests, results_do_not_depend_on_the_thread_count);
  add_chain_test (tests, output_is_the_same_with_a_decimal_comma);
  tcase_add_loop_test (tests, any_size_works, 0, 6);
}
