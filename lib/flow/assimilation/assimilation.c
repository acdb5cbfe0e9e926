/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The sliding window: which steps are in it, and the results waiting to go out.
 */

#include "flow/assimilation/assimilation.h"

#include "core/log.h"
#include "core/params.h"
#include "field/cut.h"
#include "flow/assimilation/horn_schunck.h"
#include "flow/assimilation/step.h"
#include "image/missing.h"
#include "image/resample.h"

#include <string.h>

/* Of a frame that is known. With less missing, it is not worth a solve. */
#define MAX_SHARE_FOR_BRIDGE 0.99f

enum {
  OLDEST,
  EARLIER,
  LATER
};

typedef struct {
  MotionField *field;
  bool in_window;
} Result;

MotionAssimilationParams
motion_assimilation_params_default (void)
{
  return (MotionAssimilationParams){ .downscale = 2,
    .window = 4,
    .iterations = 1,
    .model_error = 20,
    .model_width = 8,
    .background_width = 8,
    .missing_value = -1 };
}

static bool
check_params (const MotionAssimilationParams *params, const MotionImage *image,
    int *level, GError **error)
{
  if (!(MOTION_CHECK_PARAM (
            params, method, 0, MOTION_METHOD_HORN_SCHUNCK, error) &&
          MOTION_CHECK_PARAM (
              params, observation, 0, MOTION_OBSERVATION_LINEAR, error) &&
          MOTION_CHECK_PARAM (
              params, evolution, 0, MOTION_EVOLUTION_DIFFUSION, error) &&
          MOTION_CHECK_PARAM (
              params, window, 1, MOTION_ASSIMILATION_MAX_WINDOW, error) &&
          MOTION_CHECK_PARAM (params, iterations, 0,
              MOTION_ASSIMILATION_MAX_ITERATIONS, error) &&
          MOTION_CHECK_PARAM (params, model_error,
              MOTION_ASSIMILATION_MIN_ERROR, MOTION_ASSIMILATION_MAX_ERROR,
              error) &&
          MOTION_CHECK_PARAM (
              params, model_width, 1, MOTION_ASSIMILATION_MAX_WIDTH, error) &&
          MOTION_CHECK_PARAM (params, background_width, 1,
              MOTION_ASSIMILATION_MAX_WIDTH, error) &&
          motion_downscale_level (params->downscale, level, error) &&
          motion_image_check (image, error)))
    return false;

  double cells = (double) motion_level_side (image->width, *level) *
      motion_level_side (image->height, *level) *
      (params->method == MOTION_METHOD_ASSIMILATION ? params->window : 1);
  if (cells > MOTION_ASSIMILATION_MAX_CELLS) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
        "A window of %d at %dx%d has %.0f cells, past the limit of %d: shorten "
        "the window or raise downscale",
        params->window, image->width, image->height, cells,
        MOTION_ASSIMILATION_MAX_CELLS);
    return false;
  }
  return true;
}

static bool
same_problem (
    const MotionAssimilationParams *a, const MotionAssimilationParams *b)
{
  return a->method == b->method && a->observation == b->observation &&
      a->evolution == b->evolution && a->downscale == b->downscale &&
      a->window == b->window && a->model_error == b->model_error &&
      a->model_width == b->model_width &&
      a->background_width == b->background_width;
}

static void
free_step (gpointer step)
{
  motion_step_clear (step);
  g_free (step);
}

static void
free_result (gpointer result)
{
  motion_field_unref (((Result *) result)->field);
  g_free (result);
}

MotionAssimilation *
motion_assimilation_new (void)
{
  MotionAssimilation *self = g_new0 (MotionAssimilation, 1);

  self->pool = motion_field_pool_new ();
  self->steps = g_ptr_array_new_with_free_func (free_step);
  return self;
}

void
motion_assimilation_free (MotionAssimilation *assimilation)
{
  if (!assimilation)
    return;

  g_queue_clear_full (&assimilation->results, free_result);
  g_ptr_array_unref (assimilation->steps);
  motion_planes_clear (assimilation->window.background, 2);
  motion_assim_work_clear (&assimilation->window.work);
  motion_dense_solver_clear (&assimilation->solver);
  for (int i = OLDEST; i <= LATER; i++)
    motion_frame_clear (&assimilation->frames[i]);
  motion_field_pool_unref (assimilation->pool);
  g_free (assimilation);
}

void
motion_assimilation_reset (MotionAssimilation *assimilation)
{
  g_return_if_fail (assimilation != NULL);

  g_queue_clear_full (&assimilation->results, free_result);
  assimilation->window.count = 0;
  assimilation->latest = NULL;
  assimilation->repeated_time = 0;
  for (int i = OLDEST; i <= LATER; i++)
    assimilation->frames[i].pyramid.count = 0;
}

