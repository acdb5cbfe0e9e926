/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* For the introspection scanner. These deal in bare pointers and structs, so
 * bindings read flow and masks through their metas instead. */

/**
 * motion_field_new_from_vectors: (skip)
 */

/**
 * motion_field_new_from_planes: (skip)
 */

/**
 * motion_field_new_scaled: (skip)
 */

/**
 * motion_field_ref: (skip)
 */

/**
 * motion_field_unref: (skip)
 */

/**
 * motion_field_get_plane: (skip)
 */

/**
 * motion_field_sample: (skip)
 */

/**
 * motion_field_sample_row: (skip)
 */

/**
 * motion_field_summarize: (skip)
 */

/**
 * motion_mask_new: (skip)
 */

/**
 * motion_mask_new_scaled: (skip)
 */

/**
 * motion_mask_ref: (skip)
 */

/**
 * motion_mask_unref: (skip)
 */

/**
 * motion_mask_get_cells: (skip)
 */

/**
 * motion_mask_sample_row: (skip)
 */

/**
 * motion_camera_motion_apply: (skip)
 */

/**
 * motion_camera_motion_scaled: (skip)
 */

/**
 * motion_camera_motion_summarize:
 * @motion: the motion
 * @width: of the picture
 * @height: of the picture
 * @summary: (out caller-allocates): the result
 */
