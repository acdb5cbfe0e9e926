/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-particletrack
 * @title: particletrack
 *
 * Follows objects by their appearance, and attaches a box for each to every
 * frame. Targets come from #GstParticleTrack:boxes, from the action signals,
 * from a mouse drag in the video window, or from upstream regions of interest.
 * The element messages `motion-target-lost` and `motion-target-recovered` say
 * when one goes and comes back. If `cameramotion` is upstream, the targets are
 * expected where the camera takes them.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 motiontestsrc ! particletrack boxes=200,200,80,80 ! \
 *     motionoverlay ! videoconvert ! autovideosink
 * ]|
 */

#include "elements/gstmotionelements.h"
#include "gstparticleroster.h"

#include "base/gstmotionpicture.h"
#include "interop/gstmotionanalytics.h"
#include "interop/gstmotionregions.h"

#include <math.h>

#define DEFAULT_MAX_AGE 5

#define LEFT_BUTTON 1
#define RIGHT_BUTTON 3

/* Pixels each way; anything less is a click. */
#define SHORTEST_DRAG 4

typedef struct {
  MotionParticleTrackerParams params;
  gboolean regions;
  gdouble max_age;
} Settings;

G_DECLARE_FINAL_TYPE (
    GstParticleTrack, gst_particle_track, GST, PARTICLE_TRACK, GstMotionFilter)

struct _GstParticleTrack {
  GstMotionFilter parent;

  /* Under the object lock. */
  Settings settings;
  GstMotionText boxes;
  gboolean mouse;
  gboolean dragging;
  MotionVec2 drag_start;

  GstParticleRoster roster;
  GstMotionSightings sightings;
};

#define parent_class gst_particle_track_parent_class
G_DEFINE_TYPE (GstParticleTrack, gst_particle_track, GST_TYPE_MOTION_FILTER);
GST_ELEMENT_REGISTER_DEFINE (particletrack, "particletrack", GST_RANK_NONE,
    gst_particle_track_get_type ());

GST_MOTION_DEFINE_ENUM (gst_motion_likelihood_get_type, "GstMotionLikelihood",
    { MOTION_LIKELIHOOD_FUSED,
        "Learned correlation filters, with colours against the background",
        "fused" },
    { MOTION_LIKELIHOOD_HISTOGRAM, "The first frame's colour histogram",
        "histogram" });

static gboolean
follow_targets (GstParticleTrack *self, const GstMotionFrame *frame,
    const MotionParticleTrackerParams *params, GError **error)
{
  MotionParticleTracker **tracker = &self->roster.tracker;

  if (!*tracker) {
    *tracker = motion_particle_tracker_new (params, error);
    return *tracker != NULL;
  }
  if (!motion_particle_tracker_set_params (*tracker, params, error))
    return FALSE;

  if (frame->repeated)
    return TRUE;

  MotionRecord upstream = gst_motion_picture_record (
      frame->buffer, frame->image.width, frame->image.height);
  return (!upstream.camera_motion ||
             motion_particle_tracker_follow_camera (
                 *tracker, upstream.camera_motion, error)) &&
      motion_particle_tracker_update (*tracker,
          frame->corrupted ? NULL : &frame->image, frame->elapsed,
          frame->threads, error);
}

static void
attach_results (const MotionParticleTracker *tracker, GstMotionFrame *frame)
{
  size_t n_boxes, n_particles;
  const MotionBox *boxes =
      motion_particle_tracker_get_boxes (tracker, &n_boxes);
  const MotionParticle *particles =
      motion_particle_tracker_get_particles (tracker, &n_particles);
  GstMotionBoxesMeta *meta = gst_motion_attach_boxes (
      frame->buffer, frame->image.width, frame->image.height, boxes, n_boxes);

  gst_motion_boxes_meta_set_particles (meta, particles, n_particles);
}

