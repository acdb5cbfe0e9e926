/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-lenscalibrate
 * @title: lenscalibrate
 *
 * Calibrates a camera from video or stills of a printed board, and at the end
 * of the stream writes a file that ekfpose and OpenCV read. The board's corners
 * are attached to each frame as a #GstMotionPointsMeta.
 *
 * It posts the element message `motion-calibration-progress` for each view that
 * it keeps, and `motion-calibration` with the result.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -e v4l2src ! videoconvert ! lenscalibrate \
 *     board="charuco,columns=7,rows=5,square=0.03,marker=0.022" \
 *     location=camera.yml ! motionoverlay ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 1.1
 */

#include "gstlenscalibrate.h"

#include "interop/gstmotioncoverage.h"
#include "gstmotionaruco.h"
#include "gstmotionboard.h"
#include "gstmotionchessboard.h"

#include <motion/log.h>

/* With less, most of the picture's distortion is extrapolated. */
#define MIN_COVERAGE 0.5

/* Of the focal length. A pose's distance is wrong by as much. */
#define MAX_DEVIATION 0.01

#define REAL(name, value) name, G_TYPE_DOUBLE, (gdouble) (value)
#define INT(name, value) name, G_TYPE_INT, (gint) (value)

G_DECLARE_FINAL_TYPE (
    GstLensCalibrate, gst_lens_calibrate, GST, LENS_CALIBRATE, GstMotionFilter)

struct _GstLensCalibrate {
  GstMotionFilter parent;
  GstMotionText board;
  GstMotionText location;
  gint dictionary;
  MotionLensChoice lens;

  GstMotionAruco *aruco;
  MotionBoardFinder *finder;
  MotionCalibrator *calibrator;
  gboolean has_markers;
  gboolean unsolved; /* A view has been kept since the last end of stream. */
  gboolean warned_of_size;
};

#define parent_class gst_lens_calibrate_parent_class
G_DEFINE_TYPE (GstLensCalibrate, gst_lens_calibrate, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (lenscalibrate, "lenscalibrate", GST_RANK_NONE,
    gst_lens_calibrate_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_lens_fit_get_type, "GstMotionLensFit",
    { MOTION_LENS_CHOICE_AUTO, "Whichever predicts the views better", "auto" },
    { MOTION_LENS_CHOICE_PINHOLE, "Radial and tangential distortion",
        "pinhole" },
    { MOTION_LENS_CHOICE_FISHEYE, "Equidistant", "fisheye" });

/* NULL if it is not set, or empty. */
static gchar *
copy_text (GstLensCalibrate *self, const GstMotionText *text)
{
  GST_OBJECT_LOCK (self);
  gchar *copy = text->value && *text->value ? g_strdup (text->value) : NULL;
  GST_OBJECT_UNLOCK (self);
  return copy;
}

static void
post_progress (GstLensCalibrate *self, GstBuffer *buffer,
    const GstMotionCoverage *coverage, gdouble share, gsize n_corners)
{
  GstStructure *progress =
      gst_motion_message_new ("motion-calibration-progress",
          &GST_BASE_TRANSFORM (self)->segment, buffer);
  GValue cells = G_VALUE_INIT;

  gst_value_array_init (&cells, G_N_ELEMENTS (coverage->views));
  for (gsize i = 0; i < G_N_ELEMENTS (coverage->views); i++) {
    GValue item = G_VALUE_INIT;

    g_value_set_int (g_value_init (&item, G_TYPE_INT), coverage->views[i]);
    gst_value_array_append_and_take_value (&cells, &item);
  }
  gst_structure_set (progress, INT ("views", coverage->n_views),
      INT ("corners", n_corners), REAL ("coverage", share), NULL);
  gst_structure_take_value (progress, "cells", &cells);
  gst_motion_message_post (GST_ELEMENT (self), progress);
}

static void
post_result (
    GstLensCalibrate *self, const MotionCalibration *fit, const gchar *location)
{
  const MotionCamera *camera = &fit->camera;
  GstStructure *result = gst_structure_new ("motion-calibration", "model",
      G_TYPE_STRING, motion_calibration_get_model_name (fit),
      INT ("width", camera->width), INT ("height", camera->height),
      REAL ("error", fit->error), REAL ("fx", camera->fx),
      REAL ("fy", camera->fy), REAL ("cx", camera->cx), REAL ("cy", camera->cy),
      REAL ("fx-sigma", fit->sigma_fx), REAL ("fy-sigma", fit->sigma_fy),
      REAL ("cx-sigma", fit->sigma_cx), REAL ("cy-sigma", fit->sigma_cy),
      INT ("views", fit->n_views), INT ("corners", fit->n_corners),
      INT ("outliers", fit->n_outliers), REAL ("coverage", fit->coverage),
      REAL ("bend", fit->bend), NULL);

  gst_motion_message_set_reals (
      result, "distortion", camera->distortion, camera->n_distortion);
  gst_motion_message_set_reals (
      result, "distortion-sigma", fit->sigma_distortion, camera->n_distortion);
  gst_motion_message_post (GST_ELEMENT (self), result);

  g_autofree gchar *name = location ? g_filename_display_name (location) : NULL;
  g_autofree gchar *summary = g_strdup_printf (
      "Calibrated as %s from %d views, with an error of %.3f pixels and a "
      "focal length of %.1f +- %.1f; %s%s",
      motion_calibration_get_model_name (fit), fit->n_views, fit->error,
      camera->fx, fit->sigma_fx,
      name ? "written to " : "set location to save it", name ? name : "");

  /* gst-launch-1.0 prints only the debug text of an info message. */
  GST_ELEMENT_INFO (self, LIBRARY, SETTINGS, ("%s", summary), ("%s", summary));
}

static void
warn_if_weak (GstLensCalibrate *self, const MotionCalibration *fit)
{
  gdouble deviation =
      MAX (fit->sigma_fx / fit->camera.fx, fit->sigma_fy / fit->camera.fy);

  if (fit->coverage < MIN_COVERAGE)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("The board was seen in only %.0f%% of the picture, and the "
         "calibration may be far out elsewhere; take it to the edges and "
         "corners",
            100 * fit->coverage),
        (NULL));
  if (deviation > MAX_DEVIATION)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("The focal length is uncertain by %.1f%%; add views with the board "
         "nearer and more tilted",
            100 * deviation),
        (NULL));
}

