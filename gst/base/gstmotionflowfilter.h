/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of the optical flow elements: the user's own points, and attaching
 * dense flow with those points carried along it. */

#pragma once

#include "gstmotionfilter.h"

#include <motion/point_carrier.h>

G_BEGIN_DECLS

#define GST_TYPE_MOTION_FLOW_FILTER (gst_motion_flow_filter_get_type ())
#define GST_MOTION_FLOW_FILTER(obj) \
  (G_TYPE_CHECK_INSTANCE_CAST (     \
      (obj), GST_TYPE_MOTION_FLOW_FILTER, GstMotionFlowFilter))

typedef struct {
  GstMotionFilter parent;

  /* For subclasses to read: whether `points` is set, as of the last update. */
  gboolean has_list;

  /*< private >*/
  MotionPointCarrier *carrier;
  gboolean carries_points;
  gint64 first_id; /* Is added to the ids of the present source of points. */
  gint64 next_id; /* One more than any that has been attached. */

  /* Under the object lock. */
  GstMotionText points;
  GArray *added;
} GstMotionFlowFilter;

/* Subclasses chain up in `reset`. */
typedef struct {
  GstMotionFilterClass parent_class;
} GstMotionFlowFilterClass;

GType gst_motion_flow_filter_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstMotionFlowFilter, gst_object_unref)

/* What the user has asked for since the last call. */
typedef struct {
  gboolean replace; /* End the present tracks first. */
  GArray *positions; /* Of MotionVec2, to start; the caller unrefs it. */
} GstMotionNewPoints;

gboolean gst_motion_flow_filter_take_points (
    GstMotionFlowFilter *self, GstMotionNewPoints *points, GError **error);

/* For a change of method within a stream. Drops the carried points and starts
 * the user's list again. Ids from a new tracker then follow the old ones. */
void gst_motion_flow_filter_restart_points (GstMotionFlowFilter *self);

void gst_motion_flow_filter_attach_points (GstMotionFlowFilter *self,
    GstMotionFrame *frame, const MotionPoint *points, gsize n_points);

/* Takes `field`, which is NULL for a frame without flow. */
gboolean gst_motion_flow_filter_attach_field (GstMotionFlowFilter *self,
    GstMotionFrame *frame, MotionField *field, GError **error);

/* The `downscale` property, to bind to an int. */
GParamSpec *gst_motion_param_spec_downscale (gint default_value);

G_END_DECLS
