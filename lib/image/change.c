/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/change.h"

#include "image/image.h"

#include <math.h>
#include <stdlib.h>

/* Samples along a block's side: 64 of them average a codec's noise out. */
#define BLOCK 8

/* The middle of the `index`th of `count` equal parts of `length`. */
static int
spread (int index, int count, int length)
{
  return (2 * index + 1) * length / (2 * count);
}

MotionChange
motion_change_measure (MotionChangeMeter *meter, const MotionImage *image)
{
  bool comparable =
      image && image->width == meter->width && image->height == meter->height;

  meter->width = image ? image->width : 0;
  meter->height = image ? image->height : 0;
  if (!image)
    return (MotionChange){ NAN, 0 };

  /* Green stands for brightness. */
  const MotionChannel *channel =
      &image->channels[image->model == MOTION_COLOR_RGB];
  int sums[MOTION_CHANGE_ROWS / BLOCK][MOTION_CHANGE_COLUMNS / BLOCK] = { 0 };
  int largest = 0, darkest = G_MAXINT, brightest = 0;

  for (int row = 0; row < MOTION_CHANGE_ROWS; row++) {
    int y = spread (row, MOTION_CHANGE_ROWS, image->height);

    for (int block = 0; block < MOTION_CHANGE_COLUMNS / BLOCK; block++) {
      int sum = sums[row / BLOCK][block];

      for (int column = block * BLOCK; column < (block + 1) * BLOCK; column++) {
        int value = motion_image_sample (image, channel,
            spread (column, MOTION_CHANGE_COLUMNS, image->width), y);

        sum += abs (value - meter->samples[row][column]);
        meter->samples[row][column] = (uint16_t) value;
        darkest = MIN (darkest, value);
        brightest = MAX (brightest, value);
      }
      sums[row / BLOCK][block] = sum;
      largest = MAX (largest, sum);
    }
  }
  return (MotionChange){ comparable ? (float) largest / (BLOCK * BLOCK) : NAN,
    brightest - darkest };
}
