/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "camera/fit/bundle.h"

/* A first solution for lenses of any width: a flat board, and a centred
 * equidistant lens of the focal length that fits best. False if none gives
 * every view a pose. */
bool motion_bundle_start (MotionBundle *bundle, const MotionViews *set);