static MotionAssimStep *
unused_step (MotionAssimilation *self)
{
  for (guint i = 0; i < self->steps->len; i++) {
    MotionAssimStep *step = g_ptr_array_index (self->steps, i);
    bool in_use = step == self->latest;

    for (int k = 0; k < self->window.count; k++)
      in_use |= step == self->window.steps[k];
    if (!in_use)
      return step;
  }
  g_ptr_array_add (self->steps, g_new0 (MotionAssimStep, 1));
  return g_ptr_array_index (self->steps, self->steps->len - 1);
}

static MotionFieldLayout
field_layout (const MotionAssimilation *self)
{
  return motion_field_layout (self->frames[LATER].width,
      self->frames[LATER].height, self->window.params.downscale);
}

static MotionField *
finish_step (
    MotionAssimilation *self, const MotionAssimStep *step, GError **error)
{
  MotionFieldLayout layout = field_layout (self);
  MotionField *field = motion_field_pool_acquire (self->pool, &layout, error);

  if (field) {
    motion_step_get_flow (
        step, field->planes, layout.step_x, &self->window.work.grid);
    motion_plane_add (
        &field->planes[MOTION_FIELD_CONFIDENCE], 0, &step->confidence, 1);
  }
  return field;
}

/* Makes the oldest steps final. */
static bool
shrink_window (MotionAssimilation *self, int keep, GError **error)
{
  MotionAssimWindow *window = &self->window;

  for (GList *link = self->results.head; link && window->count > keep;
       link = link->next) {
    Result *result = link->data;
    MotionAssimStep *step = window->steps[0];

    if (!result->in_window)
      continue;
    result->field = finish_step (self, step, error);
    result->in_window = false;
    memmove (window->steps, window->steps + 1,
        --window->count * sizeof (MotionAssimStep *));
    for (int i = 0; i < 2; i++)
      motion_plane_add (
          &window->background[i], 0, &step->vectors[MOTION_VECTOR_STATE][i], 1);
    if (!result->field)
      return false;
  }
  return true;
}

static bool
end_window (MotionAssimilation *self, GError **error)
{
  self->latest = NULL;
  return shrink_window (self, 0, error);
}

static bool
is_partial (const MotionFrame *frame)
{
  return frame->known_share > 0 && frame->known_share < 1;
}

static bool
assimilate (MotionAssimilation *self, int level, double dt, GError **error)
{
  MotionAssimWindow *window = &self->window;
  const MotionFrame *earlier = &self->frames[EARLIER],
                    *later = &self->frames[LATER];
  bool follows = self->latest &&
      MAX (dt / self->latest_dt, self->latest_dt / dt) < MOTION_MAX_STEP_RATIO;

  if (self->latest && !follows)
    MOTION_LOG ("a new window: a step of %g s follows one of %g s", dt,
        self->latest_dt);
  if (follows ? !shrink_window (self, self->window.params.window - 1, error)
              : !end_window (self, error))
    return false;

  MotionAssimStep *step = unused_step (self);
  MotionAssimGuess guess = {
    .pair = motion_frame_pair (earlier, later, level),
    .field = self->solver.levels[level],
    .dt = dt,
    .time_ratio = follows ? dt / self->latest_dt : 1,
    .hole_lasts = is_partial (earlier) && is_partial (later),
  };
  if (!motion_step_start (step, self->latest, &guess, window, error))
    return false;

  window->steps[window->count++] = step;

  motion_window_prepare (window);
  for (int i = 0; i < window->params.iterations; i++) {
    if (!motion_window_improve (window))
      break;
  }
  self->latest = step;
  self->latest_dt = dt;
  return true;
}

static bool
make_guess (
    MotionAssimilation *self, MotionFrame *from, int level, GError **error)
{
  MotionDenseFlowParams params = motion_dense_flow_params_default ();

  if (!motion_frame_extend (from, level, self->window.params.threads, error))
    return false;
  if (self->window.params.method == MOTION_METHOD_HORN_SCHUNCK)
    return motion_horn_schunck (&self->solver, from, &self->frames[LATER],
        level, self->window.params.threads, error);

  params.threads = self->window.params.threads;
  return motion_dense_solve (
      &self->solver, from, &self->frames[LATER], level, &params, error);
}

/* Whether the solver's flow fails to relate `from` to the latest frame. */
static bool
is_cut (const MotionAssimilation *self, const MotionFrame *from, int level)
{
  return motion_frames_are_unrelated (from, &self->frames[LATER],
      self->solver.levels[level], self->window.params.downscale,
      self->window.params.downscale);
}

/* A field of no motion. */
static bool
add_still (
    MotionAssimilation *self, float confidence, Result *result, GError **error)
{
  MotionFieldLayout layout = field_layout (self);

  result->field = motion_field_pool_acquire (self->pool, &layout, error);
  for (int i = 0; result->field && i < MOTION_FIELD_PLANES; i++)
    motion_plane_fill (&result->field->planes[i],
        i == MOTION_FIELD_CONFIDENCE ? confidence : 0);
  return result->field != NULL;
}

