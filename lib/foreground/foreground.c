/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/foreground.h>

#include "core/log.h"
#include "core/params.h"
#include "field/field.h"
#include "field/mask.h"
#include "foreground/follow.h"
#include "foreground/light.h"
#include "foreground/segment.h"
#include "foreground/things.h"
#include "geometry/rect.h"

#include <string.h>

/* Frames are halved until they have no more pixels than this, which is a little
 * above 480x270. */
#define MAX_WORKING_AREA 140000

/* Pixels at the working size. Pooling the evidence loses a smaller thing. */
#define SMALLEST_THING 3

/* Of the root of the frame's area, where `min_size` is 0. */
#define USUAL_MIN_SIZE 0.02f

/* Pixels along the frame's edge that are left out. Cameras and codecs leave
 * lines there, which do not move with the scene. */
#define RIM 2

/* The squared distance from the background that counts as a change: 3 sigma.
 * The sensitivity takes it from 6 sigma to 1.5, a factor of 4^2. */
#define USUAL_THRESHOLD 9
#define THRESHOLD_RANGE 16

/* Pixels by which an edge may be out of place. */
#define SLACK_AT_REST 0.2f
#define SLACK_IN_MOTION 0.4f

/* The background's memory, but never under 1 / MAX_RATE frames. */
#define MEMORY_SECONDS 4
#define MAX_RATE 0.05f

/* A scene is new if this much more of it differs than a frame ago; or the
 * lesser share, if the two frames also seem unrelated. */
#define NEW_SCENE_SHARE 0.5f
#define CUT_SHARE 0.1f

/* Seconds. Steps beyond these are all alike, and must suit a float. */
#define LONGEST_STEP 1e6
#define SHORTEST_STEP 1e-6

/* Masks that are filled again once nobody else holds them. */
#define KEPT_MASKS 4

struct MotionForeground {
  MotionForegroundParams params; /* Of this frame. */
  MotionFieldLayout layout; /* Of the working size; zeroed with no model. */
  int level;

  MotionColors colors;
  MotionArray zones; /* What is excluded, at the working size. */
  MotionPlane allowed;
  MotionPanorama panorama;
  MotionFollower follower;
  MotionLight light;
  MotionSegmenter segmenter;
  MotionPlane cover; /* The covered plane, in the frame's coordinates. */
  MotionPlane belief; /* The segmenter's, likewise. */
  MotionThings things;

  MotionArray boxes;
  MotionMask *masks[KEPT_MASKS];
  MotionMask *mask; /* One of them, or NULL. */
};

MotionForegroundParams
motion_foreground_params_default (void)
{
  return (MotionForegroundParams){ .sensitivity = 0.5f, .hold = 30 };
}

MotionForeground *
motion_foreground_new (void)
{
  return g_new0 (MotionForeground, 1);
}

void
motion_foreground_reset (MotionForeground *foreground)
{
  g_return_if_fail (foreground != NULL);

  for (int i = 0; i < KEPT_MASKS; i++)
    g_clear_pointer (&foreground->masks[i], motion_mask_unref);
  foreground->mask = NULL;
  foreground->boxes.count = 0;
  foreground->layout = (MotionFieldLayout){ 0 };
}

void
motion_foreground_free (MotionForeground *foreground)
{
  if (!foreground)
    return;

  motion_foreground_reset (foreground);
  motion_colors_clear (&foreground->colors);
  motion_array_clear (&foreground->zones);
  motion_plane_clear (&foreground->allowed);
  motion_panorama_clear (&foreground->panorama);
  motion_follower_clear (&foreground->follower);
  motion_light_clear (&foreground->light);
  motion_segmenter_clear (&foreground->segmenter);
  motion_plane_clear (&foreground->cover);
  motion_plane_clear (&foreground->belief);
  motion_things_clear (&foreground->things);
  motion_array_clear (&foreground->boxes);
  g_free (foreground);
}

/* One level finer if the smallest thing that is wanted would be lost. */
static int
working_level (const MotionImage *image, int min_size)
{
  int level =
      motion_level_within (image->width, image->height, MAX_WORKING_AREA);

  return level -
      (level > 0 && min_size > 0 && min_size < SMALLEST_THING << level);
}

/* A cell is excluded if any of it is. */
static void
erase_zones (const MotionForeground *self, const MotionPlane *plane)
{
  for (size_t i = 0; i < self->zones.count; i++) {
    MotionRect zone = ((MotionRect *) self->zones.items)[i];
    int left = (int) motion_clamp (zone.x, 0, plane->width);
    int top = (int) motion_clamp (zone.y, 0, plane->height);
    int right =
        (int) ceilf (motion_clamp (zone.x + zone.width, 0, plane->width));
    int bottom =
        (int) ceilf (motion_clamp (zone.y + zone.height, 0, plane->height));

    for (int y = top; y < bottom && left < right; y++)
      memset (motion_plane_row (plane, y) + left, 0,
          (right - left) * sizeof (float));
  }
}