static gboolean
gst_particle_track_process (
    GstMotionFilter *filter, GstMotionFrame *frame, GError **error)
{
  GstParticleTrack *self = GST_PARTICLE_TRACK (filter);
  GstParticleRoster *roster = &self->roster;
  g_autofree gchar *boxes = gst_motion_text_take_change (&self->boxes, self);

  GST_OBJECT_LOCK (self);
  Settings settings = self->settings;
  GST_OBJECT_UNLOCK (self);

  filter->expects_upright |= boxes && *boxes;
  if (!follow_targets (self, frame, &settings.params, error) ||
      (boxes && !gst_particle_roster_set_boxes (roster, frame, boxes, error)) ||
      !gst_particle_roster_serve_requests (roster, frame, error))
    return FALSE;

  if (settings.regions)
    gst_motion_filter_drop_stale_regions (filter, frame);
  if (settings.regions && !frame->corrupted)
    gst_particle_roster_adopt_regions (roster, frame);
  gst_particle_roster_review (roster, frame, settings.max_age);

  attach_results (roster->tracker, frame);
  gst_motion_sightings_age (&self->sightings, frame->dt, 0);
  gst_motion_analytics_publish (
      GST_ELEMENT (self), frame->buffer, &self->sightings);
  return TRUE;
}

static void
gst_particle_track_reset (GstMotionFilter *filter)
{
  GstParticleTrack *self = GST_PARTICLE_TRACK (filter);

  gst_particle_roster_reset (&self->roster, TRUE);
  gst_motion_text_touch (&self->boxes, self);
  gst_motion_sightings_clear (&self->sightings);
}

static void
gst_particle_track_release (GstMotionFilter *filter)
{
  GstParticleTrack *self = GST_PARTICLE_TRACK (filter);

  gst_particle_roster_reset (&self->roster, FALSE);
  gst_motion_sightings_clear (&self->sightings);
}

static void
handle_button (
    GstParticleTrack *self, gint button, gboolean pressed, MotionVec2 point)
{
  GST_OBJECT_LOCK (self);
  gboolean enabled = self->mouse, was_dragging = self->dragging;
  MotionVec2 start = self->drag_start;
  if (button == LEFT_BUTTON) {
    self->dragging = pressed;
    self->drag_start = point;
  }
  GST_OBJECT_UNLOCK (self);
  if (!enabled)
    return;

  MotionRect rect = { MIN (start.x, point.x), MIN (start.y, point.y),
    fabsf (point.x - start.x), fabsf (point.y - start.y) };
  if (button == RIGHT_BUTTON && pressed)
    gst_particle_roster_request_remove_at (&self->roster, point);
  else if (button == LEFT_BUTTON && !pressed && was_dragging &&
      rect.width >= SHORTEST_DRAG && rect.height >= SHORTEST_DRAG)
    gst_particle_roster_request_add (&self->roster, rect);
}

static gboolean
gst_particle_track_src_event (GstBaseTransform *trans, GstEvent *event)
{
  GstNavigationEventType type = gst_navigation_event_get_type (event);
  gboolean pressed = type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_PRESS;
  gint button;
  gdouble x, y;

  if ((pressed || type == GST_NAVIGATION_EVENT_MOUSE_BUTTON_RELEASE) &&
      gst_navigation_event_parse_mouse_button_event (event, &button, &x, &y))
    handle_button (
        GST_PARTICLE_TRACK (trans), button, pressed, (MotionVec2){ x, y });
  return GST_BASE_TRANSFORM_CLASS (parent_class)->src_event (trans, event);
}

static gint
gst_particle_track_add_target (
    GstParticleTrack *self, gdouble x, gdouble y, gdouble width, gdouble height)
{
  return gst_particle_roster_request_add (
      &self->roster, (MotionRect){ x, y, width, height });
}

static void
gst_particle_track_remove_target (GstParticleTrack *self, gint id)
{
  gst_particle_roster_request_remove (&self->roster, id);
}

static void
gst_particle_track_finalize (GObject *object)
{
  GstParticleTrack *self = GST_PARTICLE_TRACK (object);

  gst_particle_roster_finalize (&self->roster);
  g_free (self->boxes.value);
  G_OBJECT_CLASS (parent_class)->finalize (object);
}

