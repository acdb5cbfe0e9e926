/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* particletrack's targets: where each came from, what has been asked for, and
 * what the application has been told. */

#pragma once

#include "base/gstmotionfilter.h"

#include <motion/particle_tracker.h>

#define GST_PARTICLE_ALL_TARGETS (-1)

typedef struct {
  GstMotionFilter *element;
  MotionParticleTracker *tracker; /* NULL until the first frame. */
  GHashTable *entries; /* By id. */
  gboolean warned_of_regions;

  /* Under the element's object lock. */
  GArray *requests;
  gint32 last_id;
} GstParticleRoster;

void gst_particle_roster_init (
    GstParticleRoster *roster, GstMotionFilter *element);
void gst_particle_roster_finalize (GstParticleRoster *roster);

/* Forgets every target, and the waiting requests too unless they are kept. */
void gst_particle_roster_reset (
    GstParticleRoster *roster, gboolean keep_requests);

/* Requests may come from any thread, and wait for the next frame. */
gint32 gst_particle_roster_request_add (
    GstParticleRoster *roster, MotionRect rect);
void gst_particle_roster_request_remove (GstParticleRoster *roster, gint32 id);
void gst_particle_roster_request_remove_at (
    GstParticleRoster *roster, MotionVec2 point);

/* The rest is for the streaming thread. Those that can fail treat a bad box as
 * gst_motion_filter_reject_setting does. */

/* Replaces the targets that came from the `boxes` property. */
gboolean gst_particle_roster_set_boxes (GstParticleRoster *roster,
    const GstMotionFrame *frame, const gchar *text, GError **error);
gboolean gst_particle_roster_serve_requests (
    GstParticleRoster *roster, const GstMotionFrame *frame, GError **error);
void gst_particle_roster_adopt_regions (
    GstParticleRoster *roster, const GstMotionFrame *frame);

/* Posts losses and recoveries, and drops the targets from regions that have
 * been lost for over `max_age` seconds. */
void gst_particle_roster_review (
    GstParticleRoster *roster, const GstMotionFrame *frame, gdouble max_age);
