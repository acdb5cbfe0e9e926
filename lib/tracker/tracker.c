/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/particle_tracker.h>

#include "core/log.h"
#include "core/parallel.h"
#include "tracker/target.h"

#include <string.h>

#define MAX_TARGETS MOTION_PARTICLE_TRACKER_MAX_TARGETS

/* Pixels. Floats still place the edges of such a box to a tenth of one. */
#define LARGEST_COORDINATE 1e6f

/* Seconds. The motion model means nothing for steps beyond these. */
#define SHORTEST_STEP 1e-3
#define LONGEST_STEP 1

/* The least IoU at which a detection shows a target. It is low, so
 * that a box that has slipped is mended instead of being doubled. */
#define MATCH_IOU 0.2f

struct MotionParticleTracker {
  MotionParticleTrackerParams params;
  size_t count;
  MotionTarget *targets[MAX_TARGETS];
  MotionBox boxes[MAX_TARGETS];

  MotionParticle *particles;
  size_t n_particles;
  size_t particle_room;
};

MotionParticleTrackerParams
motion_particle_tracker_params_default (void)
{
  return (MotionParticleTrackerParams){ .particles = 300,
    .lambda = 20,
    .coast = 1,
    .likelihood = MOTION_LIKELIHOOD_FUSED };
}

static bool
check_range (
    const char *name, double value, double low, double high, GError **error)
{
  if (value >= low && value <= high)
    return true;

  g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
      "%s is %g; it must be %g to %g", name, value, low, high);
  return false;
}

static bool
check_params (const MotionParticleTrackerParams *params, GError **error)
{
  return check_range ("particles", params->particles, 1,
             MOTION_PARTICLE_TRACKER_MAX_PARTICLES, error) &&
      check_range ("lambda", params->lambda, 0,
          MOTION_PARTICLE_TRACKER_MAX_LAMBDA, error) &&
      check_range ("coast", params->coast, 0, G_MAXFLOAT, error) &&
      check_range ("likelihood", params->likelihood, MOTION_LIKELIHOOD_FUSED,
          MOTION_LIKELIHOOD_HISTOGRAM, error);
}

MotionParticleTracker *
motion_particle_tracker_new (
    const MotionParticleTrackerParams *params, GError **error)
{
  if (params && !check_params (params, error))
    return NULL;

  MotionParticleTracker *tracker = g_new0 (MotionParticleTracker, 1);
  tracker->params =
      params ? *params : motion_particle_tracker_params_default ();
  return tracker;
}

void
motion_particle_tracker_free (MotionParticleTracker *tracker)
{
  if (!tracker)
    return;

  motion_particle_tracker_reset (tracker);
  motion_free (tracker->particles);
  g_free (tracker);
}

void
motion_particle_tracker_reset (MotionParticleTracker *tracker)
{
  g_return_if_fail (tracker != NULL);

  for (size_t i = 0; i < tracker->count; i++)
    motion_target_free (tracker->targets[i]);
  tracker->count = tracker->n_particles = 0;
}

bool
motion_particle_tracker_set_params (MotionParticleTracker *tracker,
    const MotionParticleTrackerParams *params, GError **error)
{
  g_return_val_if_fail (tracker != NULL && params != NULL, false);

  if (!check_params (params, error))
    return false;

  tracker->params = *params;
  return true;
}

static bool
reserve_particles (MotionParticleTracker *tracker, size_t count, GError **error)
{
  if (count <= tracker->particle_room)
    return true;

  /* Doubling keeps many small requests cheap. */
  count = MAX (count, 2 * tracker->particle_room);
  MotionParticle *particles = motion_alloc (count, sizeof *particles, error);
  if (!particles)
    return false;

  if (tracker->particles)
    memcpy (particles, tracker->particles,
        tracker->n_particles * sizeof *particles);
  motion_free (tracker->particles);
  tracker->particles = particles;
  tracker->particle_room = count;
  return true;
}

static void
publish (MotionParticleTracker *tracker)
{
  tracker->n_particles = 0;
  for (size_t i = 0; i < tracker->count; i++) {
    const MotionTarget *target = tracker->targets[i];

    tracker->boxes[i] = target->box;
    motion_target_export (target, tracker->particles + tracker->n_particles);
    tracker->n_particles += target->cloud.count;
  }
}

