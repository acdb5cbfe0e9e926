/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Metas that only our elements read. They have the tags of a region of
 * interest, and so are kept and dropped whenever those are. */

#pragma once

#include <gst/video/video.h>

/* Each kind has one of these, in static storage. */
typedef struct {
  const gchar *name;
  const gchar *api_name;
  gsize size;
  GstMetaFreeFunction free;
  GstMetaTransformFunction transform;

  const GstMetaInfo *info;
} GstMotionPrivateKind;

/* NULL if the buffer has none. */
gpointer gst_motion_private_meta_get (
    GstMotionPrivateKind *kind, GstBuffer *buffer);

/* Adds one in place of any that the buffer has. The caller sets every field. */
gpointer gst_motion_private_meta_replace (
    GstMotionPrivateKind *kind, GstBuffer *buffer);
