/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/camera.h>

/* Fails, naming the number at fault, unless a real lens could have them all. */
bool motion_camera_check (const MotionCamera *camera, GError **error);
