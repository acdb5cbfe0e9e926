/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/record.h>

/* A structure with the buffer's timestamp, stream-time, running-time and
 * duration, with which every element message starts. */
GstStructure *gst_motion_message_new (
    const gchar *name, const GstSegment *segment, GstBuffer *buffer);

/* Posts it as an element message; takes it. */
void gst_motion_message_post (GstElement *element, GstStructure *message);

/* Sets a field to an array of doubles. */
void gst_motion_message_set_reals (GstStructure *message, const gchar *name,
    const gdouble *values, gsize count);

/* Adds the frame's size and results, as docs/metadata.md describes. */
void gst_motion_message_add_record (
    GstStructure *message, const MotionRecord *record);

/* Posts a MOTION_ERROR, or any other, as an element's error; takes it. */
void gst_motion_post_error (GstElement *element, GError *error);
