/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What other methods have found, as cells. */

#pragma once

#include <motion/record.h>

#include "egomotion/cells.h"

/* Fills the unmeasured cells of `hints` from the points and flow of `known`.
 * Each takes one, so a crowd of corners counts for no more than its area. */
void motion_hints_take (MotionCells *hints, const MotionRecord *known);
