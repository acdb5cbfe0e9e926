/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/stabilizer.h>

#include "core/log.h"
#include "core/params.h"
#include "stabilize/course.h"
#include "stabilize/framing.h"
#include "stabilize/meter.h"
#include "stabilize/warp.h"

#include <math.h>
#include <string.h>

/* The plan's seconds stop at these, which keeps its equations well conditioned.
 */
#define MIN_PERIOD 1e-3
#define MAX_PERIOD 0.5

/* The most that wobble may displace a pixel: in half diagonals, which is 3 px
 * at 640x360, and as a share of the margin. */
#define MAX_WOBBLE 0.008
#define MAX_WOBBLE_SHARE 0.25

/* As a share of a frame's time: timestamps are often rounded to milliseconds.
 */
#define SPAN_TOLERANCE 0.125

/* A frame that is pushed and not yet popped. */
typedef struct {
  int width;
  int height;
  double dt; /* 0 if it starts a shot. */
  bool repeated; /* Then the course and the wobble filter do not have it. */
} Waiting;

struct MotionStabilizer {
  MotionMeter steps;
  MotionMeter anchor; /* Only to lock. */
  MotionViewCourse course;
  MotionWobbleFilter wobble;
  MotionArray waiting;
  Waiting latest; /* Its size is 0 before the first frame. */

  MotionFraming framing; /* Of the frame last popped. */
  bool planned; /* The framing is the next frame's, whose warp failed. */
  MotionScratch scratch;
};

MotionStabilizerParams
motion_stabilizer_params_default (void)
{
  return (MotionStabilizerParams){ .zoom = 1.15f, .pixel_aspect = 1 };
}

MotionStabilizer *
motion_stabilizer_new (GError **error)
{
  g_autoptr (MotionStabilizer) self = g_new0 (MotionStabilizer, 1);

  return motion_view_course_init (&self->course, error)
      ? g_steal_pointer (&self)
      : NULL;
}

void
motion_stabilizer_free (MotionStabilizer *stabilizer)
{
  if (!stabilizer)
    return;

  motion_meter_clear (&stabilizer->steps);
  motion_meter_clear (&stabilizer->anchor);
  motion_view_course_clear (&stabilizer->course);
  motion_wobble_filter_clear (&stabilizer->wobble);
  motion_array_clear (&stabilizer->waiting);
  motion_scratch_clear (&stabilizer->scratch);
  g_free (stabilizer);
}

void
motion_stabilizer_reset (MotionStabilizer *stabilizer)
{
  g_return_if_fail (stabilizer != NULL);

  motion_view_course_reset (&stabilizer->course);
  motion_wobble_filter_reset (&stabilizer->wobble);
  stabilizer->waiting.count = 0;
  stabilizer->latest = (Waiting){ 0 };
  stabilizer->framing.dt = 0;
  stabilizer->planned = false;
}

static bool
take_params (MotionStabilizerParams *taken,
    const MotionStabilizerParams *params, GError **error)
{
  *taken = params ? *params : motion_stabilizer_params_default ();
  return MOTION_CHECK_PARAM (taken, mode, 0, MOTION_STABILIZER_LOCK, error) &&
      MOTION_CHECK_PARAM (taken, zoom, 1, MOTION_STABILIZER_MAX_ZOOM, error) &&
      MOTION_CHECK_PARAM (taken, pixel_aspect, 0.1, 10, error);
}

/* Once frames were dropped after it was measured, a motion is only part of the
 * step. */
static const MotionCameraMotion *
get_attached_motion (const MotionRecord *known, double dt)
{
  double span = CLAMP (known->camera_motion_span, MIN_PERIOD, MAX_PERIOD);

  if (known->has_camera_motion_span && fabs (span - dt) > SPAN_TOLERANCE * dt)
    return NULL;
  return known->camera_motion;
}

/* Sets `frame`'s dt to 0 at a cut. */
static bool
add_picture (MotionStabilizer *self, Waiting *frame, const MotionImage *image,
    const MotionRecord *known, const MotionStabilizerParams *params,
    GError **error)
{
  MotionSample sample = {
    .image = image,
    .dt = frame->dt,
    .viewport =
        motion_viewport (image->width, image->height, params->pixel_aspect),
    .params = motion_egomotion_params_default (),
  };
  MotionMeterReading reading = { motion_view_course_guess (
      &self->course, frame->dt) };

  if (known && known->width == image->width && known->height == image->height) {
    sample.known = known;
    sample.attached = get_attached_motion (known, frame->dt);
  }
  sample.params.threads = params->threads;
  sample.params.exclude = params->exclude;
  sample.params.n_exclude = params->n_exclude;

  if (!motion_view_course_reserve (&self->course, error) ||
      !motion_wobble_filter_reserve (&self->wobble, error) ||
      !motion_meter_read (&self->steps, &sample, &reading, error))
    return false;
  if (params->mode != MOTION_STABILIZER_LOCK)
    motion_meter_reset (&self->anchor);
  else if (!motion_meter_anchor (&self->anchor, &sample, &reading, error))
    return false;

  if (reading.cut) {
    MOTION_LOG ("a scene cut: starting afresh");
    frame->dt = 0;
  } else if (!reading.measured && frame->dt > 0) {
    MOTION_LOG ("the camera's motion is unknown: the view glides on");
  }
  motion_view_course_push (&self->course, &reading.step, frame->dt);
  motion_wobble_filter_push (&self->wobble, &reading.wobble, frame->dt);
  return true;
}

