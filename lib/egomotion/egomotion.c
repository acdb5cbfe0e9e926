/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/egomotion.h"

#include "core/log.h"
#include "core/params.h"
#include "egomotion/background.h"
#include "egomotion/cut.h"
#include "egomotion/hints.h"

#include <string.h>

/* Frames are halved until they have no more pixels than this. Below, "pixels"
 * are of that size. */
#define MAX_WORKING_AREA 420000

/* Pixels. A cell that is measured this well has half a vote: a faint wall then
 * counts for as much as a busy shirt. */
#define VOTING_DEVIATION 0.5f

/* A cell that has long been foreground keeps this share of its vote, so that a
 * wrong choice of background can still be outvoted. */
#define FOREGROUND_VOTE 0.25f
#define MEMORY_RATE 0.2f /* A frame. */

/* With less of the picture in agreement, look further, and then for a cut. */
#define DOUBTFUL_SUPPORT 0.15f

/* Fewer can agree by chance, in noise. */
#define MIN_CELLS 3

/* In the background's tolerances: what is further off is a thing that moves. */
#define FOREGROUND_MISS 2
#define PARALLAX_MISS 3

struct MotionEgomotion {
  MotionFrame previous;
  MotionFrame current;
  bool keeps_reference;
  MotionEgomotionParams params;

  MotionFramePair pair;
  MotionCells hints;
  MotionCells grid;
  double warp[9]; /* The background's, in the grid's coordinates. */
  float quality[MOTION_MAX_CELLS]; /* How well each was measured: 0 to 1. */
  float foreground[MOTION_MAX_CELLS]; /* Of late, from 0 to 1. */
  int n_usable; /* Cells that are not excluded. */
  MotionCutTest cut_test;

  MotionCameraMotion result;
  MotionBackgroundVector vectors[MOTION_MAX_CELLS];
};

MotionEgomotionParams
motion_egomotion_params_default (void)
{
  return (MotionEgomotionParams){ .model = MOTION_WARP_HOMOGRAPHY };
}

MotionEgomotion *
motion_egomotion_new (void)
{
  return g_new0 (MotionEgomotion, 1);
}

void
motion_egomotion_free (MotionEgomotion *egomotion)
{
  if (!egomotion)
    return;

  motion_frame_clear (&egomotion->previous);
  motion_frame_clear (&egomotion->current);
  motion_cut_test_clear (&egomotion->cut_test);
  g_free (egomotion);
}

void
motion_egomotion_reset (MotionEgomotion *egomotion)
{
  g_return_if_fail (egomotion != NULL);

  egomotion->current.pyramid.count = 0;
  egomotion->keeps_reference = false;
  egomotion->grid.columns = egomotion->grid.rows = 0;
}

static void
forget_background (MotionEgomotion *self)
{
  memcpy (
      self->warp, motion_camera_motion_none ().homography, sizeof self->warp);
  memset (self->foreground, 0, sizeof self->foreground);
}

static bool
is_excluded (const MotionEgomotion *self, MotionVec2 position)
{
  MotionVec2 pixel = motion_cells_to_frame (&self->grid, position);

  return motion_frame_pair_excludes (
      &self->pair, (MotionRect){ pixel.x, pixel.y, 1, 1 });
}

static void
give_votes (MotionEgomotion *self)
{
  self->n_usable = 0;
  for (int i = 0; i < motion_cells_count (&self->grid); i++) {
    MotionCorrespondence *cell = &self->grid.cells[i];
    MotionSymmetric2 w =
        motion_information_within (cell->information, VOTING_DEVIATION);
    bool is_usable =
        !is_excluded (self, cell->from) && !is_excluded (self, cell->to);

    self->n_usable += is_usable;
    self->quality[i] =
        is_usable ? (w.xx + w.yy) * motion_square (VOTING_DEVIATION) / 2 : 0;
    cell->vote = self->quality[i] *
        motion_lerp (1, FOREGROUND_VOTE, self->foreground[i]);
  }
}

/* Sets how well each cell agrees with the background, and returns the share of
 * the picture that does. */
