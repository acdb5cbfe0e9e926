/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "camera/fit/bundle.h"

/* Fits each lens model that `lens` allows, and gives the simplest that predicts
 * unseen views about as well as any. False if the views fix none. */
bool motion_bundle_choose (const MotionViews *set, MotionLensChoice lens,
    MotionBundle *chosen, MotionBundleReport *report);
