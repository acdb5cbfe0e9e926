/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "field/mask.h"

#include "field/field.h"

#include <motion/image.h>
#include <stdatomic.h>
#include <string.h>

MotionMask *
motion_mask_new_empty (const MotionFieldLayout *layout, GError **error)
{
  uint8_t *cells = motion_alloc (layout->height, layout->width, error);

  if (!cells)
    return NULL;

  MotionMask *mask = g_new0 (MotionMask, 1);

  mask->layout = *layout;
  mask->layout.stride = layout->width;
  mask->cells = cells;
  mask->references = 1;
  return mask;
}

MotionMask *
motion_mask_new (
    const MotionFieldLayout *layout, const uint8_t *cells, GError **error)
{
  g_return_val_if_fail (layout && cells, NULL);

  MotionMask *mask = motion_field_layout_check (layout, error)
      ? motion_mask_new_empty (layout, error)
      : NULL;

  for (ptrdiff_t y = 0; mask && y < layout->height; y++)
    memcpy (mask->cells + y * layout->width, cells + y * layout->stride,
        layout->width);
  return mask;
}

MotionMask *
motion_mask_new_scaled (
    const MotionMask *mask, int frame_width, int frame_height, GError **error)
{
  g_return_val_if_fail (mask != NULL, NULL);

  MotionFieldLayout layout = mask->layout;

  layout.step_x *= (float) frame_width / layout.frame_width;
  layout.step_y *= (float) frame_height / layout.frame_height;
  layout.frame_width = frame_width;
  layout.frame_height = frame_height;
  return motion_mask_new (&layout, mask->cells, error);
}

MotionMask *
motion_mask_ref (MotionMask *mask)
{
  g_return_val_if_fail (mask != NULL, NULL);

  mask->references++;
  return mask;
}

void
motion_mask_unref (MotionMask *mask)
{
  if (!mask || atomic_fetch_sub (&mask->references, 1) > 1)
    return;

  motion_free (mask->cells);
  g_free (mask);
}

const MotionFieldLayout *
motion_mask_get_layout (const MotionMask *mask)
{
  g_return_val_if_fail (mask != NULL, NULL);

  return &mask->layout;
}

const uint8_t *
motion_mask_get_cells (const MotionMask *mask)
{
  g_return_val_if_fail (mask != NULL, NULL);

  return mask->cells;
}

float
motion_mask_get_coverage (const MotionMask *mask)
{
  g_return_val_if_fail (mask != NULL, 0);

  int count = mask->layout.width * mask->layout.height, moving = 0;

  for (int i = 0; i < count; i++)
    moving += mask->cells[i] >= MOTION_MASK_THRESHOLD;
  return (float) moving / (float) count;
}

/* Where a pixel is among the cells' centres. */
static float
locate (int pixel, float step, int cells)
{
  return motion_clamp (motion_to_cell (pixel, step), 0, cells - 1);
}

bool
motion_mask_sample_row (const MotionMask *mask, int y, uint8_t *pixels)
{
  g_return_val_if_fail (mask && pixels, false);

  const MotionFieldLayout *layout = &mask->layout;
  float row = locate (y, layout->step_y, layout->height);
  int top = (int) row, last = layout->width - 1;
  const uint8_t *above = mask->cells + (ptrdiff_t) top * layout->width;
  const uint8_t *below = above + (top + 1 < layout->height ? layout->width : 0);
  int x = 0;
  bool moves = false;

  memset (pixels, 0, layout->frame_width);
  for (int cell = 0; cell <= last; cell++) {
    if (MAX (above[cell], below[cell]) < MOTION_MASK_THRESHOLD)
      continue;

    /* Only the pixels within a step of such a cell can move. */
    int end = (int) motion_min (
        ceilf ((cell + 1.5f) * layout->step_x), layout->frame_width);

    for (x = MAX (x, (int) ((cell - 0.5f) * layout->step_x)); x < end; x++) {
      float column = locate (x, layout->step_x, layout->width);
      int left = (int) column, right = MIN (left + 1, last);
      float value = motion_lerp (
          motion_lerp (above[left], below[left], row - top),
          motion_lerp (above[right], below[right], row - top), column - left);

      pixels[x] = value >= MOTION_MASK_THRESHOLD - 0.5f ? 255 : 0;
      moves |= pixels[x] != 0;
    }
  }
  return moves;
}
