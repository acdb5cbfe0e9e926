/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/write/write.h"

#include <math.h>

/* Decimal places of a size in metres: more would show its float's rounding. */
#define SIZE_DIGITS 6

static void
separate (GString *out)
{
  char last = out->str[out->len - 1];

  if (last != '{' && last != '[')
    g_string_append (out, ", ");
}

/* `name` is NULL for an item of an array. */
static void
key (GString *out, const char *name)
{
  separate (out);
  if (name) {
    g_string_append_c (out, '"');
    g_string_append (out, name);
    g_string_append (out, "\": ");
  }
}

static void
begin (GString *out, const char *name, char bracket)
{
  key (out, name);
  g_string_append_c (out, bracket);
}

static void
end (GString *out, char bracket)
{
  g_string_append_c (out, bracket);
}

static void
fixed (GString *out, const char *name, double value, int decimals)
{
  key (out, name);
  motion_write_number (out, value, decimals);
}

static void
number (GString *out, const char *name, double value)
{
  fixed (out, name, value, MOTION_PIXEL_DIGITS);
}

static void
seconds (GString *out, const char *name, double value)
{
  key (out, name);
  if (isfinite (value))
    motion_write_number (out, value, MOTION_METRIC_DIGITS);
  else
    g_string_append (out, "null");
}

static void
integer (GString *out, const char *name, int64_t value)
{
  key (out, name);
  if (value > -G_MAXINT32 && value < G_MAXINT32)
    motion_write_number (out, (double) value, 0);
  else
    g_string_append_printf (out, "%" G_GINT64_FORMAT, (gint64) value);
}

static void
exact (GString *out, const char *name, double value)
{
  key (out, name);
  motion_write_exact (out, value);
}

static void
exact_array (GString *out, const char *name, const double *values, int count)
{
  begin (out, name, '[');
  for (int i = 0; i < count; i++)
    exact (out, NULL, values[i]);
  end (out, ']');
}

static void
text (GString *out, const char *name, const char *value)
{
  g_autofree char *valid = g_utf8_make_valid (value, -1);

  begin (out, name, '"');
  for (const char *c = valid; *c; c = g_utf8_next_char (c)) {
    gunichar code = g_utf8_get_char (c);
    if (code == '"' || code == '\\')
      g_string_append_c (out, '\\');
    /* Some readers also split lines at U+0085, U+2028 and U+2029. */
    if (g_unichar_iscntrl (code) || code == 0x2028 || code == 0x2029)
      g_string_append_printf (out, "\\u%04x", code);
    else
      g_string_append_unichar (out, code);
  }
  end (out, '"');
}

static void
pair (GString *out, const char *name, MotionVec2 value)
{
  begin (out, name, '[');
  number (out, NULL, value.x);
  number (out, NULL, value.y);
  end (out, ']');
}

static void
write_point (GString *out, const MotionPoint *point)
{
  integer (out, "id", point->id);
  number (out, "x", point->x);
  number (out, "y", point->y);
  number (out, "dx", point->dx);
  number (out, "dy", point->dy);
  integer (out, "age", point->age);
  if (point->confidence > 0)
    number (out, "confidence", point->confidence);
  if (point->filtered || point->state != MOTION_STATE_TRACKED)
    text (out, "state", motion_state_name (point->state));
  if (!point->filtered)
    return;

  pair (out, "velocity", point->velocity);
  pair (out, "sigma", point->sigma);
  if (point->state == MOTION_STATE_TRACKED) {
    begin (out, "measured", '{');
    number (out, "x", point->measured.x);
    number (out, "y", point->measured.y);
    end (out, '}');
  }
}

static void
rect_members (GString *out, MotionRect rect)
{
  number (out, "x", rect.x);
  number (out, "y", rect.y);
  number (out, "width", rect.width);
  number (out, "height", rect.height);
}

static void
rect_array (GString *out, const char *name, MotionRect rect)
{
  begin (out, name, '[');
  number (out, NULL, rect.x);
  number (out, NULL, rect.y);
  number (out, NULL, rect.width);
  number (out, NULL, rect.height);
  end (out, ']');
}

static void
write_box (GString *out, const MotionBox *box)
{
  integer (out, "id", box->id);
  text (out, "label", box->label ? g_quark_to_string (box->label) : "");
  text (out, "state", motion_state_name (box->state));
  number (out, "confidence", box->confidence);
  rect_members (out, box->rect);
  if (!box->filtered)
    return;

  rect_array (out, "velocity", box->velocity);
  rect_array (out, "sigma", box->sigma);
  if (box->state == MOTION_STATE_TRACKED) {
    begin (out, "measured", '{');
    rect_members (out, box->measured);
    end (out, '}');
  }
}

static void
transform_members (GString *out, const MotionTransform *transform)
{
  exact_array (out, "position", transform->position, 3);
  exact_array (out, "quaternion", transform->quaternion, 4);
}

