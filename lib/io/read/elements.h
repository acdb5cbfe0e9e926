/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The values of an XML element: each is an attribute, or a child's text. */

#pragma once

#include "io/document/document.h"
#include "io/read/read.h"

/* NULL if there is none, or if `node` is NULL. */
const char *motion_xml_text (const MotionNode *node, const char *name);

double motion_xml_real_or (MotionReader *reader, const MotionNode *node,
    const char *name, double fallback);
int64_t motion_xml_whole (MotionReader *reader, const MotionNode *node,
    const char *name, int64_t least, int64_t most);
GQuark motion_xml_label (
    MotionReader *reader, const MotionNode *node, const char *name);

/* The four values with these names. */
MotionRect motion_xml_rect (MotionReader *reader, const MotionNode *node,
    const char *const names[4], MotionBoxForm form);

/* Gives a frame the "width" and "height" of `size`, which may be NULL. */
void motion_xml_frame (
    MotionReader *reader, uint64_t frame, const MotionNode *size);

bool motion_xml_is (const MotionNode *node, const char *name);