#define NEVER_FOUND                               \
  "The board was never found with " G_STRINGIFY ( \
      MOTION_CALIBRATOR_MIN_CORNERS) " corners or more. "

/* It is an error only if a file was asked for. */
static void
refuse (GstLensCalibrate *self, const gchar *reason, const gchar *location)
{
  if (motion_calibrator_count_views (self->calibrator) == 0)
    reason = self->has_markers
        ? NEVER_FOUND "Check dictionary, that columns and rows are the right "
                      "way round, and that the picture is not mirrored"
        : NEVER_FOUND "Its columns and rows count squares, and it must be "
                      "sharp, with squares at least 10 pixels wide";
  if (location)
    GST_ELEMENT_ERROR (
        self, STREAM, FAILED, ("%s. Nothing was written.", reason), (NULL));
  else
    GST_ELEMENT_WARNING (self, STREAM, FAILED, ("%s", reason), (NULL));
}

static void
calibrate (GstLensCalibrate *self)
{
  g_autofree gchar *location = copy_text (self, &self->location);
  g_autoptr (GError) error = NULL;
  MotionCalibration fit;

  GST_OBJECT_LOCK (self);
  MotionLensChoice lens = self->lens;
  GST_OBJECT_UNLOCK (self);

  self->unsolved = FALSE;
  gst_motion_filter_listen (&self->parent);
  gboolean solved =
      motion_calibrator_solve (self->calibrator, lens, &fit, &error);
  motion_log_listen (NULL, NULL);
  if (!solved) {
    refuse (self, error->message, location);
    return;
  }

  /* Whoever hears of the result may open the file at once. If that could not be
   * written, the numbers are still worth having. */
  gboolean saved = location && motion_calibration_save (&fit, location, &error);
  warn_if_weak (self, &fit);
  post_result (self, &fit, saved ? location : NULL);
  if (error)
    gst_motion_post_error (GST_ELEMENT (self), g_steal_pointer (&error));
}

/* Says whether it was kept. A view that does not fit the others is left out. */
static gboolean
offer_view (GstLensCalibrate *self, const MotionImage *image,
    const MotionBoardCorner *corners, gsize count)
{
  g_autoptr (GError) fault = NULL;
  bool kept;

  if (!motion_calibrator_add_view (self->calibrator, image->width,
          image->height, corners, count, &kept, &fault) &&
      !self->warned_of_size) {
    GST_ELEMENT_WARNING (
        self, STREAM, FORMAT, ("%s; it is left out", fault->message), (NULL));
    self->warned_of_size = TRUE;
  }
  self->unsolved |= kept;
  return kept;
}

static gboolean
gst_lens_calibrate_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstLensCalibrate *self = GST_LENS_CALIBRATE (filter);
  GstMotionCoverage coverage;
  gsize count;

  filter->expects_upright = TRUE;
  if (frame->corrupted)
    motion_board_finder_reset (self->finder);
  else if (!frame->repeated &&
      !motion_board_finder_process (
          self->finder, &frame->image, frame->threads, error))
    return FALSE;

  const MotionBoardCorner *corners =
      motion_board_finder_get_corners (self->finder, &count);
  gboolean kept = count > 0 && !frame->repeated &&
      offer_view (self, &frame->image, corners, count);
  gdouble share =
      motion_calibrator_get_coverage (self->calibrator, coverage.views);
  MotionPoint *points = g_new (MotionPoint, count);

  for (gsize i = 0; i < count; i++)
    points[i] =
        (MotionPoint){ corners[i].id, corners[i].pixel.x, corners[i].pixel.y };
  gst_buffer_add_motion_points_meta (
      frame->buffer, frame->image.width, frame->image.height, points, count);
  g_free (points);
  coverage.n_views = motion_calibrator_count_views (self->calibrator);
  gst_motion_coverage_attach (frame->buffer, coverage);
  if (kept)
    post_progress (self, frame->buffer, &coverage, share, count);
  return TRUE;
}

