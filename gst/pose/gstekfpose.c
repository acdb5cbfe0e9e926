/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-ekfpose
 * @title: ekfpose
 *
 * Attaches the filtered position and orientation of every ArUco or AprilTag
 * marker in view, and of a #GstEkfPose:board, as a #GstMotionPosesMeta.
 *
 * When a marker has not been seen for #GstEkfPose:coast seconds, it posts an
 * element message named `motion-marker-lost`, with the marker's `id` and
 * `kind`, and the frame's `timestamp`, `stream-time`, `running-time` and
 * `duration`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc ! ekfpose ! motionoverlay ! videoconvert ! \
 *     autovideosink
 * ]|
 */

#include "gstekfpose.h"

#include "gstmotionaruco.h"
#include "gstmotionboard.h"
#include "gstmotioncamerasource.h"
#include "gstmotionchessboard.h"
#include "gstmotionhint.h"
#include "gstmotionsizes.h"

#include <motion/board_pose.h>

#define DEFAULT_FOV 60.0

G_DECLARE_FINAL_TYPE (GstEkfPose, gst_ekf_pose, GST, EKF_POSE, GstMotionFilter)

struct _GstEkfPose {
  GstMotionFilter parent;
  MotionMarkerTrackerParams params;
  gint dictionary;
  GstMotionText sizes;
  GstMotionText board;
  GstMotionCameraSource camera_source;

  gint dictionary_in_use;
  GstMotionAruco *aruco;
  MotionMarkerTracker *tracker;
  MotionBoard board_in_use;
  gboolean has_looked; /* Since the dictionary or the board was set. */
  GstMotionHint hint;
  gint warned_limit; /* The max-markers last warned of, or 0. */
};

#define parent_class gst_ekf_pose_parent_class
G_DEFINE_TYPE (GstEkfPose, gst_ekf_pose, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    ekfpose, "ekfpose", GST_RANK_NONE, gst_ekf_pose_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_pose_model_get_type, "GstMotionPoseModel",
    { MOTION_POSE_MODEL_QUATERNION, "A quaternion and an angular velocity",
        "quaternion" },
    { MOTION_POSE_MODEL_EULER, "Three angles and their rates", "euler" });
GST_MOTION_DEFINE_ENUM (gst_motion_reference_get_type, "GstMotionReference",
    { MOTION_REFERENCE_CAMERA, "The marker in the camera's frame", "camera" },
    { MOTION_REFERENCE_MARKER, "The camera in the marker's frame", "marker" });
GST_MOTION_DEFINE_ENUM (gst_motion_lens_get_type, "GstMotionLens",
    { MOTION_LENS_CHOICE_AUTO, "As the calibration says", "auto" },
    { MOTION_LENS_CHOICE_PINHOLE, "Radial and tangential distortion",
        "pinhole" },
    { MOTION_LENS_CHOICE_FISHEYE, "Equidistant", "fisheye" });

static void
drop_tracker (GstEkfPose *self)
{
  g_clear_pointer (&self->tracker, motion_marker_tracker_free);
  g_clear_pointer (&self->aruco, gst_motion_aruco_free);
  gst_motion_hint_clear (&self->hint);
  self->board_in_use = (MotionBoard){ 0 };
}

static gboolean
prepare_tracker (GstEkfPose *self, gint dictionary, GError **error)
{
  if (!self->tracker || dictionary != self->dictionary_in_use) {
    drop_tracker (self);
    self->dictionary_in_use = dictionary;
    gst_motion_text_touch (&self->sizes, self);
    gst_motion_text_touch (&self->board, self);
    if (!(self->aruco = gst_motion_aruco_new (dictionary, error)) ||
        !(self->tracker = motion_marker_tracker_new (
              gst_motion_aruco_detect, self->aruco, error)))
      return FALSE;
  }
  return TRUE;
}

static gboolean
apply_sizes (GstEkfPose *self, const gchar *text, GError **error)
{
  return gst_motion_sizes_apply (self->tracker, text, error);
}

static gboolean
apply_board (GstEkfPose *self, const gchar *text, GError **error)
{
  MotionBoard board;

  if (!gst_motion_board_parse (&board, text, error) ||
      !motion_marker_tracker_set_board (
          self->tracker, &board, gst_motion_chessboard_detect, NULL, error))
    return FALSE;
  gst_motion_hint_clear (&self->hint);
  self->board_in_use = board;
  self->has_looked = FALSE;
  return TRUE;
}

typedef gboolean (*ApplyFunc) (
    GstEkfPose *self, const gchar *text, GError **error);

