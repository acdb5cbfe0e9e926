/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotiondraw.h"

#include <math.h>
#include <motion/camera.h>

/* A line is drawn in pieces, so that it bends with the lens. */
#define PIECES 8

typedef struct {
  GstMotionCanvas *canvas;
  const MotionCamera *camera;
  MotionTransform placement; /* From the marker's frame to the camera's. */
  gdouble half_side; /* Of a marker, or of a square half as wide as a board. */
} View;

/* `point` is in half sides. */
static gboolean
project (const View *view, const gdouble point[3], MotionVec2 *out)
{
  gdouble seen[3], pixel[2];

  for (gint i = 0; i < 3; i++)
    seen[i] = point[i] * view->half_side;
  motion_transform_apply (&view->placement, seen, seen);
  if (!motion_camera_project (view->camera, seen, pixel))
    return FALSE;
  *out = (MotionVec2){ (gfloat) pixel[0], (gfloat) pixel[1] };
  return TRUE;
}

static void
draw_line (const View *view, const gdouble from[3], const gdouble to[3],
    gfloat units, gboolean dashed, MotionColor color)
{
  MotionVec2 last = { 0 }, next = { 0 };
  gboolean has_last = FALSE;

  for (gint piece = 0; piece <= PIECES; piece++) {
    gdouble point[3];

    for (gint i = 0; i < 3; i++)
      point[i] = from[i] + (to[i] - from[i]) * piece / PIECES;

    gboolean has_next = project (view, point, &next);
    if (has_last && has_next && !(dashed && piece % 4 >= 2))
      motion_painter_draw_line (
          view->canvas->painter, last, next, units * view->canvas->unit, color);
    last = next;
    has_last = has_next;
  }
}

static void
draw_pose (const View *view, const MotionPose *pose, gboolean labels)
{
  gboolean board = pose->kind == MOTION_POSE_KIND_BOARD;
  gdouble x = board ? pose->board_width / (2 * view->half_side) : 1;
  gdouble y = board ? pose->board_height / (2 * view->half_side) : 1;
  const gdouble corners[4][3] = { { -x, y }, { x, y }, { x, -y }, { -x, -y } };
  gboolean lost = pose->state == MOTION_STATE_LOST;
  gboolean tracked = pose->state == MOTION_STATE_TRACKED;
  MotionColor color = lost ? (MotionColor){ 0.7f, 0.7f, 0.7f, 0.8f }
                           : gst_motion_color_from_id (pose->id);
  MotionVec2 top = { 0, INFINITY }, corner;

  for (gint i = 0; i < 4; i++) {
    draw_line (view, corners[i], corners[(i + 1) % 4], 2, !tracked, color);
    if (project (view, corners[i], &corner) && corner.y < top.y)
      top = corner;
  }
  if (project (view, corners[0], &corner))
    motion_painter_draw_line (
        view->canvas->painter, corner, corner, 7 * view->canvas->unit, color);

  for (gint axis = 0; axis < 3 && !lost; axis++) {
    gdouble tip[3] = { 0 };

    tip[axis] = 1.5;
    draw_line (view, (gdouble[3]){ 0 }, tip, 2.5f, FALSE,
        gst_motion_color_from_axis (axis));
  }

  if (!isfinite (top.y)) {
    GST_MOTION_DEBUG (view->canvas->filter,
        "marker %d has no outline or label: the camera sees none of its "
        "corners",
        pose->id);
  } else if (labels) {
    g_autofree gchar *name =
        board ? g_strdup ("board") : g_strdup_printf ("#%d", pose->id);
    g_autofree gchar *text = g_strdup_printf ("%s%s%s", name,
        tracked ? "" : " ", tracked ? "" : motion_state_name (pose->state));
    gst_motion_canvas_label (
        view->canvas, top.x, top.y - 5 * view->canvas->unit, text, color);
  }
}

void
gst_motion_draw_poses (GstMotionCanvas *canvas, const MotionCamera *camera,
    const MotionPose *poses, gsize n_poses, gboolean labels)
{
  for (const MotionPose *pose = poses; pose < poses + n_poses; pose++) {
    View view = { canvas, camera,
      pose->reference == MOTION_REFERENCE_MARKER
          ? motion_transform_invert (&pose->filtered)
          : pose->filtered,
      pose->kind == MOTION_POSE_KIND_BOARD
          ? MIN (pose->board_width, pose->board_height) / 4.0
          : pose->marker_size / 2.0 };

    draw_pose (&view, pose, labels);
  }
}