static bool
check_rect (MotionRect rect, const MotionImage *image, GError **error)
{
  g_autofree char *fault = NULL;
  char numbers[4][G_ASCII_DTOSTR_BUF_SIZE];
  const float values[] = { rect.x, rect.y, rect.width, rect.height };
  bool sane = true;

  for (int i = 0; i < 4; i++) {
    g_ascii_formatd (numbers[i], sizeof numbers[i], "%g", values[i]);
    sane &= fabsf (values[i]) <= LARGEST_COORDINATE;
  }

  if (!sane)
    fault = g_strdup_printf (
        "is past the limit of %.0f pixels", LARGEST_COORDINATE);
  else if (rect.width <= 0 || rect.height <= 0)
    fault = g_strdup ("is empty: its width and height must be above 0");
  else if (rect.x >= image->width || rect.y >= image->height ||
      rect.width <= -rect.x || rect.height <= -rect.y)
    fault = g_strdup_printf (
        "is wholly outside the %dx%d frame", image->width, image->height);
  else
    return true;

  g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
      "The box %s,%s,%s,%s %s", numbers[0], numbers[1], numbers[2], numbers[3],
      fault);
  return false;
}

/* The count if there is none. */
static size_t
index_of (const MotionParticleTracker *tracker, int32_t id)
{
  size_t index = 0;

  while (index < tracker->count && tracker->boxes[index].id != id)
    index++;
  return index;
}

static MotionTarget *
make_target (MotionParticleTracker *tracker, const MotionImage *image,
    const MotionBox *box, GError **error)
{
  if (!motion_image_check (image, error) ||
      !check_rect (box->rect, image, error) ||
      !reserve_particles (
          tracker, tracker->n_particles + tracker->params.particles, error))
    return NULL;
  return motion_target_new (&tracker->params, image, box, error);
}

bool
motion_particle_tracker_add (MotionParticleTracker *tracker,
    const MotionImage *image, const MotionBox *box, GError **error)
{
  g_return_val_if_fail (tracker != NULL && image != NULL && box != NULL, false);

  if (box->id < 0 || index_of (tracker, box->id) < tracker->count) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The id %d is negative or in use", box->id);
    return false;
  }
  if (tracker->count == MAX_TARGETS) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
        "No room for another target: the limit is %d", MAX_TARGETS);
    return false;
  }

  MotionTarget *target = make_target (tracker, image, box, error);
  if (!target)
    return false;

  MOTION_LOG ("target %d added at %.1f,%.1f,%.1f,%.1f", box->id, box->rect.x,
      box->rect.y, box->rect.width, box->rect.height);
  tracker->targets[tracker->count++] = target;
  publish (tracker);
  return true;
}

bool
motion_particle_tracker_add_tentative (MotionParticleTracker *tracker,
    const MotionImage *image, const MotionBox *detection, GError **error)
{
  if (!motion_particle_tracker_add (tracker, image, detection, error))
    return false;

  tracker->targets[tracker->count - 1]->confirmation =
      MOTION_CONFIRMATION_TENTATIVE;
  return true;
}

bool
motion_particle_tracker_remove (MotionParticleTracker *tracker, int32_t id)
{
  g_return_val_if_fail (tracker != NULL, false);

  size_t index = index_of (tracker, id);
  if (index == tracker->count)
    return false;

  motion_target_free (tracker->targets[index]);
  for (tracker->count--; index < tracker->count; index++)
    tracker->targets[index] = tracker->targets[index + 1];
  publish (tracker);
  return true;
}

/* Short of memory, the target goes on as it was. */
static void
restart_target (MotionParticleTracker *tracker, size_t index,
    const MotionImage *image, MotionRect rect)
{
  MotionBox box = tracker->boxes[index];

  box.rect = rect;
  MotionTarget *target = make_target (tracker, image, &box, NULL);
  if (!target)
    return;

  MOTION_LOG ("target %d restarted from a detection: %s", box.id,
      box.state == MOTION_STATE_TRACKED ? "its box had slipped"
                                        : "it was unseen or in doubt");
  target->confirmation = tracker->targets[index]->confirmation;
  target->confirmation.slips = 0;
  motion_target_free (tracker->targets[index]);
  tracker->targets[index] = target;
  publish (tracker);
}

