/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The base of the elements that pass video through. It maps frames without
 * copying them, works out time steps, finds repeated pictures, resets on every
 * break in the stream, and holds frames back for elements that look ahead. */

#pragma once

#include "gstmotionorientation.h"
#include "gstmotionpace.h"
#include "gstmotionpicture.h"
#include "gstmotionproperties.h"
#include "gstmotionspares.h"
#include "gstmotiontimeline.h"
#include "interop/gstmotionmessage.h"

#include <gst/base/gstbasetransform.h>
#include <motion/cadence.h>

G_BEGIN_DECLS

#define GST_MOTION_AUTHOR "The gst-motion developers"

#define GST_TYPE_MOTION_FILTER (gst_motion_filter_get_type ())
#define GST_MOTION_FILTER(obj) \
  (G_TYPE_CHECK_INSTANCE_CAST ((obj), GST_TYPE_MOTION_FILTER, GstMotionFilter))
#define GST_MOTION_FILTER_CLASS(klass) \
  (G_TYPE_CHECK_CLASS_CAST (           \
      (klass), GST_TYPE_MOTION_FILTER, GstMotionFilterClass))
#define GST_MOTION_FILTER_GET_CLASS(obj) \
  (G_TYPE_INSTANCE_GET_CLASS (           \
      (obj), GST_TYPE_MOTION_FILTER, GstMotionFilterClass))

typedef struct {
  GstBuffer *buffer; /* Writable, so metas may be added. */
  MotionImage image; /* Only its size is set where pixels are not mapped. */
  gdouble dt; /* Seconds since the previous frame; 0 just after a reset. */
  gboolean repeated; /* A copy of the previous picture: no new measurement. */
  gdouble elapsed; /* Seconds since the previous picture; 0 for a repeat too. */
  gboolean corrupted; /* Upstream says that the pixels are damaged. */
  gint threads;
  guint delay; /* What get_delay said for this frame. */
} GstMotionFrame;

typedef struct {
  GstBaseTransform parent;

  /* For subclasses to read, in the streaming thread. */
  GstVideoInfo info;

  /* For subclasses to set, once the user has given positions or a lens. Those
   * mean the picture as a player shows it, so a turned one gets a warning. */
  gboolean expects_upright;

  /*< private >*/
  GstMotionTimeline timeline;
  MotionCadence *cadence;
  GstMotionPace pace;
  GstMotionOrientation orientation;
  gboolean warned_of_stale_boxes;
  gint width;
  gint height;
  GQueue held; /* Frames, and the events between them, oldest first. */
  GstMotionSpares copies; /* Of the frames that are held. */
  guint n_held_frames;
  guint delay;
  gboolean has_run;
  GstFlowReturn drain_result;

  /* Under the object lock. */
  gint threads;
  gboolean post_messages;
  gdouble period; /* Seconds of latency for each frame of delay. */
} GstMotionFilter;

/* A GError from any of these stops the stream with its message. */
typedef struct {
  GstBaseTransformClass parent_class;

  /* The element's own. It gets the library's decisions at DEBUG, and a line for
   * each frame at LOG. */
  GstDebugCategory *category;

  /* GST_MAP_READ unless set; GST_MAP_READWRITE to draw; 0 to leave the pixels.
   */
  GstMapFlags map_flags;

  /* TRUE unless set. It reads a sample of the pixels where it can, whatever
   * `map_flags` says. Without it, only the GAP flag marks a repeat. */
  gboolean finds_repeats;

  /* Takes each frame in, and usually attaches its results. Must not keep the
   * buffer or its pixels. */
  gboolean (*process) (
      GstMotionFilter *filter, GstMotionFrame *frame, GError **error);

  /* Optional: forgets all earlier frames: what follows must be as from a fresh
   * start. Comes before the first frame too. Frames not yet finished are gone.
   */
  void (*reset) (GstMotionFilter *filter);

  /* Optional: frees what the stream needed, on going to READY. */
  void (*release) (GstMotionFilter *filter);

  /* Optional: how many frames to look ahead. Called from any thread, with the
   * object lock held. Every held frame is finished before a change applies. */
  guint (*get_delay) (GstMotionFilter *filter);

  /* Optional: attaches the results of the oldest unfinished frame, whose pixels
   * are not mapped. It is called once for each processed frame, after `delay`
   * more or, at a break or a pause in the stream, after fewer. To give a
   * new picture, it replaces the frame's buffer. */
  gboolean (*finish) (
      GstMotionFilter *filter, GstMotionFrame *frame, GError **error);
} GstMotionFilterClass;

GType gst_motion_filter_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstMotionFilter, gst_object_unref)

/* Says what an element decided, in its own category. */
#define GST_MOTION_DEBUG(filter, ...) \
  GST_CAT_DEBUG_OBJECT (              \
      GST_MOTION_FILTER_GET_CLASS (filter)->category, filter, __VA_ARGS__)

/* For work outside `process` and `finish`: the library's decisions on this
 * thread go there too, until motion_log_listen (NULL, NULL). */
void gst_motion_filter_listen (GstMotionFilter *self);

/* The first installs `threads`; the second, that and `post-messages`. */
void gst_motion_filter_class_add_threads_property (GstMotionFilterClass *klass);
void gst_motion_filter_class_add_analysis_properties (
    GstMotionFilterClass *klass);

/* For an element that reads regions of interest, before it does: removes those
 * of ours that a crop or a letterbox has left misplaced, and warns once. */
void gst_motion_filter_drop_stale_regions (
    GstMotionFilter *self, const GstMotionFrame *frame);

/* For a bad setting found in a frame; takes `fault`. On the first frame since
 * READY it goes into `error` and the result is FALSE. Later it is posted as a
 * warning, so that a mistake made while playing does not end the stream. */
gboolean gst_motion_filter_reject_setting (
    GstMotionFilter *self, GError *fault, GError **error);

G_END_DECLS
