/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <gst/motion/motion.h>
#include <gst/video/video.h>
#include <math.h>

/* Each test program defines this; pipelines.c has the main function. */
void add_tests (TCase *tests);

#define assert_near(found, wanted, tolerance)                                \
  fail_unless (fabs ((gdouble) (found) - (gdouble) (wanted)) <= (tolerance), \
      #found " is %g, not within %g of %g", (gdouble) (found),               \
      (gdouble) (tolerance), (gdouble) (wanted))

/* What came of running a pipeline to its end, or to its first error. */
typedef struct {
  GPtrArray *buffers; /* Copies of all that reached the end of the pipeline. */
  GPtrArray *messages; /* The element messages' structures. */
  GPtrArray *warnings; /* Their texts. */
  gchar *error; /* Or NULL. */
} Outcome;

/* Runs a launch line, adding a sink to its end. */
Outcome *run_pipeline (const gchar *format, ...) G_GNUC_PRINTF (1, 2);
void outcome_free (Outcome *outcome);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Outcome, outcome_free)

/* These fail the test if the pipeline ended in an error. */
GstBuffer *outcome_buffer (const Outcome *outcome, guint index);
gchar *outcome_text (const Outcome *outcome);

void assert_refused (const Outcome *outcome, const gchar *words);

/* A harness around a launch line, with a bus, and its input caps set. */
GstHarness *harness_new (const gchar *launch, const gchar *caps);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

/* The text of the oldest warning or error on the harness's bus, or NULL. */
gchar *harness_pop_complaint (GstHarness *harness);

/* Pushes a copy of `buffer`, and pulls what comes out. */
GstBuffer *harness_process (GstHarness *harness, GstBuffer *buffer);

/* Sets a property of the first element of the named factory. */
void harness_set (GstHarness *harness, const gchar *factory,
    const gchar *property, const gchar *value);
