/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One drawing function for each kind of result. */

#pragma once

#include "gstmotioncanvas.h"
#include "interop/gstmotioncoverage.h"

#define GST_MOTION_MAX_TRAIL 128

/* Remembers where points have been. It starts zeroed. */
typedef struct {
  GHashTable *by_id;
  guint frame;
} GstMotionTrails;

void gst_motion_trails_clear (GstMotionTrails *trails);

/* Call it for every frame. `length` is in frames. */
void gst_motion_draw_points (GstMotionCanvas *canvas, GstMotionTrails *trails,
    const MotionPoint *points, gsize n_points, guint length);

/* The length of vector to draw at full strength, following the field smoothly
 * from `previous`, which is 0 at first. */
gfloat gst_motion_flow_auto_scale (
    const MotionField *flow, gfloat previous, gdouble dt);

void gst_motion_draw_flow_arrows (
    GstMotionCanvas *canvas, const MotionField *flow, gfloat scale);

/* Tints what moves. */
gboolean gst_motion_draw_mask (
    GstMotionCanvas *canvas, const MotionMask *mask, GError **error);

void gst_motion_draw_boxes (GstMotionCanvas *canvas, const MotionBox *boxes,
    gsize n_boxes, gboolean labels);
void gst_motion_draw_particles (GstMotionCanvas *canvas,
    const MotionParticle *particles, gsize n_particles, gboolean labels);

/* Red, green and blue for x, y and z. */
static inline MotionColor
gst_motion_color_from_axis (gint axis)
{
  static const MotionColor colors[] = { { 1, 0.35f, 0.3f, 1 },
    { 0.3f, 0.9f, 0.35f, 1 }, { 0.35f, 0.6f, 1, 1 } };

  return colors[axis];
}

/* Each marker's outline, with a dot on its top left corner, and its axes. */
void gst_motion_draw_poses (GstMotionCanvas *canvas, const MotionCamera *camera,
    const MotionPose *poses, gsize n_poses, gboolean labels);

/* A frame, and where the camera's motion took it. */
void gst_motion_draw_camera_motion (
    GstMotionCanvas *canvas, const MotionCameraMotion *motion, gboolean labels);

/* What lenscalibrate has seen: a board's corners, and where it needs views. */
void gst_motion_draw_coverage (GstMotionCanvas *canvas,
    const GstMotionCoverage *coverage, const MotionPoint *corners,
    gsize n_corners, gboolean labels);

/* Remembers one marker's recent poses. It starts zeroed. */
typedef struct {
  GArray *samples;
  gdouble time;
  gint32 id;
  MotionPoseKind kind;
  MotionReference reference;
} GstMotionChart;

void gst_motion_chart_clear (GstMotionChart *chart);

/* Call it for every frame. It shows the last `seconds`, which is above 0. */
void gst_motion_draw_chart (GstMotionCanvas *canvas, GstMotionChart *chart,
    const MotionPose *poses, gsize n_poses, gdouble dt, gdouble seconds);
