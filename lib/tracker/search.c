/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/search.h"

/* Boxes whose colours are tried on each frame, and the pixels tried in each. */
#define PROBES 768
#define PROBE_SIDE 3

/* The first round of the sweep is at the last size; these follow in turn. */
static const float sweep_scales[] = { 1, 0.8f, 1, 1.25f };

/* A point of the plane's most even sequence (Roberts' R2), in a unit square. */
static MotionVec2
spread_evenly (unsigned index)
{
  return (MotionVec2){ fmod (0.5 + index * 0.7548776662466927, 1),
    fmod (0.5 + index * 0.5698402909980532, 1) };
}

/* Views side by side, over the whole frame. Each round is shifted, so that no
 * place always falls on a seam. */
static MotionRect
sweep (
    unsigned step, const MotionImage *image, MotionRect last, MotionVec2 cell)
{
  unsigned columns = ceilf (image->width / (1.5f * MOTION_LOOK_REACH * cell.x));
  unsigned rows = ceilf (image->height / (1.5f * MOTION_LOOK_REACH * cell.y));
  unsigned round = step / (columns * rows), row = step / columns % rows;
  MotionVec2 shift = spread_evenly (round);
  MotionVec2 centre = {
    (step % columns + 0.25f + shift.x / 2) * image->width / columns,
    (row + 0.25f + shift.y / 2) * image->height / rows,
  };

  return motion_rect_scaled (motion_rect_moved_to (last, centre),
      sweep_scales[round % G_N_ELEMENTS (sweep_scales)]);
}

/* The views that border on the usual one, in turn. */
static MotionRect
circle (
    unsigned step, const MotionImage *image, MotionRect last, MotionVec2 cell)
{
  MotionVec2 centre = motion_rect_centre (last);
  /* The golden angle. */
  float angle = 2.39996f * (step % 1024), radius = 1.5f * MOTION_LOOK_REACH;

  centre.x =
      motion_clamp (centre.x + radius * cell.x * cosf (angle), 0, image->width);
  centre.y = motion_clamp (
      centre.y + radius * cell.y * sinf (angle), 0, image->height);
  return motion_rect_moved_to (last, centre);
}

static float
probe_colors (
    const MotionImage *image, const MotionPalette *palette, MotionRect rect)
{
  float sum = 0;

  for (int row = 1; row <= PROBE_SIDE; row++) {
    int y = (int) motion_clamp (
        rect.y + rect.height * row / (PROBE_SIDE + 1), 0, image->height - 1);

    for (int column = 1; column <= PROBE_SIDE; column++) {
      int x = (int) motion_clamp (
          rect.x + rect.width * column / (PROBE_SIDE + 1), 0, image->width - 1);
      sum += motion_palette_belief (palette, motion_color_at (image, x, y));
    }
  }
  return sum;
}

/* Of some boxes anywhere in the frame, the most like the target in colour. */
static MotionRect
follow_colors (MotionTargetSearch *search, const MotionImage *image,
    const MotionPalette *palette, MotionRect last)
{
  MotionPeak best = { last, -1 };

  for (int i = 0; i < PROBES; i++) {
    float x = motion_random_uniform (&search->random) * image->width;
    float y = motion_random_uniform (&search->random) * image->height;
    MotionRect rect = motion_rect_moved_to (last, (MotionVec2){ x, y });
    float score = probe_colors (image, palette, rect);

    if (score > best.score)
      best = (MotionPeak){ rect, score };
  }
  return best.rect;
}

void
motion_target_search_plan (MotionTargetSearch *search, const MotionImage *image,
    const MotionAppearance *appearance, MotionRect last,
    MotionRect places[MOTION_SEARCH_PLACES])
{
  const MotionPalette *palette = motion_appearance_get_palette (appearance);
  MotionVec2 cell = motion_target_view_cell_for (
      motion_appearance_get_view (appearance), last);

  places[0] = search->frames % 2
      ? circle (search->frames / 2, image, last, cell)
      : follow_colors (search, image, palette, last);
  places[1] = sweep (search->frames, image, last, cell);
  search->frames++;
}