static void
install_properties (GstParticleTrackClass *klass)
{
  MotionParticleTrackerParams defaults =
      motion_particle_tracker_params_default ();

  GST_MOTION_BIND (klass, GstParticleTrack, boxes,
      g_param_spec_string ("boxes", "Boxes",
          "Targets, as \"x,y,width,height;...\" in pixels; setting it while "
          "playing replaces those that it gave before",
          NULL, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstParticleTrack, settings.params.particles,
      g_param_spec_int ("particles", "Particles",
          "Number of particles for each target", 1,
          MOTION_PARTICLE_TRACKER_MAX_PARTICLES, defaults.particles,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstParticleTrack, settings.params.lambda,
      g_param_spec_float ("lambda", "Lambda",
          "Sharpness of the weights exp(-lambda D^2), without unit; higher "
          "trusts the picture more and the motion less",
          0, MOTION_PARTICLE_TRACKER_MAX_LAMBDA, defaults.lambda,
          GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstParticleTrack, settings.params.likelihood,
      g_param_spec_enum ("likelihood", "Likelihood",
          "How a box is compared with the target; a target keeps the one it "
          "began with",
          gst_motion_likelihood_get_type (), defaults.likelihood,
          GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstParticleTrack, settings.params.seed,
      g_param_spec_uint ("seed", "Seed",
          "Seed of new targets' random numbers; one seed gives one result", 0,
          G_MAXUINT32, defaults.seed, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstParticleTrack, settings.params.coast,
      g_param_spec_float ("coast", "Coast",
          "How long an unseen target is predicted before it is lost, in "
          "seconds",
          0, G_MAXFLOAT, defaults.coast, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstParticleTrack, settings.regions,
      g_param_spec_boolean ("regions", "Regions",
          "Follow the regions of interest and GstAnalytics detections that "
          "upstream elements attach",
          TRUE, GST_MOTION_PARAM_PLAYING));
  GST_MOTION_BIND (klass, GstParticleTrack, settings.max_age,
      g_param_spec_double ("max-age", "Maximum age",
          "How long a target that came from a region stays lost before it is "
          "dropped, in seconds",
          0, G_MAXDOUBLE, DEFAULT_MAX_AGE, GST_MOTION_PARAM_CONTROLLABLE));
  GST_MOTION_BIND (klass, GstParticleTrack, mouse,
      g_param_spec_boolean ("mouse", "Mouse",
          "Add a target by dragging in the video window, and remove one with "
          "the right button",
          TRUE, GST_MOTION_PARAM_PLAYING));
}

static void
install_signals (GType type)
{
  /**
   * GstParticleTrack::add-target:
   * @particletrack: the element
   * @x: the box's left edge, in pixels
   * @y: its top edge
   * @width: its width
   * @height: its height
   *
   * Follows what this box shows on the next frame.
   *
   * Returns: the id that the target will have
   */
  g_signal_new_class_handler ("add-target", type,
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
      G_CALLBACK (gst_particle_track_add_target), NULL, NULL, NULL, G_TYPE_INT,
      4, G_TYPE_DOUBLE, G_TYPE_DOUBLE, G_TYPE_DOUBLE, G_TYPE_DOUBLE);

  /**
   * GstParticleTrack::remove-target:
   * @particletrack: the element
   * @id: a target's id, or -1 for all
   *
   * Drops a target from the next frame on.
   */
  g_signal_new_class_handler ("remove-target", type,
      G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION,
      G_CALLBACK (gst_particle_track_remove_target), NULL, NULL, NULL,
      G_TYPE_NONE, 1, G_TYPE_INT);
}

static void
gst_particle_track_class_init (GstParticleTrackClass *klass)
{
  GstMotionFilterClass *filter_class = GST_MOTION_FILTER_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (
      filter_class->category, "particletrack", 0, "Particle tracker");
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass),
      "Particle tracker", "Filter/Analyzer/Video",
      "Follows objects by their appearance, with particle filters",
      GST_MOTION_AUTHOR);
  G_OBJECT_CLASS (klass)->finalize = gst_particle_track_finalize;
  GST_BASE_TRANSFORM_CLASS (klass)->src_event = gst_particle_track_src_event;
  filter_class->process = gst_particle_track_process;
  filter_class->reset = gst_particle_track_reset;
  filter_class->release = gst_particle_track_release;

  gst_motion_filter_class_add_analysis_properties (filter_class);
  install_properties (klass);
  install_signals (G_TYPE_FROM_CLASS (klass));
}

static void
gst_particle_track_init (GstParticleTrack *self)
{
  gst_particle_roster_init (&self->roster, &self->parent);
}
