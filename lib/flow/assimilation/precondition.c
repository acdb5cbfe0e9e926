/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Jacobi's preconditioner on several grids at once (Bramble, Pasciak and Xu,
 * 1990): C is the sum over levels of E D^-1 E', where D holds the 2x2 blocks on
 * the diagonal of that level's Hessian. Without the coarser grids, a correction
 * would spread by one cell an iteration. */

#include "flow/assimilation/window.h"

#include "image/resample.h"

/* E' sums four cells. A cell's own weights add up so; its ties come to half of
 * one cell's, on the diagonal of E' A E. */
#define OWN_GAIN 1.0f
#define TIE_GAIN 0.125f

/* Keeps D invertible where nothing holds a cell. */
#define LEAST_DIAGONAL 0.01f

typedef struct {
  MotionAssimStep *step;
  const MotionAssimStep *next; /* Or NULL. */
  int level;
} Job;

/* A level's vector is free until C is applied. */
static MotionPlane *
level_vector (MotionAssimStep *step, int level)
{
  return level > 0 ? step->levels[level].vector
                   : step->vectors[MOTION_VECTOR_PRODUCT];
}

/* Appends the four ties of each cell in row `y`. */
static int
list_ties (const float **rows, int count, const MotionPlane *ties, int y)
{
  rows[count++] = motion_plane_row (&ties[MOTION_TIE_RIGHT], y);
  rows[count++] = motion_plane_row (&ties[MOTION_TIE_RIGHT], y) - 1;
  rows[count++] = motion_plane_row (&ties[MOTION_TIE_DOWN], y);
  rows[count++] = motion_plane_row (&ties[MOTION_TIE_DOWN], y - 1);
  return count;
}

/* The sum of the ties goes to the vector's first plane, and the rest of the
 * diagonal to `inverse`. The next step's model error counts as if at rest. */
static float
diagonal_row (void *data, int y, const MotionGridRows *rows)
{
  static const float ones[] = { 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1 };
  const Job *job = data;
  MotionAssimStep *step = job->step;
  const MotionAssimStep *models[] = { step, job->next };
  const float *ties[G_N_ELEMENTS (ones)], *own[3];
  int n_ties = list_ties (ties, 0, step->smoothness, y), n_own = 1,
      width = step->smoothness->width;

  for (int i = 0; i < 2; i++) {
    if (models[i] && models[i]->follows) {
      n_ties = list_ties (ties, n_ties, models[i]->precision, y);
      own[n_own++] =
          motion_plane_row (&models[i]->precision[MOTION_TIE_OWN], y);
    }
  }
  rows->image->mix (
      motion_plane_row (level_vector (step, 0), y), ties, ones, n_ties, width);
  for (int i = 0; i < MOTION_TENSOR_TERMS; i++) {
    own[0] =
        motion_plane_row (&step->observation.fit[MOTION_FIT_HESSIAN + i], y);
    rows->image->mix (motion_plane_row (&step->levels->inverse[i], y), own,
        ones, i == MOTION_TENSOR_UV ? 1 : n_own, width);
  }
  return 0;
}

static float
invert_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  const MotionPlane *ties = level_vector (job->step, job->level);

  rows->kernels->invert (
      MOTION_ROWS3 (job->step->levels[job->level].inverse, y),
      motion_plane_row (ties, y), LEAST_DIAGONAL, ties->width);
  return 0;
}

void
motion_window_build_preconditioner (MotionAssimWindow *window, int k)
{
  MotionAssimStep *step = window->steps[k];
  Job job = { step, k + 1 < window->count ? window->steps[k + 1] : NULL };

  motion_grid_for_rows (&step->work, step->smoothness, diagonal_row, &job);
  for (; job.level < MOTION_ASSIM_LEVELS; job.level++) {
    MotionAssimLevel *level = &step->levels[job.level];

    if (job.level + 1 < MOTION_ASSIM_LEVELS) {
      motion_grid_gather_planes (&step->work, level[1].inverse,
          MOTION_TENSOR_TERMS, level->inverse, OWN_GAIN);
      motion_grid_gather_planes (&step->work, level[1].vector, 1,
          level_vector (step, job.level), TIE_GAIN);
    }
    motion_grid_for_rows (&step->work, level->inverse, invert_row, &job);
  }
}

/* The level's vector becomes D^-1 times its gradient, plus E times the next
 * level's result. */
static float
correct_row (void *data, int y, const MotionGridRows *rows)
{
  const Job *job = data;
  MotionAssimLevel *level = &job->step->levels[job->level];
  const MotionPlane *result = level_vector (job->step, job->level),
                    *gradient = job->level > 0
      ? result
      : job->step->vectors[MOTION_VECTOR_GRADIENT];
  bool is_last = job->level + 1 == MOTION_ASSIM_LEVELS;

  for (int i = 0; i < 2 && !is_last; i++)
    motion_grid_enlarge_row (rows->spare[i], &level[1].vector[i], y, rows);
  return rows->kernels->apply_tensor (MOTION_ROWS2 (result, y),
      is_last ? NULL : (const float *const *) rows->spare,
      MOTION_CONST_ROWS3 (level->inverse, y), MOTION_CONST_ROWS2 (gradient, y),
      result->width);
}

double
motion_step_precondition (MotionAssimStep *step)
{
  double sum = 0;

  for (int level = 1; level < MOTION_ASSIM_LEVELS; level++)
    motion_grid_gather_planes (&step->work, step->levels[level].vector, 2,
        level > 1 ? step->levels[level - 1].vector
                  : step->vectors[MOTION_VECTOR_GRADIENT],
        1);
  for (int level = MOTION_ASSIM_LEVELS - 1; level >= 0; level--)
    sum += motion_grid_for_rows (&step->work, step->levels[level].inverse,
        correct_row, &(Job){ step, .level = level });
  return sum;
}