static void
write_pose (GString *out, const MotionPose *pose)
{
  const char *dictionary = motion_dictionary_name (pose->dictionary);

  integer (out, "id", pose->id);
  text (out, "state", motion_state_name (pose->state));
  text (out, "reference",
      pose->reference == MOTION_REFERENCE_MARKER ? "marker" : "camera");
  fixed (out, "marker_size", pose->marker_size, SIZE_DIGITS);
  text (out, "kind", motion_pose_kind_name (pose->kind));
  if (dictionary) {
    text (out, "dictionary", dictionary);
  } else {
    key (out, "dictionary");
    g_string_append (out, "null");
  }
  if (pose->kind == MOTION_POSE_KIND_BOARD) {
    fixed (out, "board_width", pose->board_width, SIZE_DIGITS);
    fixed (out, "board_height", pose->board_height, SIZE_DIGITS);
  }
  transform_members (out, &pose->filtered);
  exact_array (out, "velocity", pose->velocity, 3);
  exact_array (out, "angular_velocity", pose->angular_velocity, 3);
  exact_array (out, "covariance", pose->covariance, 36);
  if (pose->state != MOTION_STATE_TRACKED)
    return;

  begin (out, "measured", '{');
  transform_members (out, &pose->measured);
  begin (out, "corners", '[');
  for (int i = 0; i < 4; i++)
    pair (out, NULL, pose->corners[i]);
  end (out, ']');
  number (out, "reprojection_error", pose->reprojection_error);
  end (out, '}');
}

static void
write_flow (GString *out, const MotionField *flow)
{
  MotionFieldSummary summary = motion_field_summarize (flow);

  begin (out, "flow", '{');
  pair (out, "mean", summary.mean);
  number (out, "mean_magnitude", summary.mean_magnitude);
  number (out, "max_magnitude", summary.max_magnitude);
  end (out, '}');
}

static void
write_camera (GString *out, const MotionCamera *camera)
{
  begin (out, "camera", '{');
  text (out, "model",
      camera->model == MOTION_LENS_FISHEYE ? "fisheye" : "pinhole");
  exact (out, "fx", camera->fx);
  exact (out, "fy", camera->fy);
  exact (out, "cx", camera->cx);
  exact (out, "cy", camera->cy);
  exact_array (out, "distortion", camera->distortion,
      CLAMP (camera->n_distortion, 0, MOTION_MAX_DISTORTION));
  end (out, '}');
}

static void
write_camera_motion (GString *out, const MotionRecord *record)
{
  const MotionCameraMotion *motion = record->camera_motion;
  MotionCameraMotionSummary summary;

  motion_camera_motion_summarize (
      motion, record->width, record->height, &summary);
  begin (out, "camera_motion", '{');
  exact_array (out, "homography", motion->homography, 9);
  number (out, "dx", summary.dx);
  number (out, "dy", summary.dy);
  fixed (out, "angle", summary.angle, MOTION_METRIC_DIGITS);
  fixed (out, "scale", summary.scale, MOTION_METRIC_DIGITS);
  number (out, "confidence", motion->confidence);
  key (out, "cut");
  g_string_append (out, motion->cut ? "true" : "false");
  text (out, "model", motion_warp_model_name (motion->model));
  end (out, '}');
}

#define WRITE_OBJECTS(out, name, write, items, count) \
  do {                                                \
    begin (out, name, '[');                           \
    for (size_t i = 0; i < (count); i++) {            \
      begin (out, NULL, '{');                         \
      write (out, &(items)[i]);                       \
      end (out, '}');                                 \
    }                                                 \
    end (out, ']');                                   \
  } while (0)

void
motion_write_json (const MotionRecord *record, GString *out)
{
  g_string_append_c (out, '{');
  integer (out, "version", MOTION_JSON_VERSION);
  integer (out, "frame", (int64_t) record->frame);
  seconds (out, "pts", record->pts);
  seconds (out, "time", record->has_time ? record->time : NAN);
  integer (out, "width", record->width);
  integer (out, "height", record->height);

  if (record->has_points)
    WRITE_OBJECTS (
        out, "points", write_point, record->points, record->n_points);
  if (record->has_points_span)
    seconds (out, "points_span", record->points_span);
  if (record->flow)
    write_flow (out, record->flow);
  if (record->has_flow_span)
    seconds (out, "flow_span", record->flow_span);
  if (record->has_boxes)
    WRITE_OBJECTS (out, "boxes", write_box, record->boxes, record->n_boxes);
  if (record->camera)
    write_camera (out, record->camera);
  if (record->has_poses)
    WRITE_OBJECTS (out, "poses", write_pose, record->poses, record->n_poses);
  if (record->camera_motion)
    write_camera_motion (out, record);
  if (record->has_camera_motion_span)
    seconds (out, "camera_motion_span", record->camera_motion_span);
  if (record->mask) {
    begin (out, "mask", '{');
    fixed (out, "coverage", motion_mask_get_coverage (record->mask),
        MOTION_METRIC_DIGITS);
    end (out, '}');
  }
  g_string_append (out, "}\n");
}
