/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the parts of a calibration under the many names that tools give them.
 * A list of names has each in lower case, without punctuation, between spaces.
 */

#pragma once

#include "io/document/document.h"

extern const char motion_matrix_keys[];
extern const char motion_focal_length_keys[];
extern const char motion_distortion_keys[];
extern const char motion_model_keys[];
extern const char motion_fisheye_flag_keys[];
extern const char motion_size_keys[];
extern const char motion_width_keys[];
extern const char motion_height_keys[];

/* Names of lens models. */
extern const char motion_pinhole_names[];
extern const char motion_fisheye_names[];
extern const char motion_neutral_names[]; /* Used with either distortion. */

/* Ignores case and punctuation in `text`, which may be NULL. */
bool motion_name_is_in (const char *text, const char *names);
bool motion_node_has_key (const MotionNode *node, const char *names);

/* Whether it holds more than one word. */
bool motion_node_is_list (const MotionNode *node);

/* Whether it has named parts, as opposed to being a list or a matrix. */
bool motion_node_is_record (const MotionNode *node);

/* The first node anywhere with one of the names, or NULL. */
const MotionNode *motion_document_find (
    const MotionDocument *document, const char *names);

/* The child of `parent` with the earliest of the names, or NULL. */
const MotionNode *motion_node_find (
    const MotionNode *parent, const char *names);

/* The same, then in the parent's parents. */
const MotionNode *motion_node_find_around (
    const MotionNode *parent, const char *names);
