/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "points/levels.h"

#include <motion/random.h>

#define WIDTH 37
#define MAX_HEIGHT 131

/* Around the ends of the bands in which level 1 is made. */
static const int heights[] = { 1, 2, 5, 63, 64, 65, 67, 69, MAX_HEIGHT };

static double
pixel_at (const MotionLevel *level, int x, int y)
{
  return motion_level_row (
      level, CLAMP (y, 0, level->height - 1))[CLAMP (x, 0, level->width - 1)];
}

static double
filtered (const MotionLevel *finer, int x, int y)
{
  static const double taps[] = { 0.125, 0.375, 0.375, 0.125 };
  double sum = 0;

  for (int i = 0; i < 16; i++)
    sum += taps[i % 4] * taps[i / 4] *
        pixel_at (finer, 2 * x - 1 + i % 4, 2 * y - 1 + i / 4);
  return sum;
}

START_TEST (each_level_is_the_last_one_filtered_and_halved)
{
  static uint8_t pixels[MAX_HEIGHT][WIDTH];
  const MotionImage image =
      motion_image_gray8 (pixels[0], WIDTH, heights[_i], WIDTH);
  MotionLevels pyramid = { 0 };
  MotionRandom random;

  motion_random_init (&random, _i);
  for (int count = 1; count <= 3; count++) {
    double worst = 0;

    for (int i = 0; i < WIDTH * MAX_HEIGHT; i++)
      pixels[i / WIDTH][i % WIDTH] =
          (uint8_t) (255 * motion_random_uniform (&random));
    ck_assert (motion_levels_build (&pyramid, &image, count, 0, NULL));

    /* A pixel past each edge too, which repeats the edge. */
    const MotionLevel *level = &pyramid.levels[count - 1];
    for (int y = -1; y <= level->height; y++) {
      for (int x = -1; x <= level->width; x++) {
        int column = CLAMP (x, 0, level->width - 1),
            row = CLAMP (y, 0, level->height - 1);
        double wanted = count == 1 ? pixels[row][column] * MOTION_GREY_LEVEL
                                   : filtered (level - 1, column, row);

        worst = fmax (worst, fabs (motion_level_row (level, y)[x] - wanted));
      }
    }
    ck_assert_double_le (worst, 1); /* Rounding. */
  }
  motion_levels_clear (&pyramid);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, each_level_is_the_last_one_filtered_and_halved, 0,
      G_N_ELEMENTS (heights));
}
