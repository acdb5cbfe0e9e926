/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Part of a picture as the detector gets it: reduced, in 8-bit grey, and evened
 * out so that one cheap threshold suits any lighting and format. */

#pragma once

#include <motion/image.h>

/* In pixels of the picture reduced by 2^level. */
typedef struct {
  int x;
  int y;
  int width;
  int height;
  int level;

  /* Less contrast, which loses faint markers but parts those whose corners
   * touch. */
  bool muted;
} MotionSearchWindow;

/* The bytes of `memory` that motion_detector_input_make needs. */
size_t motion_detector_input_size (const MotionSearchWindow *window);

/* `noise` is the picture's. The result is a view of `memory`. */
MotionImage motion_detector_input_make (const MotionImage *image,
    const MotionSearchWindow *window, float noise, void *memory);