int32_t
motion_particle_tracker_confirm (MotionParticleTracker *tracker,
    const MotionImage *image, const MotionBox *detection)
{
  size_t match = 0;
  float best = 0;

  g_return_val_if_fail (
      tracker != NULL && image != NULL && detection != NULL, -1);

  if (!motion_image_check (image, NULL))
    return -1;

  for (size_t i = 0; i < tracker->count; i++) {
    const MotionBox *box = &tracker->boxes[i];
    float iou = motion_rect_iou (box->rect, detection->rect);

    if (iou > best && (!box->label || box->label == detection->label)) {
      best = iou;
      match = i;
    }
  }
  if (best < MATCH_IOU)
    return -1;

  MotionTarget *target = tracker->targets[match];
  motion_confirmation_count_hit (&target->confirmation, best);
  if (motion_confirmation_has_slipped (&target->confirmation) ||
      target->box.state != MOTION_STATE_TRACKED)
    restart_target (tracker, match, image, detection->rect);
  return tracker->boxes[match].id;
}

size_t
motion_particle_tracker_drop_false_alarms (MotionParticleTracker *tracker)
{
  g_return_val_if_fail (tracker != NULL, 0);

  size_t before = tracker->count;
  for (size_t i = before; i-- > 0;) {
    MotionConfirmation *confirmation = &tracker->targets[i]->confirmation;
    int32_t id = tracker->boxes[i].id;

    motion_confirmation_count_scan (confirmation);
    if (!motion_confirmation_is_false_alarm (confirmation))
      continue;
    MOTION_LOG ("target %d dropped as a false alarm: detected %d times in %d "
                "frames with detections",
        id, confirmation->hits, confirmation->scans);
    motion_particle_tracker_remove (tracker, id);
  }
  return before - tracker->count;
}

/* Gives each target the number of particles that the params ask for. */
static bool
configure_targets (MotionParticleTracker *tracker, GError **error)
{
  int wanted = tracker->params.particles;

  for (size_t i = 0; i < tracker->count; i++) {
    MotionTarget *target = tracker->targets[i];
    size_t total = tracker->n_particles - target->cloud.count + wanted;

    if (!reserve_particles (tracker, total, error) ||
        !motion_target_configure (target, &tracker->params, error)) {
      publish (tracker);
      return false;
    }
    tracker->n_particles = total;
  }
  return true;
}

bool
motion_particle_tracker_follow_camera (MotionParticleTracker *tracker,
    const MotionCameraMotion *motion, GError **error)
{
  g_return_val_if_fail (tracker != NULL && motion != NULL, false);

  if (!motion_camera_motion_check (motion, error))
    return false;

  for (size_t i = 0; i < tracker->count; i++)
    motion_target_follow_camera (tracker->targets[i], motion);
  publish (tracker);
  return true;
}

static void
look_for_targets (void *data, int begin, int end, int worker)
{
  const MotionTargetFrame *frame = data;

  for (int i = begin; i < end; i++)
    motion_target_look (frame->targets[i], frame);
}

static void
decide_targets (void *data, int begin, int end, int worker)
{
  const MotionTargetFrame *frame = data;

  for (int i = begin; i < end; i++)
    motion_target_decide (frame->targets[i], frame);
}

bool
motion_particle_tracker_update (MotionParticleTracker *tracker,
    const MotionImage *image, double dt, int threads, GError **error)
{
  g_return_val_if_fail (tracker != NULL, false);

  if (!check_range ("dt", dt, G_MINDOUBLE, G_MAXDOUBLE, error) ||
      (image && !motion_image_check (image, error)) ||
      !configure_targets (tracker, error))
    return false;

  MotionTargetFrame frame = { &tracker->params, image,
    CLAMP (dt, SHORTEST_STEP, LONGEST_STEP), tracker->targets, tracker->boxes,
    tracker->count };
  motion_parallel_for (threads, (int) frame.count, 1, look_for_targets, &frame);
  motion_parallel_for (threads, (int) frame.count, 1, decide_targets, &frame);
  publish (tracker);
  return true;
}

const MotionBox *
motion_particle_tracker_get_boxes (
    const MotionParticleTracker *tracker, size_t *count)
{
  g_return_val_if_fail (tracker != NULL && count != NULL, NULL);

  *count = tracker->count;
  return tracker->boxes;
}

const MotionParticle *
motion_particle_tracker_get_particles (
    const MotionParticleTracker *tracker, size_t *count)
{
  g_return_val_if_fail (tracker != NULL && count != NULL, NULL);

  *count = tracker->n_particles;
  return tracker->particles;
}