bool
motion_stabilizer_push (MotionStabilizer *stabilizer, const MotionImage *image,
    const MotionRecord *known, double dt, const MotionStabilizerParams *params,
    GError **error)
{
  g_return_val_if_fail (stabilizer && image, false);
  g_return_val_if_fail (
      !params || params->exclude || !params->n_exclude, false);

  MotionArray *waiting = &stabilizer->waiting;
  Waiting frame = { image->width, image->height };
  MotionStabilizerParams taken;

  if (!take_params (&taken, params, error) ||
      !motion_check_range ("dt", dt, 0, G_MAXDOUBLE, error) ||
      !motion_image_check (image, error) ||
      !motion_array_reserve (waiting, waiting->count + 1, sizeof frame, error))
    return false;

  if (frame.width == stabilizer->latest.width &&
      frame.height == stabilizer->latest.height) {
    frame.repeated = dt == 0;
    frame.dt = CLAMP (dt, MIN_PERIOD, MAX_PERIOD);
  }
  if (!frame.repeated &&
      !add_picture (stabilizer, &frame, image, known, &taken, error))
    return false;

  stabilizer->latest = frame;
  return motion_array_append (waiting, &frame, sizeof frame, error);
}

/* With every vertex inside the picture, so is all that lies between them. */
static void
make_mesh (MotionMesh *mesh, const MotionViewport *viewport, double zoom,
    const MotionView *view, const MotionWobble *wobble)
{
  const double *half = viewport->half;
  double margin = MIN (half[0], half[1]) * (1 - 1 / zoom);
  double limit = MIN (MAX_WOBBLE, MAX_WOBBLE_SHARE * margin);

  mesh->width = viewport->width;
  mesh->height = viewport->height;
  for (int i = 0; i < MOTION_MESH_VERTICES; i++) {
    MotionVec2 vertex = motion_mesh_vertex (mesh, i);
    double shown[2] = { (2.0 * vertex.x / mesh->width - 1) * half[0] / zoom,
      (2.0 * vertex.y / mesh->height - 1) * half[1] / zoom };
    double place[2];

    motion_view_apply (view, shown, place, NULL);
    motion_wobble_apply (wobble, viewport, limit, place);
    mesh->shifts[i] = (MotionVec2){
      (float) (CLAMP (place[0] / half[0] + 1, 0, 2) * mesh->width / 2 -
          vertex.x),
      (float) (CLAMP (place[1] / half[1] + 1, 0, 2) * mesh->height / 2 -
          vertex.y),
    };
  }
}

/* A repeat is framed as its original was, and so stays a repeat. */
static bool
plan_framing (MotionStabilizer *self, const Waiting *frame,
    const MotionStabilizerParams *params, GError **error)
{
  MotionFraming *framing = &self->framing;

  framing->repeated = frame->repeated;
  if (frame->repeated)
    return true;

  MotionViewport viewport =
      motion_viewport (frame->width, frame->height, params->pixel_aspect);
  MotionPlanRoom room = {
    .window = { viewport.half[0] / params->zoom,
        viewport.half[1] / params->zoom },
    .picture = { viewport.half[0], viewport.half[1] },
    .locked = params->mode == MOTION_STABILIZER_LOCK,
  };
  MotionView view;

  if (!motion_view_course_pop (&self->course, &room, &view, error))
    return false;

  MotionWobble wobble = motion_wobble_filter_pop (&self->wobble);
  framing->previous = framing->mesh;
  make_mesh (&framing->mesh, &viewport, params->zoom, &view, &wobble);
  if (frame->dt == 0)
    framing->previous = framing->mesh;
  framing->dt = (float) (frame->dt > 0 ? frame->dt : MAX_PERIOD);
  return true;
}

bool
motion_stabilizer_pop (MotionStabilizer *stabilizer, const MotionImage *source,
    const MotionImage *target, const MotionStabilizerParams *params,
    GError **error)
{
  g_return_val_if_fail (stabilizer && source && target, false);
  g_return_val_if_fail (stabilizer->waiting.count > 0, false);

  Waiting *frame = stabilizer->waiting.items;
  MotionStabilizerParams taken;

  if (!take_params (&taken, params, error) ||
      !motion_image_check (source, error) ||
      !motion_image_check (target, error))
    return false;
  if (source->width != frame->width || source->height != frame->height) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The source is %dx%d, but the frame that was pushed is %dx%d",
        source->width, source->height, frame->width, frame->height);
    return false;
  }

  if (!stabilizer->planned && !plan_framing (stabilizer, frame, &taken, error))
    return false;
  stabilizer->planned = true;
  if (!motion_warp_image (target, source, &stabilizer->framing.mesh,
          (bool[]){ taken.cosited_x, taken.cosited_y }, &stabilizer->scratch,
          taken.threads, error))
    return false;

  stabilizer->planned = false;
  memmove (frame, frame + 1, --stabilizer->waiting.count * sizeof *frame);
  return true;
}

bool
motion_stabilizer_move_point (
    const MotionStabilizer *stabilizer, MotionPoint *point)
{
  g_return_val_if_fail (stabilizer && point, false);
  g_return_val_if_fail (stabilizer->framing.dt > 0, false);

  return motion_framing_move_point (&stabilizer->framing, point);
}

bool
motion_stabilizer_move_box (const MotionStabilizer *stabilizer, MotionBox *box)
{
  g_return_val_if_fail (stabilizer && box, false);
  g_return_val_if_fail (stabilizer->framing.dt > 0, false);

  return motion_framing_move_box (&stabilizer->framing, box);
}