static float
find_support (const MotionEgomotion *self, float tolerances, float *agreement)
{
  MotionCorrespondence loose[MOTION_MAX_CELLS];
  float sum = 0;

  motion_correspondences_loosen (loose, self->grid.cells,
      motion_cells_count (&self->grid),
      tolerances * motion_background_tolerance (self->warp));
  motion_fit_agreement (
      self->warp, loose, motion_cells_count (&self->grid), agreement);
  for (int i = 0; i < motion_cells_count (&self->grid); i++)
    sum += self->quality[i] * agreement[i];
  return sum / MAX (self->n_usable, 1);
}

static float
vote (MotionEgomotion *self)
{
  float agreement[MOTION_MAX_CELLS];

  give_votes (self);
  motion_background_find (&self->grid, self->warp);
  return find_support (self, 1, agreement);
}

static float
search (MotionEgomotion *self, const MotionCells *hints)
{
  motion_cells_track (&self->grid, &self->pair, self->warp, hints);
  vote (self);
  motion_cells_refine (&self->grid, &self->pair, self->warp);
  return vote (self);
}

/* Searches again from the best shift of the whole picture, if that is news, and
 * keeps the better of the two results. */
static float
search_further (MotionEgomotion *self, float support)
{
  MotionVec2 shift = motion_frame_pair_find_shift (&self->pair);
  float top_pixel = 1 << self->pair.top;

  if (hypot (shift.x - self->warp[2], shift.y - self->warp[5]) < top_pixel)
    return support;

  MotionCells first_grid = self->grid, start;
  double first_warp[9];

  memcpy (first_warp, self->warp, sizeof first_warp);
  memcpy (self->warp, (double[]){ 1, 0, shift.x, 0, 1, shift.y, 0, 0, 1 },
      sizeof self->warp);
  motion_cells_init (&start, &self->pair);
  for (int i = 0; i < motion_cells_count (&start); i++)
    start.cells[i].to = motion_warp_point (self->warp, start.cells[i].from);

  float further = search (self, &start);

  if (further > support) {
    MOTION_LOG ("a wider search raised the support from %.0f%% to %.0f%%",
        100 * support, 100 * further);
    return further;
  }
  self->grid = first_grid;
  memcpy (self->warp, first_warp, sizeof first_warp);
  give_votes (self);
  return support;
}

/* Here a cell that was foreground has almost no say, since a thing often moves
 * with the background for a moment. */
static void
fit_background (MotionEgomotion *self, float support)
{
  MotionCells clean = self->grid;

  if (support * self->n_usable <=
      motion_min (MIN_CELLS, self->n_usable / 4.0f)) {
    MOTION_LOG (
        "no motion: only %.1f cells agree on one", support * self->n_usable);
    return;
  }
  for (int i = 0; i < motion_cells_count (&clean); i++)
    clean.cells[i].vote = self->quality[i] *
        motion_square (motion_square (1 - self->foreground[i]));

  MotionBackgroundFit fit =
      motion_background_fit (&clean, self->warp, self->params.model);
  MotionVec2 centre = motion_cells_to_frame (&clean, (MotionVec2){ 0 });
  float doubt = fit.deviation / motion_background_tolerance (self->warp);
  MotionCameraMotion *result = &self->result;

  motion_warp_change_frame (fit.h,
      (double[]){ clean.pixel_size, clean.pixel_size },
      (double[]){ centre.x, centre.y });
  memcpy (result->homography, fit.h, sizeof fit.h);
  result->model = fit.model;
  result->confidence = sqrtf (motion_min (support, 1)) / (1 + doubt * doubt);
}

/* The points or the flow may come from something that saw more than the pixels
 * show. */
static void
fit_hints (MotionEgomotion *self)
{
  self->grid = self->hints;
  forget_background (self);

  float support = vote (self);

  if (support > 0) {
    MOTION_LOG ("the pixels fix no motion, so the points or flow that were "
                "given are used alone");
    fit_background (self, support);
  }
}

static void
remember_foreground (MotionEgomotion *self)
{
  float agreement[MOTION_MAX_CELLS];

  find_support (self, FOREGROUND_MISS, agreement);
  for (int i = 0; i < motion_cells_count (&self->grid); i++)
    self->foreground[i] = motion_lerp (
        self->foreground[i], 1 - agreement[i], MEMORY_RATE * self->quality[i]);
}