static bool
mark_allowed (MotionForeground *self, GError **error)
{
  MotionPlane *allowed = &self->allowed;
  int width = self->layout.width, height = self->layout.height;
  float step = self->layout.step_x;

  if (allowed->width == width && allowed->height == height &&
      self->zones.count + self->params.n_exclude == 0)
    return true;
  if (!motion_plane_resize (allowed, width, height, error) ||
      !motion_array_resize (
          &self->zones, self->params.n_exclude, sizeof (MotionRect), error))
    return false;

  for (size_t i = 0; i < self->zones.count; i++) {
    MotionRect zone = self->params.exclude[i];

    ((MotionRect *) self->zones.items)[i] = (MotionRect){ zone.x / step,
      zone.y / step, zone.width / step, zone.height / step };
  }
  motion_plane_fill (allowed, 0);
  for (int x = RIM; x < width - RIM && height > 2 * RIM; x++)
    motion_plane_row (allowed, RIM)[x] = 1;
  for (int y = RIM + 1; y < height - RIM; y++)
    memcpy (motion_plane_row (allowed, y), motion_plane_row (allowed, RIM),
        width * sizeof (float));
  erase_zones (self, allowed);
  return true;
}

static bool
follow_camera (
    MotionForeground *self, const MotionCameraMotion *given, GError **error)
{
  MotionFollowInput input = { &self->colors, &self->allowed,
    .params = motion_egomotion_params_default () };
  double scale = 1 / self->layout.step_x;
  MotionCameraMotion scaled;

  if (given) {
    scaled = motion_camera_motion_scaled (given, scale, scale);
    input.given = &scaled;
  }
  input.params.threads = self->params.threads;
  input.params.exclude = self->zones.items;
  input.params.n_exclude = self->zones.count;
  return motion_follower_step (&self->follower, &self->panorama, &input, error);
}

static bool
start_model (MotionForeground *self, GError **error)
{
  motion_follower_reset (&self->follower);
  self->things.things.count = 0;
  return motion_panorama_start (
      &self->panorama, self->layout.width, self->layout.height, error);
}

/* In pixels of the working size. */
static float
min_area (const MotionForeground *self)
{
  return self->params.min_size > 0
      ? motion_square (self->params.min_size / self->layout.step_x)
      : motion_square (USUAL_MIN_SIZE) * self->layout.width *
          self->layout.height;
}

static bool
segment (MotionForeground *self, float dt, GError **error)
{
  const MotionForegroundParams *params = &self->params;
  MotionModelStep step = {
    .threshold =
        USUAL_THRESHOLD * powf (THRESHOLD_RANGE, 0.5f - params->sensitivity),
    .slack = self->follower.is_moving ? SLACK_IN_MOTION : SLACK_AT_REST,
    .noise = self->colors.noise,
    .dt = dt,
    .hold = params->hold,
    .rate = motion_min (dt / MEMORY_SECONDS, MAX_RATE),
  };

  return motion_panorama_look (&self->panorama, &self->colors, &self->allowed,
             params->threads, error) &&
      motion_light_follow (&self->light, &self->panorama, &self->colors,
          params->threads, error) &&
      motion_segmenter_run (&self->segmenter, &self->panorama, &step,
          min_area (self), params->threads, error);
}

static bool
find_things (MotionForeground *self, float dt, GError **error)
{
  int width = self->layout.width, height = self->layout.height;

  if (!motion_plane_resize (&self->cover, width, height, error) ||
      !motion_plane_resize (&self->belief, width, height, error))
    return false;

  motion_panorama_to_frame (&self->panorama, &self->cover,
      &self->panorama.model[MOTION_MODEL_COVERED], self->params.threads);
  motion_panorama_to_frame (&self->panorama, &self->belief,
      &self->segmenter.belief, self->params.threads);
  erase_zones (self, &self->cover);
  return motion_things_update (&self->things,
      &(MotionThingsInput){ &self->cover, &self->belief, min_area (self),
          self->follower.motion, dt },
      error);
}