/* The views outlive a seek or a new stream: the lens is still the same. */
static void
gst_lens_calibrate_reset (GstMotionFilter *filter)
{
  motion_board_finder_reset (GST_LENS_CALIBRATE (filter)->finder);
}

static void
gst_lens_calibrate_release (GstMotionFilter *filter)
{
  GstLensCalibrate *self = GST_LENS_CALIBRATE (filter);

  if (self->unsolved)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("Stopped before the end of the stream, so nothing was calibrated; "
         "give gst-launch-1.0 the option -e"),
        (NULL));
  self->unsolved = self->warned_of_size = FALSE;
  g_clear_pointer (&self->calibrator, motion_calibrator_free);
  g_clear_pointer (&self->finder, motion_board_finder_free);
  g_clear_pointer (&self->aruco, gst_motion_aruco_free);
}

/* Whatever can be found wrong is found before anyone waves a board. */
static gboolean
prepare (GstLensCalibrate *self, GError **error)
{
  g_autofree gchar *text = copy_text (self, &self->board);
  g_autofree gchar *location = copy_text (self, &self->location);
  MotionBoard board;

  GST_OBJECT_LOCK (self);
  gint dictionary = self->dictionary;
  GST_OBJECT_UNLOCK (self);

  if (!gst_motion_board_parse (&board, text, error))
    return FALSE;
  if (board.kind == MOTION_BOARD_NONE) {
    g_set_error_literal (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "board is not set: describe the printed board, as in "
        "\"" GST_MOTION_BOARD_EXAMPLE "\"");
    return FALSE;
  }

  self->has_markers = motion_board_count_markers (&board) > 0;
  self->calibrator = motion_calibrator_new ();
  return (!location || motion_calibration_save (NULL, location, error)) &&
      (self->aruco = gst_motion_aruco_new (dictionary, error)) &&
      (self->finder = motion_board_finder_new (&board, gst_motion_aruco_detect,
           gst_motion_chessboard_detect, self->aruco, error));
}

static gboolean
gst_lens_calibrate_start (GstBaseTransform *trans)
{
  GError *error = NULL;

  if (!prepare (GST_LENS_CALIBRATE (trans), &error)) {
    gst_lens_calibrate_release (GST_MOTION_FILTER (trans));
    gst_motion_post_error (GST_ELEMENT (trans), error);
    return FALSE;
  }
  return TRUE;
}

static gboolean
gst_lens_calibrate_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    calibrate (GST_LENS_CALIBRATE (trans));
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static void
gst_lens_calibrate_finalize (GObject *object)
{
  GstLensCalibrate *self = GST_LENS_CALIBRATE (object);

  g_free (self->board.value);
  g_free (self->location.value);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
gst_lens_calibrate_class_init (GstLensCalibrateClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "lenscalibrate", 0, "Lens calibration");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Lens calibration", "Filter/Analyzer/Video",
      "Calibrates a camera from views of a printed board", GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_lens_calibrate_finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->start = gst_lens_calibrate_start;
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = gst_lens_calibrate_sink_event;
  filter_class->process = gst_lens_calibrate_process;
  filter_class->reset = gst_lens_calibrate_reset;
  filter_class->release = gst_lens_calibrate_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  GST_MOTION_BIND (klass, GstLensCalibrate, board,
      g_param_spec_string ("board", "Board",
          "The printed board, in metres, as in \"" GST_MOTION_BOARD_EXAMPLE
          "\"",
          NULL, GST_MOTION_PARAM_READY));
  GST_MOTION_BIND (klass, GstLensCalibrate, dictionary,
      g_param_spec_enum ("dictionary", "Dictionary",
          "The family that the board's markers are from",
          gst_motion_register_enum (
              "GstMotionBoardDictionary", gst_motion_aruco_dictionaries),
          gst_motion_aruco_dictionaries[0].value, GST_MOTION_PARAM_READY));
  GST_MOTION_BIND (klass, GstLensCalibrate, lens,
      g_param_spec_enum ("lens", "Lens", "The kind of lens model to fit",
          gst_motion_lens_fit_get_type (), MOTION_LENS_CHOICE_AUTO,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstLensCalibrate, location,
      g_param_spec_string ("location", "Location",
          "Path of the camera file to write at the end of the stream", NULL,
          GST_MOTION_PARAM_PLAYING));
}

static void
gst_lens_calibrate_init (GstLensCalibrate *self)
{
}
