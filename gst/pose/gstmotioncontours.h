/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Traces the shapes in a picture that are large and compact enough to be a
 * marker. It does the job of OpenCV's adaptiveThreshold and findContours, which
 * spend most of their time on specks. */

#pragma once

#include <motion/image.h>

G_BEGIN_DECLS

/* In half pixels: (0, 0) is the centre of the top left pixel. */
typedef struct {
  gint x;
  gint y;
} GstMotionContourPoint;

typedef struct {
  /* The current contour, between dark and light pixels. It goes clockwise round
   * a dark shape, and the other way round a light one. */
  GstMotionContourPoint *points;
  gint count;
  gint area; /* In pixels; negative for a light shape. */

  /*< private >*/
  const MotionImage *image;
  guint8 *mask;
  gint x;
  gint y;
} GstMotionContours;

/* The bytes of zeroed `memory` that gst_motion_contours_init needs. */
gsize gst_motion_contours_size (const MotionImage *image);

/* `image` is as for a MotionMarkerDetectFunc. There is nothing to free. */
void gst_motion_contours_init (
    GstMotionContours *self, const MotionImage *image, gpointer memory);
gboolean gst_motion_contours_next (GstMotionContours *self);

G_END_DECLS
