/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionmessage.h"

#define INT(name, value) name, G_TYPE_INT, (gint) (value)
#define REAL(name, value) name, G_TYPE_DOUBLE, (gdouble) (value)
#define TEXT(name, value) name, G_TYPE_STRING, value

void
gst_motion_post_error (GstElement *element, GError *error)
{
  GQuark domain = GST_LIBRARY_ERROR;
  gint code = GST_LIBRARY_ERROR_SETTINGS;

  if (g_error_matches (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY)) {
    domain = GST_RESOURCE_ERROR;
    code = GST_RESOURCE_ERROR_NO_SPACE_LEFT;
  } else if (g_error_matches (error, MOTION_ERROR, MOTION_ERROR_READ)) {
    domain = GST_RESOURCE_ERROR;
    code = GST_RESOURCE_ERROR_OPEN_READ;
  } else if (g_error_matches (error, MOTION_ERROR, MOTION_ERROR_FORMAT)) {
    domain = GST_STREAM_ERROR;
    code = GST_STREAM_ERROR_FORMAT;
  }
  gst_element_message_full (element, GST_MESSAGE_ERROR, domain, code,
      g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
  g_error_free (error);
}

GstStructure *
gst_motion_message_new (
    const gchar *name, const GstSegment *segment, GstBuffer *buffer)
{
  GstClockTime pts = GST_BUFFER_PTS (buffer);
  GstClockTime stream_time = GST_CLOCK_TIME_NONE,
               running_time = GST_CLOCK_TIME_NONE;

  if (segment->format == GST_FORMAT_TIME) {
    stream_time = gst_segment_to_stream_time (segment, GST_FORMAT_TIME, pts);
    running_time = gst_segment_to_running_time (segment, GST_FORMAT_TIME, pts);
  }
  return gst_structure_new (name, "timestamp", G_TYPE_UINT64, pts,
      "stream-time", G_TYPE_UINT64, stream_time, "running-time", G_TYPE_UINT64,
      running_time, "duration", G_TYPE_UINT64, GST_BUFFER_DURATION (buffer),
      NULL);
}

void
gst_motion_message_post (GstElement *element, GstStructure *message)
{
  gst_element_post_message (
      element, gst_message_new_element (GST_OBJECT (element), message));
}

void
gst_motion_message_set_reals (GstStructure *message, const gchar *name,
    const gdouble *values, gsize count)
{
  GValue array = G_VALUE_INIT;

  gst_value_array_init (&array, count);
  for (gsize i = 0; i < count; i++) {
    GValue item = G_VALUE_INIT;

    g_value_set_double (g_value_init (&item, G_TYPE_DOUBLE), values[i]);
    gst_value_array_append_and_take_value (&array, &item);
  }
  gst_structure_take_value (message, name, &array);
}

static GstStructure *
describe_point (gconstpointer points, gsize index)
{
  const MotionPoint *point = (const MotionPoint *) points + index;
  GstStructure *item = gst_structure_new ("point", "id", G_TYPE_INT64,
      (gint64) point->id, TEXT ("state", motion_state_name (point->state)),
      REAL ("x", point->x), REAL ("y", point->y), REAL ("dx", point->dx),
      REAL ("dy", point->dy), "age", G_TYPE_UINT, point->age, NULL);

  if (point->confidence > 0)
    gst_structure_set (item, REAL ("confidence", point->confidence), NULL);
  if (point->filtered)
    gst_structure_set (item, REAL ("vx", point->velocity.x),
        REAL ("vy", point->velocity.y), NULL);
  return item;
}

static GstStructure *
describe_box (gconstpointer boxes, gsize index)
{
  const MotionBox *box = (const MotionBox *) boxes + index;
  g_autofree gchar *label =
      g_utf8_make_valid (box->label ? g_quark_to_string (box->label) : "", -1);
  GstStructure *item = gst_structure_new ("box", INT ("id", box->id),
      TEXT ("label", label), TEXT ("state", motion_state_name (box->state)),
      REAL ("confidence", box->confidence), REAL ("x", box->rect.x),
      REAL ("y", box->rect.y), REAL ("width", box->rect.width),
      REAL ("height", box->rect.height), NULL);

  if (box->filtered)
    gst_structure_set (
        item, REAL ("vx", box->velocity.x), REAL ("vy", box->velocity.y), NULL);
  return item;
}

static GstStructure *
describe_pose (gconstpointer poses, gsize index)
{
  const MotionPose *pose = (const MotionPose *) poses + index;
  const gdouble *p = pose->filtered.position, *q = pose->filtered.quaternion;
  const gchar *dictionary = motion_dictionary_name (pose->dictionary);

  return gst_structure_new ("pose", INT ("id", pose->id),
      TEXT ("state", motion_state_name (pose->state)), REAL ("x", p[0]),
      REAL ("y", p[1]), REAL ("z", p[2]), REAL ("qx", q[0]), REAL ("qy", q[1]),
      REAL ("qz", q[2]), REAL ("qw", q[3]), REAL ("vx", pose->velocity[0]),
      REAL ("vy", pose->velocity[1]), REAL ("vz", pose->velocity[2]),
      TEXT ("kind", motion_pose_kind_name (pose->kind)),
      TEXT ("dictionary", dictionary ? dictionary : ""), NULL);
}

static GValue
boxed (GstStructure *structure)
{
  GValue value = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&value, GST_TYPE_STRUCTURE), structure);
  return value;
}