static bool
export_boxes (MotionForeground *self, GError **error)
{
  const MotionThing *things = self->things.things.items;
  MotionRect frame = { 0, 0, self->layout.frame_width,
    self->layout.frame_height };
  float step = self->layout.step_x;

  if (!motion_array_resize (
          &self->boxes, self->things.things.count, sizeof (MotionBox), error))
    return false;

  for (size_t i = 0; i < self->boxes.count; i++) {
    MotionRect rect = things[i].rect;

    ((MotionBox *) self->boxes.items)[i] = (MotionBox){ .id = -1,
      .label = g_quark_from_static_string ("motion"),
      .confidence = things[i].confidence,
      .rect = motion_rect_common (frame,
          (MotionRect){ rect.x * step, rect.y * step, rect.width * step,
              rect.height * step }) };
  }
  return true;
}

static MotionMask *
acquire_mask (MotionForeground *self, GError **error)
{
  MotionMask **slot = self->masks;

  while (
      slot < self->masks + KEPT_MASKS - 1 && *slot && (*slot)->references > 1)
    slot++;
  if (!*slot || (*slot)->references > 1) {
    motion_mask_unref (*slot);
    *slot = motion_mask_new_empty (&self->layout, error);
  }
  return *slot;
}

static bool
export_mask (MotionForeground *self, GError **error)
{
  int width = self->layout.width, height = self->layout.height;

  self->mask = acquire_mask (self, error);
  if (!self->mask)
    return false;

  for (int y = 0; y < height; y++)
    motion_model_kernels (motion_cpu ())
        ->to_bytes (self->mask->cells + (ptrdiff_t) y * width,
            motion_plane_row (&self->cover, y), 255, width);
  return true;
}

static bool
load_frame (MotionForeground *self, const MotionImage *image, bool is_first,
    GError **error)
{
  return motion_colors_load (&self->colors, image, self->level, is_first,
             self->params.threads, error) &&
      mark_allowed (self, error);
}

static bool
detect (MotionForeground *self, const MotionImage *image, float dt,
    const MotionCameraMotion *camera_motion, GError **error)
{
  bool is_first = self->layout.width == 0;

  self->layout =
      motion_field_layout (image->width, image->height, 1 << self->level);
  if (!is_first) {
    float before = self->segmenter.changed;

    if (!load_frame (self, image, false, error) ||
        !follow_camera (self, camera_motion, error) ||
        !segment (self, dt, error))
      return false;

    is_first = self->segmenter.changed - before >
        (self->follower.may_be_cut ? CUT_SHARE : NEW_SCENE_SHARE);
    if (is_first)
      MOTION_LOG ("a new scene, in which %.0f%% differs: it is learnt afresh",
          100 * self->segmenter.changed);
  }
  if (is_first &&
      !(load_frame (self, image, true, error) && start_model (self, error) &&
          segment (self, dt, error)))
    return false;

  return find_things (self, dt, error) && export_boxes (self, error) &&
      export_mask (self, error);
}

bool
motion_foreground_process (MotionForeground *foreground,
    const MotionImage *image, double dt,
    const MotionCameraMotion *camera_motion,
    const MotionForegroundParams *params, GError **error)
{
  g_return_val_if_fail (foreground && image, false);
  g_return_val_if_fail (
      !params || params->exclude || !params->n_exclude, false);

  foreground->params = params ? *params : motion_foreground_params_default ();
  params = &foreground->params;
  if (!MOTION_CHECK_PARAM (params, sensitivity, 0, 1, error) ||
      !MOTION_CHECK_PARAM (params, min_size, 0, MOTION_MAX_FRAME_SIDE, error) ||
      !MOTION_CHECK_PARAM (
          params, hold, 0, MOTION_FOREGROUND_MAX_HOLD, error) ||
      !motion_check_range ("dt", dt, 0, G_MAXDOUBLE, error) ||
      !motion_image_check (image, error) ||
      (camera_motion && !motion_camera_motion_check (camera_motion, error)))
    return false;

  int level = working_level (image, params->min_size);

  if (level != foreground->level ||
      image->width != foreground->layout.frame_width ||
      image->height != foreground->layout.frame_height)
    motion_foreground_reset (foreground);
  foreground->level = level;
  if (dt == 0 && foreground->mask)
    return true;
  if (detect (foreground, image,
          (float) CLAMP (dt, SHORTEST_STEP, LONGEST_STEP), camera_motion,
          error))
    return true;

  motion_foreground_reset (foreground);
  return false;
}

const MotionBox *
motion_foreground_get_boxes (const MotionForeground *foreground, size_t *count)
{
  g_return_val_if_fail (foreground && count, NULL);

  *count = foreground->boxes.count;
  return foreground->boxes.items;
}

MotionMask *
motion_foreground_get_mask (const MotionForeground *foreground)
{
  g_return_val_if_fail (foreground != NULL, NULL);

  return foreground->mask;
}
