/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The marker detector: OpenCV's dictionaries and polygons, behind a C interface
 * that lets no exception out. */

#pragma once

#include <glib-object.h>
#include <motion/marker.h>

G_BEGIN_DECLS

#define GST_MOTION_DICTIONARY_AUTO (-1)

/* The dictionaries that this OpenCV has, by OpenCV's numbers, and then auto. */
extern const GEnumValue gst_motion_aruco_dictionaries[];

typedef struct GstMotionAruco GstMotionAruco;

GstMotionAruco *gst_motion_aruco_new (gint dictionary, GError **error);
void gst_motion_aruco_free (GstMotionAruco *self);

/* A MotionMarkerDetectFunc; `user_data` is a GstMotionAruco. It reads inverted
 * markers and every width of border too, and has AprilTags the right way up. */
bool gst_motion_aruco_detect (
    const MotionImage *image, GArray *found, void *user_data, GError **error);

G_END_DECLS