/* A bad change while playing is a warning, and the old value stays in use. */
static gboolean
apply_text (
    GstEkfPose *self, GstMotionText *property, ApplyFunc apply, GError **error)
{
  g_autofree gchar *text = gst_motion_text_take_change (property, self);
  GError *fault = NULL;

  return !text || apply (self, text, &fault) ||
      gst_motion_filter_reject_setting (GST_MOTION_FILTER (self), fault, error);
}

static void
post_loss (GstEkfPose *self, GstBuffer *buffer, const MotionPose *pose)
{
  GstStructure *loss = gst_motion_message_new (
      "motion-marker-lost", &GST_BASE_TRANSFORM (self)->segment, buffer);

  gst_structure_set (loss, "id", G_TYPE_INT, pose->id, "kind", G_TYPE_STRING,
      motion_pose_kind_name (pose->kind), NULL);
  gst_motion_message_post (GST_ELEMENT (self), loss);
}

static void
warn_of_limit (GstEkfPose *self, gint limit)
{
  if (limit != self->warned_limit)
    GST_ELEMENT_WARNING (self, LIBRARY, SETTINGS,
        ("There are more markers than max-markers=%d; the rest are ignored",
            limit),
        (NULL));
  self->warned_limit = limit;
}

static gboolean
gst_ekf_pose_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstEkfPose *self = GST_EKF_POSE (filter);
  MotionCamera camera;
  gsize count;

  filter->expects_upright = TRUE;
  GST_OBJECT_LOCK (self);
  MotionMarkerTrackerParams params = self->params;
  gint dictionary = self->dictionary;
  GST_OBJECT_UNLOCK (self);

  params.threads = frame->threads;
  if (!prepare_tracker (self, dictionary, error) ||
      !apply_text (self, &self->sizes, apply_sizes, error) ||
      !apply_text (self, &self->board, apply_board, error) ||
      !gst_motion_camera_source_get (
          &self->camera_source, filter, &frame->image, &camera, error))
    return FALSE;

  gboolean looks = !frame->repeated || !self->has_looked;
  self->has_looked = TRUE;
  if (looks &&
      !motion_marker_tracker_process (self->tracker,
          frame->corrupted ? NULL : &frame->image, &camera, frame->elapsed,
          &params, error))
    return FALSE;

  if (looks && motion_marker_tracker_is_over_limit (self->tracker))
    warn_of_limit (self, params.max_markers);

  const MotionPose *poses =
      motion_marker_tracker_get_poses (self->tracker, &count);
  gst_buffer_add_motion_poses_meta (frame->buffer, &camera, poses, count);
  for (gsize i = 0; i < count && looks; i++) {
    if (poses[i].state == MOTION_STATE_LOST)
      post_loss (self, frame->buffer, &poses[i]);
  }

  const GstMotionAttempt attempt = { frame, &camera, self->aruco, dictionary,
    params.marker_id, &self->board_in_use, poses, count };
  return gst_motion_hint_update (&self->hint, filter, &attempt, error);
}

static void
gst_ekf_pose_reset (GstMotionFilter *filter)
{
  GstEkfPose *self = GST_EKF_POSE (filter);

  if (self->tracker)
    motion_marker_tracker_reset (self->tracker);
  gst_motion_hint_reset (&self->hint);
}

static void
gst_ekf_pose_release (GstMotionFilter *filter)
{
  GstEkfPose *self = GST_EKF_POSE (filter);

  drop_tracker (self);
  self->warned_limit = 0;
  gst_motion_camera_source_release (&self->camera_source, filter);
}

static gboolean
gst_ekf_pose_start (GstBaseTransform *trans)
{
  GError *error = NULL;

  if (!gst_motion_camera_source_start (&GST_EKF_POSE (trans)->camera_source,
          GST_MOTION_FILTER (trans), &error)) {
    gst_motion_post_error (GST_ELEMENT (trans), error);
    return FALSE;
  }
  return TRUE;
}

static gboolean
gst_ekf_pose_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  gst_motion_camera_source_watch (
      &GST_EKF_POSE (trans)->camera_source, GST_MOTION_FILTER (trans), event);
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static gboolean
gst_ekf_pose_src_event (GstBaseTransform *trans, GstEvent *event)
{
  gst_motion_camera_source_watch (
      &GST_EKF_POSE (trans)->camera_source, GST_MOTION_FILTER (trans), event);
  return GST_BASE_TRANSFORM_CLASS (parent_class)->src_event (trans, event);
}

