/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-lkflow
 * @title: lkflow
 *
 * Lucas-Kanade optical flow: follows corners, a grid or your own points from
 * frame to frame, or finds a vector for every pixel.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc ! lkflow ! motionoverlay ! videoconvert ! \
 *     autovideosink
 * ]|
 */

#include "gstmotionelements.h"

#include "base/gstmotionexclude.h"
#include "base/gstmotionflowfilter.h"

#include <motion/dense_flow.h>
#include <motion/point_tracker.h>

typedef enum {
  MODE_FEATURES,
  MODE_GRID,
  MODE_DENSE,
} Mode;

G_DECLARE_FINAL_TYPE (GstLkFlow, gst_lk_flow, GST, LK_FLOW, GstMotionFlowFilter)

struct _GstLkFlow {
  GstMotionFlowFilter parent;
  Mode mode;
  MotionPointTrackerParams sparse_params;
  MotionDenseFlowParams dense_params;
  GstMotionExclude exclude;

  Mode running_mode;
  gboolean has_warned; /* That dense mode excludes nothing. */
  MotionPointTracker *tracker;
  MotionDenseFlow *dense;
};

#define parent_class gst_lk_flow_parent_class
G_DEFINE_TYPE (GstLkFlow, gst_lk_flow, GST_TYPE_MOTION_FLOW_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    lkflow, "lkflow", GST_RANK_NONE, gst_lk_flow_get_type ());

GST_MOTION_DEFINE_ENUM (gst_lk_flow_mode_get_type, "GstLkFlowMode",
    { MODE_FEATURES, "Follow corners", "features" },
    { MODE_GRID, "Follow points that start on a grid", "grid" },
    { MODE_DENSE, "Find a vector for every pixel", "dense" });

static gboolean
track_points (GstLkFlow *self, GstMotionFrame *frame,
    MotionPointTrackerParams params, GError **error)
{
  GstMotionNewPoints new_points;
  gsize n_points;

  if (!gst_motion_flow_filter_take_points (&self->parent, &new_points, error))
    return FALSE;

  g_autoptr (GArray) positions = new_points.positions;
  if (!self->tracker)
    self->tracker = motion_point_tracker_new ();
  if (new_points.replace)
    motion_point_tracker_clear (self->tracker);

  params.threads = frame->threads;
  params.seeding = self->parent.has_list ? MOTION_SEEDING_NONE
      : self->running_mode == MODE_GRID  ? MOTION_SEEDING_GRID
                                         : MOTION_SEEDING_CORNERS;
  if (!motion_point_tracker_set_excluded (
          self->tracker, self->exclude.zones, self->exclude.n_zones, error) ||
      !motion_point_tracker_process (
          self->tracker, &frame->image, &params, error))
    return FALSE;

  for (guint i = 0; i < positions->len; i++) {
    GError *fault = NULL;

    if (!motion_point_tracker_add (
            self->tracker, g_array_index (positions, MotionVec2, i), &fault) &&
        !gst_motion_filter_reject_setting (
            GST_MOTION_FILTER (self), fault, error))
      return FALSE;
  }

  const MotionPoint *points =
      motion_point_tracker_get_points (self->tracker, &n_points);
  gst_motion_flow_filter_attach_points (&self->parent, frame, points, n_points);
  return TRUE;
}

static gboolean
find_dense_flow (GstLkFlow *self, GstMotionFrame *frame,
    MotionDenseFlowParams params, GError **error)
{
  MotionField *field;

  if (self->exclude.n_zones > 0 && !self->has_warned) {
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("exclude has no effect with mode=dense, whose field covers the whole "
         "picture"),
        (NULL));
    self->has_warned = TRUE;
  }
  if (!self->dense)
    self->dense = motion_dense_flow_new ();
  params.threads = frame->threads;
  return motion_dense_flow_process (
             self->dense, &frame->image, &params, &field, error) &&
      gst_motion_flow_filter_attach_field (&self->parent, frame, field, error);
}

static void
gst_lk_flow_release (GstMotionFilter *filter)
{
  GstLkFlow *self = GST_LK_FLOW (filter);

  g_clear_pointer (&self->tracker, motion_point_tracker_free);
  g_clear_pointer (&self->dense, motion_dense_flow_free);
  self->has_warned = FALSE;
}

static void
gst_lk_flow_reset (GstMotionFilter *filter)
{
  gst_lk_flow_release (filter);
  gst_motion_text_touch (&GST_LK_FLOW (filter)->exclude.text, filter);
  GST_MOTION_FILTER_CLASS (parent_class)->reset (filter);
}

