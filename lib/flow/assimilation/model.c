/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The evolution model and the covariances, forwards and as their adjoints. */

#include "flow/assimilation/window.h"

#include "core/parallel.h"
#include "image/resample.h"

#define DIFFUSION_CELLS 0.7f /* How far the field spreads in a step. */

typedef struct {
  MotionAssimWindow *window;
  MotionControlVector vector;
} Job;

bool
motion_control_start (MotionControl *control, const MotionPlane *shape,
    float deviation, float width, GError **error)
{
  float energy = 0;

  for (int i = 0; i < MOTION_CONTROL_VECTORS; i++) {
    if (!motion_planes_resize (
            control->vectors[i], 2, shape->width, shape->height, error))
      return false;
  }
  if (!motion_planes_resize (
          control->state, 2, shape->width, shape->height, error) ||
      !motion_planes_resize (
          control->adjoint, 2, shape->width, shape->height, error) ||
      !motion_scratch_reserve (&control->scratch, 1,
          2 * motion_blur_scratch_size (shape->width), error))
    return false;

  motion_plane_fill (&control->vectors[MOTION_CONTROL_VALUE][0], 0);
  motion_plane_fill (&control->vectors[MOTION_CONTROL_VALUE][1], 0);

  /* The root of a Gaussian covariance is a Gaussian narrower by the root of 2.
   */
  control->blur = motion_blur_gaussian (width / (float) G_SQRT2, 0);
  for (int i = 0; i <= 2 * control->blur.radius; i++)
    energy += motion_square (control->blur.weights[i]);
  control->gain = deviation / energy;
  control->is_uneven = false;
  return true;
}

void
motion_control_clear (MotionControl *control)
{
  for (int i = 0; i < MOTION_CONTROL_VECTORS; i++)
    motion_planes_clear (control->vectors[i], 2);
  motion_planes_clear (control->state, 2);
  motion_planes_clear (control->adjoint, 2);
  motion_plane_clear (&control->looseness);
  motion_scratch_clear (&control->scratch);
}

static void
diffuse (const MotionAssimStep *step, MotionPlane *target,
    const MotionPlane *source, MotionPlane *spare, void *scratch)
{
  MotionBlur blur = motion_blur_gaussian (DIFFUSION_CELLS, 0);

  motion_plane_blur (spare, source, &blur, step->time_ratio, scratch);
  motion_plane_add (target, 1, spare, 1);
}

/* Semi-Lagrangian: each value is an average of old ones, so none can grow. */
void
motion_step_evolve (const MotionAssimStep *step, MotionPlane *target,
    const MotionPlane *source, MotionPlane *spare, void *scratch)
{
  if (step->evolution == MOTION_EVOLUTION_DIFFUSION) {
    diffuse (step, target, source, spare, scratch);
    return;
  }

  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  const float *origin = source->data;
  float *carried = scratch;
  for (int y = 0; y < target->height; y++) {
    MotionWarpRow row = motion_warp_row (step->path, 1, y);
    float *out = motion_plane_row (target, y);

    kernels->warp (&carried, NULL, &origin, 1, &row, target->width);
    kernels->mix (out, (const float *[]){ out, carried },
        (const float[]){ 1, step->time_ratio }, 2, target->width);
  }
}

/* Gives each value back to the four cells that it was read from. */
static void
evolve_adjoint (const MotionAssimStep *step, MotionPlane *target,
    const MotionPlane *source, MotionPlane *spare, void *scratch)
{
  if (step->evolution == MOTION_EVOLUTION_DIFFUSION) {
    diffuse (step, target, source, spare, scratch);
    return;
  }

  const int width = source->width, height = source->height;
  const ptrdiff_t stride = target->stride;
  const float ratio = step->time_ratio;
  for (int y = 0; y < height; y++) {
    const float *values = motion_plane_row (source, y),
                *u = motion_plane_row (&step->path[0], y),
                *v = motion_plane_row (&step->path[1], y);

    for (int x = 0; x < width; x++) {
      float from_x = motion_clamp (x + u[x], 0, width - 1),
            from_y = motion_clamp (y + v[x], 0, height - 1);
      int left = (int) from_x, top = (int) from_y;
      float *corner = target->data + top * stride + left;
      float lower = ratio * values[x] * (from_y - top),
            upper = ratio * values[x] - lower, right = from_x - left;

      corner[0] += upper - upper * right;
      corner[1] += upper * right;
      corner[stride] += lower - lower * right;
      corner[stride + 1] += lower * right;
    }
  }
}

static void *
component_scratch (const MotionControl *control, int component)
{
  return control->scratch.data +
      component * motion_blur_scratch_size (control->state->width);
}

static void
loosen (const MotionControl *control, MotionPlane *plane)
{
  for (int y = 0; control->is_uneven && y < plane->height; y++) {
    for (int x = 0; x < plane->width; x++)
      motion_plane_row (plane, y)[x] *=
          motion_plane_row (&control->looseness, y)[x];
  }
}

/* A task for each component of each control. */
static void
spread_controls (void *data, int task, int end, int worker)
{
  const Job *job = data;
  MotionControl *control = motion_window_control (job->window, task / 2);

  motion_plane_blur (&control->state[task % 2],
      &control->vectors[job->vector][task % 2], &control->blur, control->gain,
      component_scratch (control, task % 2));
  loosen (control, &control->state[task % 2]);
}

static void
run_forward (void *data, int component, int end, int worker)
{
  MotionAssimWindow *window = ((const Job *) data)->window;
  MotionControl *background = &window->background;

  motion_plane_add (&window->steps[0]->model_error.state[component], 1,
      &background->state[component], 1);
  for (int k = 1; k < window->count; k++)
    motion_step_evolve (window->steps[k],
        &window->steps[k]->model_error.state[component],
        &window->steps[k - 1]->model_error.state[component],
        &background->adjoint[component],
        component_scratch (background, component));
}

void
motion_window_forward (MotionAssimWindow *window, MotionControlVector from)
{
  Job job = { window, from };

  motion_parallel_for (
      window->threads, 2 * (window->count + 1), 1, spread_controls, &job);
  motion_parallel_for (window->threads, 2, 1, run_forward, &job);
}

static void
run_backward (void *data, int component, int end, int worker)
{
  MotionAssimWindow *window = ((const Job *) data)->window;
  MotionControl *background = &window->background;

  for (int k = window->count - 1; k > 0; k--)
    evolve_adjoint (window->steps[k],
        &window->steps[k - 1]->model_error.adjoint[component],
        &window->steps[k]->model_error.adjoint[component],
        &background->adjoint[component],
        component_scratch (background, component));
  motion_plane_add (&background->adjoint[component], 0,
      &window->steps[0]->model_error.adjoint[component], 1);
}

static void
gather_controls (void *data, int task, int end, int worker)
{
  const Job *job = data;
  MotionControl *control = motion_window_control (job->window, task / 2);

  loosen (control, &control->adjoint[task % 2]);
  motion_plane_blur (&control->vectors[job->vector][task % 2],
      &control->adjoint[task % 2], &control->blur, control->gain,
      component_scratch (control, task % 2));
}

void
motion_window_backward (MotionAssimWindow *window, MotionControlVector to)
{
  Job job = { window, to };

  motion_parallel_for (window->threads, 2, 1, run_backward, &job);
  motion_parallel_for (
      window->threads, 2 * (window->count + 1), 1, gather_controls, &job);
}