static void
add_array (GstStructure *message, const gchar *name, gconstpointer items,
    gsize count, GstStructure *(*describe) (gconstpointer, gsize))
{
  GValue array = G_VALUE_INIT;

  gst_value_array_init (&array, count);
  for (gsize i = 0; i < count; i++) {
    GValue item = boxed (describe (items, i));
    gst_value_array_append_and_take_value (&array, &item);
  }
  gst_structure_take_value (message, name, &array);
}

static GstStructure *
describe_camera_motion (const MotionRecord *record)
{
  const MotionCameraMotion *motion = record->camera_motion;
  MotionCameraMotionSummary summary;

  motion_camera_motion_summarize (
      motion, record->width, record->height, &summary);

  GstStructure *item = gst_structure_new ("camera-motion",
      REAL ("dx", summary.dx), REAL ("dy", summary.dy),
      REAL ("angle", summary.angle), REAL ("scale", summary.scale),
      REAL ("confidence", motion->confidence), "cut", G_TYPE_BOOLEAN,
      motion->cut != FALSE,
      TEXT ("model", motion_warp_model_name (motion->model)), NULL);
  gst_motion_message_set_reals (item, "homography", motion->homography,
      G_N_ELEMENTS (motion->homography));
  return item;
}

void
gst_motion_message_add_record (
    GstStructure *message, const MotionRecord *record)
{
  gst_structure_set (message, INT ("width", record->width),
      INT ("height", record->height), NULL);
  if (record->has_points)
    add_array (
        message, "points", record->points, record->n_points, describe_point);
  if (record->has_points_span)
    gst_structure_set (
        message, REAL ("points-span", record->points_span), NULL);
  if (record->has_flow_span)
    gst_structure_set (message, REAL ("flow-span", record->flow_span), NULL);
  if (record->has_boxes)
    add_array (message, "boxes", record->boxes, record->n_boxes, describe_box);
  if (record->has_poses)
    add_array (message, "poses", record->poses, record->n_poses, describe_pose);
  if (record->flow) {
    MotionFieldSummary summary = motion_field_summarize (record->flow);
    GValue flow = boxed (gst_structure_new ("flow",
        REAL ("mean-x", summary.mean.x), REAL ("mean-y", summary.mean.y),
        REAL ("mean-magnitude", summary.mean_magnitude),
        REAL ("max-magnitude", summary.max_magnitude), NULL));
    gst_structure_take_value (message, "flow", &flow);
  }
  if (record->camera_motion) {
    GValue motion = boxed (describe_camera_motion (record));
    gst_structure_take_value (message, "camera-motion", &motion);
  }
  if (record->mask) {
    GValue mask = boxed (gst_structure_new ("mask",
        REAL ("coverage", motion_mask_get_coverage (record->mask)), NULL));
    gst_structure_take_value (message, "mask", &mask);
  }
  if (record->has_camera_motion_span)
    gst_structure_set (
        message, REAL ("camera-motion-span", record->camera_motion_span), NULL);
}
