/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/image.h>

/* The standard deviation of a picture's noise, on the 0 to 255 scale. It is
 * read from the smoother parts, so texture inflates it little, and is never
 * below that of rounding to the picture's bit depth. The cost is the same at
 * any frame size. */
float motion_image_noise (const MotionImage *image);
