/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "egomotion/hints.h"

#define INFORMATION 16.0f /* A deviation of a quarter of a pixel. */

/* Dense flow fills in a flat area from the texture near it, with less. */
#define MIN_CONFIDENCE 0.25f

/* False for what is not finite, too. */
static bool
is_near (const MotionCells *hints, MotionVec2 p)
{
  return fabsf (p.x) < hints->size.x && fabsf (p.y) < hints->size.y;
}

static void
add_hint (MotionCells *hints, MotionVec2 from, MotionVec2 to)
{
  MotionCorrespondence hint = { motion_cells_from_frame (hints, from),
    motion_cells_from_frame (hints, to), { INFORMATION, 0, INFORMATION } };
  MotionCorrespondence *cell =
      &hints->cells[motion_cells_locate (hints, hint.from)];

  if (motion_cell_information (cell) == 0 && is_near (hints, hint.from) &&
      is_near (hints, hint.to))
    *cell = hint;
}

void
motion_hints_take (MotionCells *hints, const MotionRecord *known)
{
  for (size_t i = 0; i < known->n_points; i++) {
    const MotionPoint *p = &known->points[i];

    if (p->age > 0 && p->state == MOTION_STATE_TRACKED)
      add_hint (hints, (MotionVec2){ p->x - p->dx, p->y - p->dy },
          (MotionVec2){ p->x, p->y });
  }
  for (int i = 0; known->flow && i < motion_cells_count (hints); i++) {
    MotionVec2 from = motion_cells_to_frame (hints, hints->cells[i].from);
    float confidence;
    MotionVec2 shift =
        motion_field_sample (known->flow, from.x, from.y, &confidence);

    if (confidence >= MIN_CONFIDENCE)
      add_hint (
          hints, from, (MotionVec2){ from.x + shift.x, from.y + shift.y });
  }
}
