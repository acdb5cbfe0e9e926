/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>
#include <motion/results.h>

G_BEGIN_DECLS

/**
 * GstMotionBoxesMeta:
 * @meta: the parent #GstMeta
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @boxes: (array length=n_boxes): the boxes
 * @n_boxes: how many there are
 * @particles: (array length=n_particles): a particle tracker's hypotheses,
 * those of one box side by side
 * @n_particles: how many there are
 *
 * Objects detected or followed.
 */
typedef struct {
  GstMeta meta;
  gint width;
  gint height;
  MotionBox *boxes;
  guint n_boxes;
  MotionParticle *particles;
  guint n_particles;

  /*< private >*/
  gpointer _gst_reserved[GST_PADDING];
} GstMotionBoxesMeta;

#define GST_MOTION_BOXES_META_API_TYPE (gst_motion_boxes_meta_api_get_type ())
#define GST_MOTION_BOXES_META_INFO (gst_motion_boxes_meta_get_info ())

MOTION_API GType gst_motion_boxes_meta_api_get_type (void);
MOTION_API const GstMetaInfo *gst_motion_boxes_meta_get_info (void);

/**
 * gst_buffer_get_motion_boxes_meta:
 * @buffer: a #GstBuffer
 *
 * Returns: (transfer none) (nullable): the meta, or %NULL if there is none
 */
MOTION_API GstMotionBoxesMeta *gst_buffer_get_motion_boxes_meta (
    GstBuffer *buffer);

/**
 * gst_buffer_add_motion_boxes_meta:
 * @buffer: a writable #GstBuffer
 * @width: width of the picture, in pixels
 * @height: height of the picture, in pixels
 * @boxes: (array length=n_boxes) (nullable): the boxes to copy
 * @n_boxes: how many there are
 *
 * Returns: (transfer none): the new meta, which has no particles
 */
MOTION_API GstMotionBoxesMeta *gst_buffer_add_motion_boxes_meta (
    GstBuffer *buffer, gint width, gint height, const MotionBox *boxes,
    guint n_boxes);

/**
 * gst_motion_boxes_meta_set_particles:
 * @meta: a meta on a writable buffer
 * @particles: (array length=n_particles) (nullable): the particles to copy
 * @n_particles: how many there are
 */
MOTION_API void gst_motion_boxes_meta_set_particles (GstMotionBoxesMeta *meta,
    const MotionParticle *particles, guint n_particles);

/**
 * gst_motion_boxes_meta_dup_boxes:
 * @meta: a #GstMotionBoxesMeta
 *
 * Returns: (transfer full): a copy of the array, for bindings to read at once
 */
MOTION_API GBytes *gst_motion_boxes_meta_dup_boxes (
    const GstMotionBoxesMeta *meta);

/**
 * gst_motion_boxes_meta_dup_particles:
 * @meta: a #GstMotionBoxesMeta
 *
 * Returns: (transfer full): a copy of the array, for bindings to read at once
 */
MOTION_API GBytes *gst_motion_boxes_meta_dup_particles (
    const GstMotionBoxesMeta *meta);

G_END_DECLS
