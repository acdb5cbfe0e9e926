/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Decides which camera describes the video: the latest of a calibration file
 * and cameracalibrate's event, or failing both a field of view. */

#pragma once

#include "base/gstmotionfilter.h"

#include <motion/camera.h>

/* It starts zeroed. */
typedef struct {
  /* Under the element's object lock. */
  GstMotionText path;
  MotionLensChoice lens;
  gdouble fov;
  gchar *announced; /* The text of an event that is yet to be read. */

  /* The streaming thread's. */
  MotionLensChoice lens_in_use;
  gchar *origin; /* Where `calibration` is from; NULL if there is none. */
  MotionCamera calibration;
  GArray *modes; /* Every MotionCamera of the file in use, or NULL. */
  gboolean warned;
  gdouble checked_aspect; /* The pixels' shape last compared with it, or 0. */
} GstMotionCameraSource;

/* Call it for each event in either direction, from any thread. */
void gst_motion_camera_source_watch (
    GstMotionCameraSource *self, GstMotionFilter *filter, GstEvent *event);

/* Reads the file, before there is any video to hold it against. */
gboolean gst_motion_camera_source_start (
    GstMotionCameraSource *self, GstMotionFilter *filter, GError **error);

/* Takes in any change, and gives the camera for this frame. */
gboolean gst_motion_camera_source_get (GstMotionCameraSource *self,
    GstMotionFilter *filter, const MotionImage *image, MotionCamera *camera,
    GError **error);

/* Forgets all but the properties, so that the file is read again. */
void gst_motion_camera_source_release (
    GstMotionCameraSource *self, GstMotionFilter *filter);
