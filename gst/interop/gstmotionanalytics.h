/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Boxes from and to GstAnalytics. In a build without it, which includes any
 * before GStreamer 1.24, these do nothing. */

#pragma once

#include <gst/motion/motion.h>

/* Appends a MotionBox without an id for each object detection, unless a region
 * of interest or a box of `boxes_meta`, which may be NULL, already stands for
 * it. */
void gst_motion_analytics_read (
    GstBuffer *buffer, const GstMotionBoxesMeta *boxes_meta, GArray *boxes);

/* When each track was first and last seen. It starts zeroed. */
typedef struct {
  GHashTable *by_id;
  gboolean warned; /* Of too many tracks. */
} GstMotionSightings;

void gst_motion_sightings_clear (GstMotionSightings *sightings);

/* Forgets the tracks that have not been published for over `max_age` seconds.
 * `dt` is the seconds since the last call. */
void gst_motion_sightings_age (
    GstMotionSightings *sightings, gdouble dt, gdouble max_age);

/* Call this before replacing the boxes meta. Entries cannot be changed or
 * removed one by one, so it takes back what was published for the old boxes
 * only if the buffer has no other analytics. */
void gst_motion_analytics_retract (GstBuffer *buffer);

/* The same for the tracks whose ids are the keys of `ids`, wherever they are.
 */
void gst_motion_analytics_drop_tracks (GstBuffer *buffer, GHashTable *ids);

/* Gives each box of the buffer's boxes meta a tracking entry. Unless the box is
 * lost, an object detection relates to that: the detector's own if there is
 * one, or else a new one. */
void gst_motion_analytics_publish (
    GstElement *element, GstBuffer *buffer, GstMotionSightings *sightings);
