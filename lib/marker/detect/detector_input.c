/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Loops over one block have a fixed length and narrow integers, so that
 * compilers vectorise them for any CPU. */

#include "marker/detect/detector_input.h"

#include "core/scalar.h"
#include "image/image.h"

/* Contrast is stretched between the extremes within BLOCK_REACH blocks, but a
 * range that noise could fill is not stretched all the way. */
#define BLOCK 16
#define BLOCK_REACH 1
#define MUTED_RANGE 175
#define MIN_RANGE 40.0f
#define RANGE_PER_NOISE 48.0f

/* Fixed point: their product is 2^16. */
#define LEVEL_UNIT 128
#define GAIN_UNIT 512

typedef struct {
  uint8_t low;
  uint8_t high;
} Range;

typedef struct {
  int middle;
  int gain;
} Stretch;

/* Rows are padded to whole blocks by repeating the last pixel. */
typedef struct {
  MotionSearchWindow window;
  int columns; /* Of blocks. */
  int rows;
  ptrdiff_t stride;
  float *lines[2];
  Stretch *stretches; /* At the blocks' corners. */
  Range *ranges;
  uint8_t *pixels;
} DetectorInput;

/* Where each part of an input's memory starts, in bytes. */
typedef struct {
  size_t columns;
  size_t rows;
  size_t second_line;
  size_t stretches;
  size_t ranges;
  size_t pixels;
  size_t end;
} Layout;

static Layout
lay_out (const MotionSearchWindow *window)
{
  Layout at = { (window->width + BLOCK - 1) / BLOCK,
    (window->height + BLOCK - 1) / BLOCK };

  at.second_line = (at.columns * BLOCK << window->level) * sizeof (float);
  at.stretches = 2 * at.second_line;
  at.ranges =
      at.stretches + (at.columns + 1) * (at.rows + 1) * sizeof (Stretch);
  at.pixels = at.ranges + at.columns * at.rows * sizeof (Range);
  at.end = at.pixels + at.columns * BLOCK * window->height;
  return at;
}

size_t
motion_detector_input_size (const MotionSearchWindow *window)
{
  return lay_out (window).end;
}

static inline uint8_t
saturate (int16_t value)
{
  int16_t above = MAX (value, 0);

  return (uint8_t) MIN (above, 255);
}

static void
store_block (uint8_t *restrict out, const float *restrict values, float scale)
{
  for (int i = 0; i < BLOCK; i++)
    out[i] = saturate ((int16_t) (int) (values[i] * scale + 0.5f));
}

static void
halve_block (float *restrict out, const float *restrict values)
{
  for (int i = 0; i < BLOCK; i++)
    out[i] = values[2 * i] + values[2 * i + 1];
}

static void
read_line (
    const DetectorInput *input, const MotionImage *image, int y, float *line)
{
  int level = input->window.level, count = input->window.width << level;

  motion_image_read_luma (image, motion_image_kernels (motion_cpu ()),
      input->window.x << level, y, count, line);
  for (int x = count; x < input->stride << level; x++)
    line[x] = line[count - 1];
}

/* A reduced row is made from two rows of the picture, whatever the level. */
static void
read_row (const DetectorInput *input, const MotionImage *image, int y)
{
  int factor = 1 << input->window.level, top = (input->window.y + y) * factor;
  int count = (int) input->stride * factor;
  float *line = input->lines[0], *spare = input->lines[1];

  read_line (input, image, top + factor / 4, line);
  if (factor > 1) {
    read_line (input, image, top + factor - 1 - factor / 4, spare);
    motion_image_kernels (motion_cpu ())
        ->mix (line, (const float *[]){ line, spare }, (float[]){ 0.5f, 0.5f },
            2, count);
  }
  for (count /= 2; count >= input->stride; count /= 2) {
    float *halved = spare;

    for (int x = 0; x < count; x += BLOCK)
      halve_block (halved + x, line + 2 * x);
    spare = line;
    line = halved;
  }
  for (int x = 0; x < input->stride; x += BLOCK)
    store_block (
        input->pixels + y * input->stride + x, line + x, 1.0f / factor);
}