static void
gst_ekf_pose_finalize (GObject *object)
{
  gst_ekf_pose_release (GST_MOTION_FILTER (object));
  g_free (GST_EKF_POSE (object)->camera_source.path.value);
  g_free (GST_EKF_POSE (object)->sizes.value);
  g_free (GST_EKF_POSE (object)->board.value);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
install_properties (GstEkfPoseClass *klass)
{
  const MotionMarkerTrackerParams defaults =
      motion_marker_tracker_params_default ();

  GST_MOTION_BIND (klass, GstEkfPose, dictionary,
      g_param_spec_enum ("dictionary", "Dictionary",
          "The family that the markers are from",
          gst_motion_register_enum (
              "GstMotionDictionary", gst_motion_aruco_dictionaries),
          gst_motion_aruco_dictionaries[0].value, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, params.marker_size,
      g_param_spec_double ("marker-size", "Marker size",
          "Side of a marker's black square, in metres", MOTION_MARKER_MIN_SIZE,
          MOTION_MARKER_MAX_SIZE, defaults.marker_size,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, sizes,
      g_param_spec_string ("marker-sizes", "Marker sizes",
          "The ids whose size is not marker-size, with theirs, as in "
          "\"" GST_MOTION_SIZES_EXAMPLE "\"",
          NULL, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, board,
      g_param_spec_string ("board", "Board",
          "A printed board to give one pose for, in metres, as in "
          "\"" GST_MOTION_BOARD_EXAMPLE "\"",
          NULL, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, params.marker_id,
      g_param_spec_int ("marker-id", "Marker id",
          "The only id to follow (-1 = all)", -1, G_MAXINT, defaults.marker_id,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, params.max_markers,
      g_param_spec_int ("max-markers", "Maximum markers",
          "Most markers to follow at once", 1, MOTION_MAX_MARKERS,
          defaults.max_markers, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, camera_source.path,
      g_param_spec_string ("calibration", "Calibration",
          "Path of the camera's calibration file, from OpenCV, ROS, Kalibr or "
          "Python",
          NULL, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, camera_source.lens,
      g_param_spec_enum ("lens", "Lens",
          "The lens model that the calibration's coefficients are for",
          gst_motion_lens_get_type (), MOTION_LENS_CHOICE_AUTO,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, camera_source.fov,
      g_param_spec_double ("fov", "Field of view",
          "Horizontal field of view to assume without a calibration, in "
          "degrees",
          0.1, 179, DEFAULT_FOV, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstEkfPose, params.model,
      g_param_spec_enum ("model", "Model",
          "How the filter represents orientation",
          gst_motion_pose_model_get_type (), defaults.model,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, params.reference,
      g_param_spec_enum ("reference", "Reference",
          "The frame that poses are given in", gst_motion_reference_get_type (),
          defaults.reference, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstEkfPose, params.min_process_noise,
      g_param_spec_double ("min-process-noise", "Minimum process noise",
          "Process noise for a marker at rest, in rad^2/s^3; lower is calmer",
          MOTION_MARKER_MIN_PROCESS_NOISE, MOTION_MARKER_MAX_PROCESS_NOISE,
          defaults.min_process_noise, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstEkfPose, params.max_process_noise,
      g_param_spec_double ("max-process-noise", "Maximum process noise",
          "Process noise for the sharpest moves, in rad^2/s^3; lower smooths "
          "more, lags more and gates more",
          MOTION_MARKER_MIN_PROCESS_NOISE, MOTION_MARKER_MAX_PROCESS_NOISE,
          defaults.max_process_noise, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstEkfPose, params.coast,
      g_param_spec_double ("coast", "Coast",
          "How long a hidden marker is predicted before it is lost, in seconds",
          0, MOTION_MARKER_MAX_SECONDS, defaults.coast,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstEkfPose, params.scan_interval,
      g_param_spec_double ("scan-interval", "Scan interval",
          "Time over which each scan of the whole picture is spread, and so "
          "the longest wait for a new marker, in seconds (0 = every frame)",
          0, MOTION_MARKER_MAX_SECONDS, defaults.scan_interval,
          GST_MOTION_PARAM_CONTROLLABLE));
}

static void
gst_ekf_pose_class_init (GstEkfPoseClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (filter_class->category, "ekfpose", 0, "Marker pose");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Marker pose", "Filter/Analyzer/Video",
      "Follows the position and orientation of ArUco and AprilTag markers",
      GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_ekf_pose_finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->start = gst_ekf_pose_start;
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = gst_ekf_pose_sink_event;
  GST_BASE_TRANSFORM_CLASS (klass)->src_event = gst_ekf_pose_src_event;
  filter_class->process = gst_ekf_pose_process;
  filter_class->reset = gst_ekf_pose_reset;
  filter_class->release = gst_ekf_pose_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  install_properties (klass);
}

static void
gst_ekf_pose_init (GstEkfPose *self)
{
  self->params = motion_marker_tracker_params_default ();
}