static bool
add_cut (MotionAssimilation *self, Result *result, GError **error)
{
  MOTION_LOG ("a cut ends the window of %d steps", self->window.count);
  return add_still (self, 0, result, error) && end_window (self, error);
}

static bool
add_pair (MotionAssimilation *self, int level, double dt, Result *result,
    GError **error)
{
  MotionFrame *oldest = &self->frames[OLDEST], *from = &self->frames[EARLIER];
  MotionPlane *guess = self->solver.levels[level];

  /* What the last picture lacks, the ones on either side of it may both show.
   */
  if (self->latest && self->window.count > 0 && self->latest->has_holes &&
      from->known_share <= MAX_SHARE_FOR_BRIDGE) {
    if (!make_guess (self, oldest, level, error))
      return false;
    if (is_cut (self, oldest, level))
      return add_cut (self, result, error);

    MotionPair pair = motion_frame_pair (oldest, &self->frames[LATER], level);
    MOTION_LOG ("measuring the flow across the last frame's holes");
    if (!motion_step_bridge (self->latest, guess, &pair,
            self->latest_dt / (self->latest_dt + dt), &self->window, error))
      return false;
  }

  if (!make_guess (self, from, level, error))
    return false;
  if (is_cut (self, from, level))
    return add_cut (self, result, error);
  if (self->window.params.method == MOTION_METHOD_HORN_SCHUNCK) {
    MotionFieldLayout layout = field_layout (self);

    result->field = motion_field_pool_adopt (
        self->pool, &layout, guess, self->window.params.threads, error);
    return result->field && end_window (self, error);
  }
  result->in_window = true;
  return assimilate (self, level, dt, error);
}

static bool
add_repeat (MotionAssimilation *self, double dt, Result *result, GError **error)
{
  self->repeated_time += dt;
  return add_still (self, 1, result, error);
}

static bool
add_frame (MotionAssimilation *self, const MotionImage *image, bool is_corrupt,
    double dt, int level, Result *result, GError **error)
{
  if (!motion_frame_load_damaged (&self->frames[OLDEST], image,
          self->window.params.missing_value, is_corrupt, level,
          self->window.params.threads, error))
    return false;

  MotionFrame loaded = self->frames[OLDEST];
  self->frames[OLDEST] = self->frames[EARLIER];
  self->frames[EARLIER] = self->frames[LATER];
  self->frames[LATER] = loaded;
  if (loaded.known_share < 1)
    MOTION_LOG (
        "%.1f%% of the frame is missing", 100 * (1 - loaded.known_share));
  dt += self->repeated_time;
  self->repeated_time = 0;
  return !motion_frames_match (&self->frames[EARLIER], &self->frames[LATER]) ||
      add_pair (self, level, fmax (dt, 1e-6), result, error);
}

bool
motion_assimilation_push (MotionAssimilation *assimilation,
    const MotionImage *image, MotionFrameCondition condition, double dt,
    const MotionAssimilationParams *params, GError **error)
{
  g_return_val_if_fail (assimilation != NULL && image != NULL, false);

  MotionAssimilationParams settings =
      params ? *params : motion_assimilation_params_default ();
  const MotionFrame *last = &assimilation->frames[LATER];
  bool same_size = last->pyramid.count > 0 && last->width == image->width &&
      last->height == image->height;
  Result result = { 0 };
  int level;

  if (!check_params (&settings, image, &level, error))
    return false;
  if (assimilation->latest &&
      !(same_size && same_problem (&settings, &assimilation->window.params))) {
    MOTION_LOG (
        "a new window: the %s changed", same_size ? "settings" : "size");
    if (!end_window (assimilation, error))
      return false;
  }
  assimilation->window.params = settings;

  bool added = same_size && condition == MOTION_FRAME_REPEATED
      ? add_repeat (assimilation, dt, &result, error)
      : add_frame (assimilation, image, condition == MOTION_FRAME_CORRUPT, dt,
            level, &result, error);
  if (added)
    g_queue_push_tail (
        &assimilation->results, g_memdup2 (&result, sizeof result));
  else
    motion_field_unref (result.field);
  return added;
}

bool
motion_assimilation_pop (
    MotionAssimilation *assimilation, MotionField **field, GError **error)
{
  g_return_val_if_fail (
      assimilation != NULL && field != NULL && assimilation->results.length > 0,
      false);

  Result *result = g_queue_peek_head (&assimilation->results);

  bool done = !result->in_window ||
      shrink_window (assimilation, assimilation->window.count - 1, error);

  *field = done ? g_steal_pointer (&result->field) : NULL;
  free_result (g_queue_pop_head (&assimilation->results));
  return done;
}