static Range
block_range (const DetectorInput *input, int column, int row)
{
  const uint8_t *pixels =
      input->pixels + (row * input->stride + column) * BLOCK;
  int height = MIN (BLOCK, input->window.height - row * BLOCK);
  uint8_t lows[BLOCK], highs[BLOCK];
  Range range = { 255, 0 };

  memcpy (lows, pixels, BLOCK);
  memcpy (highs, pixels, BLOCK);
  for (int y = 0; y < height; y++, pixels += input->stride) {
    for (int i = 0; i < BLOCK; i++) {
      lows[i] = MIN (lows[i], pixels[i]);
      highs[i] = MAX (highs[i], pixels[i]);
    }
  }
  for (int i = 0; i < BLOCK; i++) {
    range.low = MIN (range.low, lows[i]);
    range.high = MAX (range.high, highs[i]);
  }
  return range;
}

static Stretch
stretch_at (const DetectorInput *input, int column, int row, int min_range)
{
  int low = 255, high = 0;

  for (int y = MAX (row - BLOCK_REACH, 0);
       y < MIN (row + BLOCK_REACH, input->rows); y++) {
    for (int x = MAX (column - BLOCK_REACH, 0);
         x < MIN (column + BLOCK_REACH, input->columns); x++) {
      low = MIN (low, input->ranges[y * input->columns + x].low);
      high = MAX (high, input->ranges[y * input->columns + x].high);
    }
  }
  return (Stretch){ LEVEL_UNIT * (low + high) / 2,
    GAIN_UNIT * (input->window.muted ? MUTED_RANGE : 255) /
        MAX (high - low, min_range) };
}

static inline Stretch
stretch_between (Stretch above, Stretch below, int y)
{
  return (Stretch){ above.middle + (below.middle - above.middle) * y / BLOCK,
    above.gain + (below.gain - above.gain) * y / BLOCK };
}

static void
stretch_block (uint8_t *pixels, Stretch left, Stretch right)
{
  static const int16_t columns[BLOCK] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
    12, 13, 14, 15 };
  int middle_step = (right.middle - left.middle) / BLOCK;
  int gain_step = (right.gain - left.gain) / BLOCK;

  for (int i = 0; i < BLOCK; i++) {
    int16_t level = (int16_t) (LEVEL_UNIT * pixels[i] - left.middle -
        middle_step * columns[i]);
    int16_t gain = (int16_t) (left.gain + gain_step * columns[i]);

    pixels[i] = saturate ((int16_t) ((int16_t) (level * gain >> 16) + 128));
  }
}

static void
stretch_row (const DetectorInput *input, int y)
{
  const Stretch *above = input->stretches + y / BLOCK * (input->columns + 1);
  const Stretch *below = above + input->columns + 1;
  Stretch left = stretch_between (above[0], below[0], y % BLOCK);
  uint8_t *pixels = input->pixels + y * input->stride;

  for (int column = 1; column <= input->columns; column++, pixels += BLOCK) {
    Stretch right = stretch_between (above[column], below[column], y % BLOCK);

    stretch_block (pixels, left, right);
    left = right;
  }
}

MotionImage
motion_detector_input_make (const MotionImage *image,
    const MotionSearchWindow *window, float noise, void *memory)
{
  int pixels_averaged = window->level > 0 ? 2 << window->level : 1;
  int min_range = (int) motion_clamp (
      RANGE_PER_NOISE * noise / sqrtf (pixels_averaged), MIN_RANGE, 255);
  Layout at = lay_out (window);
  uint8_t *bytes = memory;
  DetectorInput input = { *window, (int) at.columns, (int) at.rows,
    (ptrdiff_t) at.columns * BLOCK,
    { memory, (float *) (bytes + at.second_line) },
    (Stretch *) (bytes + at.stretches), (Range *) (bytes + at.ranges),
    bytes + at.pixels };

  for (int y = 0; y < window->height; y++)
    read_row (&input, image, y);
  for (int row = 0; row < input.rows; row++) {
    for (int column = 0; column < input.columns; column++)
      input.ranges[row * input.columns + column] =
          block_range (&input, column, row);
  }
  for (int row = 0; row <= input.rows; row++) {
    for (int column = 0; column <= input.columns; column++)
      input.stretches[row * (input.columns + 1) + column] =
          stretch_at (&input, column, row, min_range);
  }
  for (int y = 0; y < window->height; y++)
    stretch_row (&input, y);
  return motion_image_gray8 (
      input.pixels, window->width, window->height, input.stride);
}
