/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncamerasource.h"

#include <math.h>

#define EVENT_ORIGIN "cameracalibrate's event"

/* A principal point further from the centre than this share of the picture
 * suggests a calibration made at another size. */
#define MAX_OFF_CENTRE 0.15

/* Above both a calibration's own error in fy / fx and the 2% by which the
 * conventions for standard definition's pixels differ. */
#define MAX_ASPECT_MISMATCH 0.05

typedef struct {
  gint width;
  gint height;
  gdouble pixel_aspect;
} Shape;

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

/* A camera's modes differ by cropping as well as by scale, so none stands in
 * for another. `modes` may be NULL. */
static gboolean
choose_mode (MotionCamera *camera, const GArray *modes, const gchar *origin,
    const Shape *shape, GError **error)
{
  if (!modes || modes->len == 1)
    return TRUE;

  for (guint i = 0; i < modes->len; i++) {
    *camera = g_array_index (modes, MotionCamera, i);
    if (camera->width == shape->width && camera->height == shape->height)
      return TRUE;
  }

  g_autoptr (GString) sizes = g_string_new (NULL);
  for (guint i = 0; i < modes->len; i++)
    g_string_append_printf (sizes, "%s%dx%d", i > 0 ? ", " : "",
        g_array_index (modes, MotionCamera, i).width,
        g_array_index (modes, MotionCamera, i).height);
  g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
      "%s: The calibration is for %s, but the video is %dx%d; crop a stereo "
      "pair to its left half, and do not scale it",
      origin, sizes->str, shape->width, shape->height);
  return FALSE;
}

static gboolean
fit_to_frame (MotionCamera *camera, const gchar *origin, const Shape *shape,
    GError **error)
{
  if (motion_camera_resize_anamorphic (
          camera, shape->width, shape->height, shape->pixel_aspect, error))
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
  g_clear_pointer (&self->modes, g_array_unref);
  self->warned = FALSE;
  self->checked_aspect = 0;
}

/* `shape` is NULL if it is not yet known. A failure leaves the camera in use as
 * it is. */
static gboolean
read_file (GstMotionCameraSource *self, GstMotionFilter *filter,
    const gchar *path, const Shape *shape, GError **error)
{
  g_autofree gchar *name = g_filename_display_name (path);
  g_autofree gchar *warning = NULL;
  MotionCamera camera = { 0 };

  if (!*path) {
    if (self->origin)
      adopt (self, &camera, NULL);
    return TRUE;
  }

  g_autoptr (GArray) modes =
      motion_camera_load_modes (path, self->lens_in_use, &warning, error);
  if (!modes)
    return FALSE;

  MotionCamera trial = camera = g_array_index (modes, MotionCamera, 0);
  if (shape &&
      !(choose_mode (&trial, modes, name, shape, error) &&
          fit_to_frame (&trial, name, shape, error)))
    return FALSE;
  if (warning)
    WARN (filter, "%s", warning);
  adopt (self, &camera, name);
  self->modes = g_steal_pointer (&modes);
  return TRUE;
}

/* The event names neither a size nor a lens model. Its sender has just seen
 * this video, and gives four coefficients only for a fisheye. */
static void
read_event (GstMotionCameraSource *self, GstMotionFilter *filter,
    const gchar *text, const Shape *shape)
{
  g_autoptr (GError) fault = NULL;
  MotionCamera camera;

  if (!motion_camera_parse (&camera, text, strlen (text), EVENT_ORIGIN,
          MOTION_LENS_CHOICE_PINHOLE, NULL, &fault) ||
      !fit_to_frame (&camera, EVENT_ORIGIN, shape, &fault)) {
    WARN (filter, "%s", fault->message);
    return;
  }
  if (camera.n_distortion == 4 &&
      self->lens_in_use != MOTION_LENS_CHOICE_PINHOLE)
    camera.model = MOTION_LENS_FISHEYE;
  adopt (self, &camera, EVENT_ORIGIN);
}

