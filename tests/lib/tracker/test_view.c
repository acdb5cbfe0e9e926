/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "tracker/appearance/view.h"

#include <motion/random.h>

#define SIDE 40

/* The same I420 picture in 16 bits takes the general path. The view reaches
 * past every edge, or lies wholly outside. */
START_TEST (eight_bit_yuv_gives_the_colours_of_the_general_path)
{
  static const MotionRect targets[] = { { 12, 9, 15, 21 }, { 500, 9, 15, 21 } };
  static uint8_t words[3][SIDE][SIDE][2];
  static MotionTargetView views[2];
  MotionRandom random;

  motion_random_init (&random, 1);
  for (size_t i = 0; i < sizeof words; i++)
    ((uint8_t *) words)[i] = (uint8_t) motion_random_bits (&random);

  for (int wide = 0; wide < 2; wide++) {
    MotionImage image = { SIDE, SIDE, MOTION_COLOR_YUV, wide ? 16 : 8 };

    for (int c = 0; c < 3; c++)
      image.channels[c] = (MotionChannel){ &words[c][0][0][!wide],
        sizeof words[0][0], 2, c > 0, c > 0 };
    ck_assert (motion_target_view_init (&views[wide], targets[_i], NULL));
    motion_target_view_read_colors (&views[wide], &image, targets[_i]);
    motion_target_view_clear (&views[wide]);
  }
  ck_assert_mem_eq (views[0].colors, views[1].colors, sizeof views[0].colors);
  ck_assert_mem_eq (views[0].chroma, views[1].chroma, sizeof views[0].chroma);
  ck_assert_int_eq (views[0].colors[0][0], MOTION_NO_COLOR);
  ck_assert_int_eq (
      views[0].colors[MOTION_GRID][MOTION_GRID] == MOTION_NO_COLOR, _i);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, eight_bit_yuv_gives_the_colours_of_the_general_path, 0, 2);
}