static gboolean
gst_lk_flow_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstLkFlow *self = GST_LK_FLOW (filter);

  GST_OBJECT_LOCK (self);
  Mode mode = self->mode;
  MotionPointTrackerParams sparse_params = self->sparse_params;
  MotionDenseFlowParams dense_params = self->dense_params;
  GST_OBJECT_UNLOCK (self);

  if (!gst_motion_exclude_update (&self->exclude, filter, &frame->image, error))
    return FALSE;
  if (mode != self->running_mode) {
    gst_lk_flow_release (filter);
    gst_motion_flow_filter_restart_points (&self->parent);
  }
  self->running_mode = mode;
  if (mode != MODE_DENSE)
    return track_points (self, frame, sparse_params, error);

  dense_params.levels = sparse_params.levels;
  dense_params.window_size = sparse_params.window_size;
  return find_dense_flow (self, frame, dense_params, error);
}

static void
gst_lk_flow_finalize (GObject *object)
{
  gst_motion_exclude_clear (&GST_LK_FLOW (object)->exclude);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_lk_flow_class_init (GstLkFlowClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);
  MotionPointTrackerParams sparse = motion_point_tracker_params_default ();
  MotionDenseFlowParams dense = motion_dense_flow_params_default ();

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "lkflow", 0, "Lucas-Kanade optical flow");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Lucas-Kanade optical flow", "Filter/Analyzer/Video",
      "Tracks points, or finds dense flow, by the Lucas-Kanade method",
      GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_lk_flow_finalize;
  filter_class->process = gst_lk_flow_process;
  filter_class->reset = gst_lk_flow_reset;
  filter_class->release = gst_lk_flow_release;

  GST_MOTION_BIND (klass, GstLkFlow, mode,
      g_param_spec_enum ("mode", "Mode",
          "What to measure; a change starts afresh, with new ids",
          gst_lk_flow_mode_get_type (), MODE_FEATURES,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstLkFlow, sparse_params.max_points,
      g_param_spec_int ("max-points", "Maximum points",
          "Most corners or grid points to follow, besides your own", 0,
          MOTION_MAX_POINTS, sparse.max_points, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstLkFlow, sparse_params.min_distance,
      g_param_spec_float ("min-distance", "Minimum distance",
          "Least distance from a new point to any other, in pixels", 0,
          MOTION_MAX_FRAME_SIDE, sparse.min_distance,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstLkFlow, sparse_params.quality,
      g_param_spec_float ("quality", "Quality",
          "The weakest corner to take, as a share of the strongest", 0, 1,
          sparse.quality, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstLkFlow, sparse_params.window_size,
      g_param_spec_int ("window-size", "Window size",
          "Side of the window, in pixels; larger resists noise, smaller keeps "
          "to one object. Dense mode takes it down to 8, 16 or 24 cells",
          MOTION_POINT_TRACKER_MIN_WINDOW, MOTION_POINT_TRACKER_MAX_WINDOW,
          sparse.window_size, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstLkFlow, sparse_params.levels,
      g_param_spec_int ("levels", "Levels",
          "Pyramid levels; each doubles the motion that can be followed (0 = "
          "from the frame size)",
          0, MOTION_MAX_LEVELS, sparse.levels, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstLkFlow, sparse_params.back_check,
      g_param_spec_float ("back-check", "Back check",
          "End a track if following it back misses by more than this, in "
          "pixels (0 = no check)",
          0, MOTION_MAX_FRAME_SIDE, sparse.back_check,
          GST_MOTION_PARAM_CONTROLLABLE));

  /**
   * GstLkFlow:exclude:
   *
   * No point starts or stays in these rectangles. Not for dense mode.
   *
   * Since: 1.1
   */
  GST_MOTION_BIND (
      klass, GstLkFlow, exclude.text, gst_motion_param_spec_exclude ());
  GST_MOTION_BIND (klass, GstLkFlow, dense_params.downscale,
      gst_motion_param_spec_downscale (dense.downscale));
  GST_MOTION_BIND (klass, GstLkFlow, dense_params.patch_step,
      g_param_spec_int ("patch-step", "Patch step",
          "Dense mode: distance between patches, in cells of the field; "
          "smaller is slower",
          1, MOTION_DENSE_FLOW_MAX_PATCH_STEP, dense.patch_step,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstLkFlow, dense_params.refinement,
      g_param_spec_int ("refinement", "Refinement",
          "Dense mode: passes of variational refinement at each level (0 = "
          "none)",
          0, MOTION_DENSE_FLOW_MAX_REFINEMENT, dense.refinement,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstLkFlow, dense_params.smoothness,
      g_param_spec_float ("smoothness", "Smoothness",
          "Dense mode: how smooth the refinement makes the field, as a "
          "multiple of the usual",
          MOTION_MIN_SMOOTHNESS, MOTION_MAX_SMOOTHNESS, dense.smoothness,
          GST_MOTION_PARAM_CONTROLLABLE));
}

static void
gst_lk_flow_init (GstLkFlow *self)
{
  self->sparse_params = motion_point_tracker_params_default ();
  self->dense_params = motion_dense_flow_params_default ();
}