/* Reads the file if it or the lens has changed. */
static gboolean
refresh_file (GstMotionCameraSource *self, GstMotionFilter *filter,
    const Shape *shape, GError **error)
{
  GError *fault = NULL;

  GST_OBJECT_LOCK (filter);
  MotionLensChoice lens = self->lens;
  GST_OBJECT_UNLOCK (filter);

  if (lens != self->lens_in_use && g_strcmp0 (self->origin, EVENT_ORIGIN) != 0)
    gst_motion_text_touch (&self->path, filter);
  self->lens_in_use = lens;

  g_autofree gchar *path = gst_motion_text_take_change (&self->path, filter);
  if (path && !read_file (self, filter, path, shape, &fault) &&
      !gst_motion_filter_reject_setting (filter, fault, error)) {
    gst_motion_text_touch (&self->path, filter);
    return FALSE;
  }
  return TRUE;
}

gboolean
gst_motion_camera_source_start (
    GstMotionCameraSource *self, GstMotionFilter *filter, GError **error)
{
  return refresh_file (self, filter, NULL, error);
}

static gboolean
assume_camera (GstMotionCameraSource *self, GstMotionFilter *filter,
    gdouble fov, const Shape *shape, MotionCamera *camera, GError **error)
{
  if (!self->warned)
    WARN (filter,
        "No calibration: assuming a field of view of %g degrees and no "
        "distortion, so poses are approximate",
        fov);
  self->warned = TRUE;
  if (!motion_camera_from_fov (camera, shape->width, shape->height, fov, error))
    return FALSE;

  camera->fy *= shape->pixel_aspect;
  return fit_to_frame (camera, "The caps", shape, error);
}

static void
warn_if_off_centre (
    GstMotionCameraSource *self, GstMotionFilter *filter, const Shape *shape)
{
  const MotionCamera *camera = &self->calibration;

  if (self->warned || camera->width != 0 ||
      fmax (fabs (camera->cx / shape->width - 0.5),
          fabs (camera->cy / shape->height - 0.5)) <= MAX_OFF_CENTRE)
    return;

  WARN (filter,
      "%s names no picture size, and its centre (%.0f, %.0f) is far from "
      "that of this %dx%d video; if it is for another size, add image_width "
      "and image_height",
      self->origin, camera->cx, camera->cy, shape->width, shape->height);
  self->warned = TRUE;
}

/* Caps say 1/1 when they do not know, so that contradicts nothing. */
static void
warn_if_other_pixels (GstMotionCameraSource *self, GstMotionFilter *filter,
    const Shape *shape, const MotionCamera *camera)
{
  gdouble calibrated = camera->fy / camera->fx;

  if (shape->pixel_aspect != self->checked_aspect && shape->pixel_aspect != 1 &&
      fabs (calibrated / shape->pixel_aspect - 1) > MAX_ASPECT_MISMATCH)
    WARN (filter,
        "%s is for pixels %.2f times as wide as high, but the video's "
        "pixel-aspect-ratio is %.2f; if that is right, calibrate in the mode "
        "that the camera runs in",
        self->origin, calibrated, shape->pixel_aspect);
  self->checked_aspect = shape->pixel_aspect;
}

gboolean
gst_motion_camera_source_get (GstMotionCameraSource *self,
    GstMotionFilter *filter, const MotionImage *image, MotionCamera *camera,
    GError **error)
{
  const GstVideoInfo *info = &filter->info;
  const Shape shape = { image->width, image->height,
    info->par_n > 0 && info->par_d > 0 ? (gdouble) info->par_n / info->par_d
                                       : 1 };

  GST_OBJECT_LOCK (filter);
  g_autofree gchar *announced = g_steal_pointer (&self->announced);
  gdouble fov = self->fov;
  GST_OBJECT_UNLOCK (filter);

  if (!refresh_file (self, filter, &shape, error))
    return FALSE;
  if (announced)
    read_event (self, filter, announced, &shape);
  if (!self->origin)
    return assume_camera (self, filter, fov, &shape, camera, error);

  warn_if_off_centre (self, filter, &shape);
  *camera = self->calibration;
  if (!choose_mode (camera, self->modes, self->origin, &shape, error) ||
      !fit_to_frame (camera, self->origin, &shape, error))
    return FALSE;
  warn_if_other_pixels (self, filter, &shape, camera);
  return TRUE;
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
