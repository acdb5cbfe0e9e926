/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/egomotion.h"

#include "core/log.h"
#include "core/params.h"
#include "egomotion/background.h"
#include "field/cut.h"
#include "geometry/rect.h"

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

/* Pixels at the picture's corners. A model that the cells fix less well than
 * this gives way to a simpler one. */
#define MAX_DEVIATION 0.5
#define MAX_SHIFT_DEVIATION 2.0

/* With less of the picture in agreement, look further, and then for a cut. */
#define DOUBTFUL_SUPPORT 0.15f

#define PARALLAX_TOLERANCE 1.5f
#define HINT_INFORMATION 16.0f /* A quarter of a pixel. */
#define MIN_HINT_CONFIDENCE 0.25f
#define CUT_TEST_CELLS 16

struct MotionEgomotion {
  MotionFrame previous;
  MotionFrame current;
  bool keeps_reference;
  MotionEgomotionParams params;

  MotionCells hints;
  MotionCells grid;
  double warp[9]; /* The background's, in the grid's coordinates. */
  float quality[MOTION_MAX_CELLS];
  float foreground[MOTION_MAX_CELLS]; /* Of late, from 0 to 1. */
  int n_usable; /* Cells that are not excluded. */
  MotionPlane flow[2]; /* For the test for a cut. */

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
  motion_planes_clear (egomotion->flow, 2);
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

static int
count_cells (const MotionEgomotion *self)
{
  return self->grid.columns * self->grid.rows;
}

static float
pixel_size (const MotionEgomotion *self)
{
  return 1 << self->current.pyramid.first;
}

static MotionVec2
to_frame (const MotionEgomotion *self, MotionVec2 p)
{
  return (MotionVec2){ (p.x + self->grid.size.x / 2) * pixel_size (self) - 0.5f,
    (p.y + self->grid.size.y / 2) * pixel_size (self) - 0.5f };
}

static MotionVec2
to_grid (const MotionEgomotion *self, MotionVec2 p)
{
  return (MotionVec2){ (p.x + 0.5f) / pixel_size (self) - self->grid.size.x / 2,
    (p.y + 0.5f) / pixel_size (self) - self->grid.size.y / 2 };
}

static void
forget_background (MotionEgomotion *self)
{
  memcpy (
      self->warp, motion_camera_motion_none ().homography, sizeof self->warp);
  memset (self->foreground, 0, sizeof self->foreground);
}

static void
add_hint (MotionEgomotion *self, MotionVec2 from, MotionVec2 shift)
{
  MotionCorrespondence hint = { to_grid (self, from),
    to_grid (self, (MotionVec2){ from.x + shift.x, from.y + shift.y }),
    { HINT_INFORMATION, 0, HINT_INFORMATION } };
  MotionCorrespondence *cell =
      &self->hints.cells[motion_cells_locate (&self->hints, hint.from)];
  MotionVec2 size = self->hints.size;

  /* The comparisons also keep out what is not finite. */
  if (motion_cell_information (cell) == 0 && fabsf (hint.from.x) < size.x &&
      fabsf (hint.from.y) < size.y && fabsf (hint.to.x) < size.x &&
      fabsf (hint.to.y) < size.y)
    *cell = hint;
}

/* One to a cell, so that a crowd of corners counts for no more than its area.
 */
static void
take_hints (MotionEgomotion *self, const MotionRecord *known)
{
  self->hints = self->grid;
  if (!known || known->width != self->current.width ||
      known->height != self->current.height)
    return;

  for (size_t i = 0; i < known->n_points; i++) {
    const MotionPoint *p = &known->points[i];

    if (p->age > 0 && p->state == MOTION_STATE_TRACKED)
      add_hint (self, (MotionVec2){ p->x - p->dx, p->y - p->dy },
          (MotionVec2){ p->dx, p->dy });
  }
  for (int i = 0; known->flow && i < count_cells (self); i++) {
    MotionVec2 from = to_frame (self, self->grid.cells[i].from);
    float confidence;
    MotionVec2 shift =
        motion_field_sample (known->flow, from.x, from.y, &confidence);

    if (confidence >= MIN_HINT_CONFIDENCE)
      add_hint (self, from, shift);
  }
}

static bool
is_excluded (const MotionEgomotion *self, MotionVec2 position)
{
  float side = MOTION_TILE_MAX_SIDE * pixel_size (self);
  MotionVec2 centre = to_frame (self, position);
  MotionRect tile = motion_rect_around (
      (MotionVec2){ centre.x + 0.5f, centre.y + 0.5f }, side, side);

  for (size_t i = 0; i < self->params.n_exclude; i++) {
    MotionRect common = motion_rect_common (tile, self->params.exclude[i]);

    if (common.width > 0 && common.height > 0)
      return true;
  }
  return false;
}

static void
give_votes (MotionEgomotion *self)
{
  self->n_usable = 0;
  for (int i = 0; i < count_cells (self); i++) {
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
find_support (const MotionEgomotion *self, float tolerance, float *agreement)
{
  MotionCorrespondence loose[MOTION_MAX_CELLS];
  float sum = 0;

  motion_correspondences_loosen (
      loose, self->grid.cells, count_cells (self), tolerance);
  motion_fit_agreement (self->warp, loose, count_cells (self), agreement);
  for (int i = 0; i < count_cells (self); i++)
    sum += self->quality[i] * agreement[i];
  return sum / MAX (self->n_usable, 1);
}

static float
vote (MotionEgomotion *self)
{
  float agreement[MOTION_MAX_CELLS];

  give_votes (self);
  motion_background_find (&self->grid, self->warp);
  return find_support (self, MOTION_BACKGROUND_TOLERANCE, agreement);
}

static float
search (MotionEgomotion *self, MotionPyramidPair pair)
{
  motion_cells_track (&self->grid, pair, self->warp, &self->hints);
  vote (self);
  motion_cells_refine (&self->grid, pair, self->warp);
  return vote (self);
}

/* Searches again from the best shift of the whole picture, and keeps the better
 * of the two results. */
static float
search_further (MotionEgomotion *self, MotionPyramidPair pair, float support)
{
  MotionVec2 shift = motion_find_large_shift (pair);
  MotionCells first_grid = self->grid, hints = self->hints;
  double first_warp[9];

  memcpy (first_warp, self->warp, sizeof first_warp);
  memcpy (self->warp, (double[]){ 1, 0, shift.x, 0, 1, shift.y, 0, 0, 1 },
      sizeof self->warp);
  motion_cells_init (&self->hints, pair.first);
  for (int i = 0; i < count_cells (self); i++)
    self->hints.cells[i].to =
        motion_warp_point (self->warp, self->hints.cells[i].from);

  float further = search (self, pair);

  self->hints = hints;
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

static bool
is_cut (MotionEgomotion *self)
{
  float step =
      (float) MAX (self->current.width, self->current.height) / CUT_TEST_CELLS;

  for (int y = 0; y < CUT_TEST_CELLS; y++) {
    for (int x = 0; x < CUT_TEST_CELLS; x++) {
      MotionVec2 from = to_grid (self,
          (MotionVec2){ motion_min ((x + 0.5f) * step, self->current.width),
              motion_min ((y + 0.5f) * step, self->current.height) });
      MotionVec2 to = motion_warp_point (self->warp, from);

      motion_plane_row (&self->flow[0], y)[x] = to.x - from.x;
      motion_plane_row (&self->flow[1], y)[x] = to.y - from.y;
    }
  }
  return motion_frames_are_unrelated (
      &self->previous, &self->current, self->flow, step, pixel_size (self));
}

/* Fits the richest model that the background's cells fix. */
static void
choose_model (MotionEgomotion *self, float support)
{
  MotionCameraMotion *result = &self->result;
  MotionFit fit;

  motion_background_polish (&self->grid, self->warp, &fit);
  for (MotionWarpModel model = self->params.model; model < MOTION_WARP_NONE;
       model++) {
    double h[9], deviation = INFINITY, size = pixel_size (self);
    MotionVec2 centre = to_frame (self, (MotionVec2){ 0 });

    if (!motion_fit_solve (&fit, model, h, &deviation) ||
        deviation > (model == MOTION_WARP_TRANSLATION ? MAX_SHIFT_DEVIATION
                                                      : MAX_DEVIATION)) {
      MOTION_LOG ("no %s: %.0f%% of the picture agrees, which fixes its "
                  "corners only to %.2g px",
          motion_warp_model_name (model), 100 * support, deviation * size);
      continue;
    }
    motion_warp_change_frame (
        h, (double[]){ size, size }, (double[]){ centre.x, centre.y });
    memcpy (result->homography, h, sizeof h);
    result->model = model;
    result->confidence = sqrtf (motion_min (support, 1)) /
        (1 + motion_square (deviation / MAX_DEVIATION));
    return;
  }
}

static void
remember_foreground (MotionEgomotion *self)
{
  float agreement[MOTION_MAX_CELLS];

  find_support (self, MOTION_BACKGROUND_TOLERANCE, agreement);
  for (int i = 0; i < count_cells (self); i++)
    self->foreground[i] = motion_lerp (
        self->foreground[i], 1 - agreement[i], MEMORY_RATE * self->quality[i]);
}

static void
export_vectors (MotionEgomotion *self)
{
  float agreement[MOTION_MAX_CELLS];

  find_support (self, PARALLAX_TOLERANCE, agreement);
  for (int i = 0; i < count_cells (self); i++) {
    const MotionCorrespondence *cell = &self->grid.cells[i];
    MotionVec2 to = motion_warp_point (self->warp, cell->from);
    MotionVec2 miss = { cell->to.x - to.x, cell->to.y - to.y };
    MotionSymmetric2 w =
        motion_information_within (cell->information, PARALLAX_TOLERANCE);
    float prior = motion_square (PARALLAX_TOLERANCE);

    /* The posterior mean, with the homography as the prior. */
    to.x += prior * (w.xx * miss.x + w.xy * miss.y);
    to.y += prior * (w.xy * miss.x + w.yy * miss.y);
    self->vectors[i] = (MotionBackgroundVector){ to_frame (self, cell->from),
      to_frame (self, to), self->quality[i],
      self->result.model == MOTION_WARP_NONE
          ? 0
          : cell->vote * motion_square (agreement[i]) };
  }
}

static void
measure (MotionEgomotion *self, const MotionRecord *known)
{
  MotionPyramidPair pair = { &self->previous.pyramid, &self->current.pyramid };

  self->result = motion_camera_motion_none ();
  motion_cells_init (&self->grid, pair.first);
  if (count_cells (self) == 0) {
    MOTION_LOG ("no motion: the picture is too small to measure");
    return;
  }
  take_hints (self, known);

  float support = search (self, pair);

  if (support < DOUBTFUL_SUPPORT)
    support = search_further (self, pair, support);
  self->result.cut = support < DOUBTFUL_SUPPORT && is_cut (self);
  if (!self->result.cut)
    choose_model (self, support);

  if (self->result.model == MOTION_WARP_NONE)
    forget_background (self);
  else
    remember_foreground (self);
  export_vectors (self);
}

static int
working_level (const MotionImage *image)
{
  int level = 0;

  while (motion_level_side (image->width, level) *
          motion_level_side (image->height, level) >
      MAX_WORKING_AREA)
    level++;
  return level;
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
      !motion_image_check (image, error) ||
      !motion_planes_resize (
          egomotion->flow, 2, CUT_TEST_CELLS, CUT_TEST_CELLS, error))
    return false;

  if (!egomotion->keeps_reference) {
    MotionFrame spare = egomotion->previous;

    egomotion->previous = egomotion->current;
    egomotion->current = spare;
  }
  egomotion->keeps_reference = false;
  egomotion->grid.columns = egomotion->grid.rows = 0;
  if (!motion_frame_load (&egomotion->current, image, working_level (image),
          params->threads, error))
    return false;

  if (motion_frames_match (&egomotion->previous, &egomotion->current)) {
    measure (egomotion, known);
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
  egomotion->keeps_reference = count_cells (egomotion) > 0;
}
