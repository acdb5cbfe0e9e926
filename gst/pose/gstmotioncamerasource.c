/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncamerasource.h"

#include <math.h>

#define EVENT_ORIGIN "cameracalibrate's event"

/* A principal point further from the centre than this share of the picture
 * suggests a calibration made at another size. */
#define MAX_OFF_CENTRE 0.15

#define WARN(filter, ...) \
  GST_ELEMENT_WARNING (filter, LIBRARY, SETTINGS, (__VA_ARGS__), (NULL))

void
gst_motion_camera_source_watch (
    GstMotionCameraSource *self, GstMotionFilter *filter, GstEvent *event)
{
  if (!gst_event_has_name (event, "GstEventCalibrated"))
    return;

  const gchar *settings = gst_structure_get_string (
      gst_event_get_structure (event), "undistort-settings");
  GST_OBJECT_LOCK (filter);
  g_free (self->announced);
  self->announced = g_strdup (settings ? settings : "");
  GST_OBJECT_UNLOCK (filter);
}

static gboolean
fit_to_frame (MotionCamera *camera, const gchar *origin, gint width,
    gint height, GError **error)
{
  if (motion_camera_resize (camera, width, height, error))
    return TRUE;
  g_prefix_error (error, "%s: ", origin);
  return FALSE;
}

static void
adopt (GstMotionCameraSource *self, const MotionCamera *camera,
    const gchar *origin)
{
  g_free (self->origin);
  self->origin = g_strdup (origin);
  self->calibration = *camera;
  self->warned = FALSE;
}

/* A failure leaves the camera in use as it is. */
static gboolean
read_file (GstMotionCameraSource *self, GstMotionFilter *filter,
    const gchar *path, gint width, gint height, GError **error)
{
  g_autofree gchar *name = g_filename_display_name (path);
  g_autofree gchar *warning = NULL;
  MotionCamera camera = { 0 };

  if (!*path) {
    if (self->origin)
      adopt (self, &camera, NULL);
    return TRUE;
  }
  if (!motion_camera_load (&camera, path, self->lens_in_use, &warning, error))
    return FALSE;

  MotionCamera trial = camera;
  if (!fit_to_frame (&trial, name, width, height, error))
    return FALSE;
  if (warning)
    WARN (filter, "%s", warning);
  adopt (self, &camera, name);
  return TRUE;
}

/* The event names neither a size nor a lens model. Its sender has just seen
 * this video, and gives four coefficients only for a fisheye. */
static void
read_event (GstMotionCameraSource *self, GstMotionFilter *filter,
    const gchar *text, gint width, gint height)
{
  g_autoptr (GError) fault = NULL;
  MotionCamera camera;

  if (!motion_camera_parse (&camera, text, strlen (text), EVENT_ORIGIN,
          MOTION_LENS_CHOICE_PINHOLE, NULL, &fault) ||
      !fit_to_frame (&camera, EVENT_ORIGIN, width, height, &fault)) {
    WARN (filter, "%s", fault->message);
    return;
  }
  if (camera.n_distortion == 4 &&
      self->lens_in_use != MOTION_LENS_CHOICE_PINHOLE)
    camera.model = MOTION_LENS_FISHEYE;
  adopt (self, &camera, EVENT_ORIGIN);
}

gboolean
gst_motion_camera_source_get (GstMotionCameraSource *self,
    GstMotionFilter *filter, gint width, gint height, MotionCamera *camera,
    GError **error)
{
  GError *fault = NULL;

  GST_OBJECT_LOCK (filter);
  g_autofree gchar *announced = g_steal_pointer (&self->announced);
  gdouble fov = self->fov;
  MotionLensChoice lens = self->lens;
  GST_OBJECT_UNLOCK (filter);

  if (lens != self->lens_in_use && g_strcmp0 (self->origin, EVENT_ORIGIN) != 0)
    gst_motion_text_touch (&self->path, filter);
  self->lens_in_use = lens;

  g_autofree gchar *path = gst_motion_text_take_change (&self->path, filter);
  if (path && !read_file (self, filter, path, width, height, &fault) &&
      !gst_motion_filter_reject_setting (filter, fault, error)) {
    gst_motion_text_touch (&self->path, filter);
    return FALSE;
  }
  if (announced)
    read_event (self, filter, announced, width, height);

  if (!self->origin) {
    if (!self->warned)
      WARN (filter,
          "No calibration: assuming a field of view of %g degrees and no "
          "distortion, so poses are approximate",
          fov);
    self->warned = TRUE;
    return motion_camera_from_fov (camera, width, height, fov, error);
  }

  *camera = self->calibration;
  if (!self->warned && camera->width == 0 &&
      fmax (fabs (camera->cx / width - 0.5), fabs (camera->cy / height - 0.5)) >
          MAX_OFF_CENTRE) {
    WARN (filter,
        "%s names no picture size, and its centre (%.0f, %.0f) is far from "
        "that "
        "of this %dx%d video; if it is for another size, add image_width and "
        "image_height",
        self->origin, camera->cx, camera->cy, width, height);
    self->warned = TRUE;
  }
  return fit_to_frame (camera, self->origin, width, height, error);
}

void
gst_motion_camera_source_release (
    GstMotionCameraSource *self, GstMotionFilter *filter)
{
  adopt (self, &(MotionCamera){ 0 }, NULL);
  gst_motion_text_touch (&self->path, filter);
  GST_OBJECT_LOCK (filter);
  g_clear_pointer (&self->announced, g_free);
  GST_OBJECT_UNLOCK (filter);
}
