/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The conformance tests each run once for every chain of elements. */

#pragma once

#include "support/pipelines.h"

#define WIDTH 256
#define HEIGHT 192
#define PERIOD (GST_SECOND / 25)
#define SIZE_CAPS "video/x-raw,width=256,height=192"
#define CAPS SIZE_CAPS ",format=I420,framerate=25/1"
#define N_FRAMES 8

typedef struct {
  const gchar *launch;
  guint delay; /* Frames. */
  gboolean needs_results; /* From motiontestsrc, on its input. */
} Chain;

const Chain *get_chain (gint index);

/* Adds a loop test over the chains whose elements were built. */
#define add_chain_test(tests, test) \
  tcase_add_loop_test (tests, test, 0, count_chains ())
gint count_chains (void);

/* N_FRAMES of motiontestsrc. */
Outcome *make_frames (const Chain *chain, const gchar *caps);

/* Pushes frame `index` with this timestamp; `number` goes into its offset. */
void push_frame (GstHarness *harness, const Outcome *frames, guint index,
    GstClockTime pts, guint number, GstBufferFlags flags);
void push_all_frames (GstHarness *harness, const Outcome *frames);

/* Every result on a buffer, in text; it fails the test if one is not finite. */
gchar *describe (GstBuffer *buffer, gint width, gint height);

/* Pulls `count` buffers numbered from 0, and describes them all. */
gchar *pull_results (GstHarness *harness, guint count, gint width, gint height);

/* The description of N_FRAMES through a new chain. */
gchar *fresh_results (const Chain *chain, const gchar *caps,
    const Outcome *frames, gint width, gint height);
