/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which pixels of a frame show something that moves.
 * Since: 1.1 */

#pragma once

#include <motion/field.h>

G_BEGIN_DECLS

/* A byte for each cell of a grid that may be coarser than the frame. A pixel
 * moves if the cells, interpolated at it, give 128 or more. The grid is laid
 * out as a field's, with a stride in bytes.
 *
 * A mask is reference counted and never changes once it has been handed out, so
 * every function here is thread safe.
 * Since: 1.1 */
typedef struct MotionMask MotionMask;

/* Copies the cells of any grid that just covers its frame. Since: 1.1 */
MOTION_API MotionMask *motion_mask_new (
    const MotionFieldLayout *layout, const uint8_t *cells, GError **error);

/* The same mask as seen in the frame resized to the given size. Since: 1.1 */
MOTION_API MotionMask *motion_mask_new_scaled (
    const MotionMask *mask, int frame_width, int frame_height, GError **error);

/* Returns `mask`. Since: 1.1 */
MOTION_API MotionMask *motion_mask_ref (MotionMask *mask);

/* The last one frees it. `mask` may be NULL. Since: 1.1 */
MOTION_API void motion_mask_unref (MotionMask *mask);

/* The result lives as long as the mask. Since: 1.1 */
MOTION_API const MotionFieldLayout *motion_mask_get_layout (
    const MotionMask *mask);

/* The result lives as long as the mask. Since: 1.1 */
MOTION_API const uint8_t *motion_mask_get_cells (const MotionMask *mask);

/* The share of the cells that move, from 0 to 1. Since: 1.1 */
MOTION_API float motion_mask_get_coverage (const MotionMask *mask);

/* Writes the frame's row `y` as frame_width `pixels`: 255 where it moves, and 0
 * elsewhere. Returns whether any does. Since: 1.1 */
MOTION_API bool motion_mask_sample_row (
    const MotionMask *mask, int y, uint8_t *pixels);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionMask, motion_mask_unref)

G_END_DECLS