static void
export_vectors (MotionEgomotion *self)
{
  float agreement[MOTION_MAX_CELLS];
  bool is_known = self->result.model != MOTION_WARP_NONE;
  float tolerance = PARALLAX_MISS * motion_background_tolerance (self->warp);

  find_support (self, PARALLAX_MISS, agreement);
  for (int i = 0; i < motion_cells_count (&self->grid); i++) {
    const MotionCorrespondence *cell = &self->grid.cells[i];
    MotionVec2 to = motion_warp_point (self->warp, cell->from);
    MotionVec2 miss = { cell->to.x - to.x, cell->to.y - to.y };
    MotionSymmetric2 w =
        motion_information_within (cell->information, tolerance);
    float prior = motion_square (tolerance);

    /* The posterior mean, with the homography as the prior. */
    to.x += prior * (w.xx * miss.x + w.xy * miss.y);
    to.y += prior * (w.xy * miss.x + w.yy * miss.y);

    MotionBackgroundVector *vector = &self->vectors[i];

    vector->from = motion_cells_to_frame (&self->grid, cell->from);
    vector->to = motion_cells_to_frame (&self->grid, to);
    vector->weight = is_known ? cell->vote * motion_square (agreement[i]) : 0;
  }
}

static bool
measure (MotionEgomotion *self, const MotionRecord *known, GError **error)
{
  self->pair = motion_frame_pair_survey (&self->previous.pyramid,
      &self->current.pyramid, self->params.exclude, self->params.n_exclude);
  self->result = motion_camera_motion_none ();
  motion_cells_init (&self->grid, &self->pair);
  if (motion_cells_count (&self->grid) == 0) {
    MOTION_LOG ("no motion: the picture is too small to measure");
    return true;
  }
  self->hints = self->grid;
  if (known && known->width == self->current.width &&
      known->height == self->current.height)
    motion_hints_take (&self->hints, known);

  float support = search (self, &self->hints);
  bool is_cut = false;

  if (support < DOUBTFUL_SUPPORT)
    support = search_further (self, support);
  if (support < DOUBTFUL_SUPPORT &&
      !motion_cut_test_run (&self->cut_test, &self->previous, &self->current,
          &self->pair, &self->grid, self->warp, &is_cut, error))
    return false;

  self->result.cut = is_cut;
  if (!is_cut)
    fit_background (self, support);
  if (!is_cut && self->result.model == MOTION_WARP_NONE)
    fit_hints (self);

  if (self->result.model == MOTION_WARP_NONE)
    forget_background (self);
  else
    remember_foreground (self);
  export_vectors (self);
  return true;
}

bool
motion_egomotion_process (MotionEgomotion *egomotion, const MotionImage *image,
    const MotionRecord *known, const MotionEgomotionParams *params,
    const MotionCameraMotion **motion, GError **error)
{
  g_return_val_if_fail (egomotion && image && motion, false);
  g_return_val_if_fail (
      !params || params->exclude || !params->n_exclude, false);

  *motion = NULL;
  egomotion->params = params ? *params : motion_egomotion_params_default ();
  params = &egomotion->params;
  if (!MOTION_CHECK_PARAM (params, model, 0, MOTION_WARP_TRANSLATION, error) ||
      !motion_image_check (image, error))
    return false;

  if (!egomotion->keeps_reference) {
    MotionFrame spare = egomotion->previous;

    egomotion->previous = egomotion->current;
    egomotion->current = spare;
  }
  egomotion->keeps_reference = false;
  egomotion->grid.columns = egomotion->grid.rows = 0;
  if (!motion_frame_load (&egomotion->current, image,
          motion_level_within (image->width, image->height, MAX_WORKING_AREA),
          params->threads, error))
    return false;

  if (motion_frames_match (&egomotion->previous, &egomotion->current)) {
    if (!measure (egomotion, known, error))
      return false;
    *motion = &egomotion->result;
  } else {
    forget_background (egomotion);
  }
  return true;
}

MotionBackgroundGrid
motion_egomotion_get_background (const MotionEgomotion *egomotion)
{
  return (MotionBackgroundGrid){ egomotion->grid.columns, egomotion->grid.rows,
    egomotion->vectors };
}

void
motion_egomotion_keep_reference (MotionEgomotion *egomotion)
{
  egomotion->keeps_reference = motion_cells_count (&egomotion->grid) > 0;
}
