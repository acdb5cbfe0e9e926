/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brightness stays in floats until it is stretched, so a deep picture loses
 * nothing, however little of its range it uses. Loops over one block have a
 * fixed length, so that compilers vectorise them for any CPU. */

#include "marker/detect/detector_input.h"

#include "core/scalar.h"
#include "image/image.h"

/* Contrast is stretched between the extremes of the four blocks that meet at a
 * corner, but a range that noise could fill is not stretched all the way. Nor
 * is one of fewer than MIN_LEVELS of the picture's own levels. */
#define BLOCK 16
#define MUTED_RANGE 175
#define MIN_LEVELS 40.0f
#define RANGE_PER_NOISE 48.0f

typedef struct {
  float low;
  float high;
} Range;

/* stretched = gain * brightness + offset */
typedef struct {
  float gain;
  float offset;
} Stretch;

/* One row of blocks. Its lines are padded by repeating the last pixel. */
typedef struct {
  int height;
  float *brightness;
  Range *ranges;
  Stretch *stretches; /* At the corners along its top. */
} Strip;

typedef struct {
  MotionSearchWindow window;
  int columns; /* Of blocks. */
  ptrdiff_t stride;
  float min_range;
  float *lines[2];
} DetectorInput;

/* In floats. */
typedef struct {
  size_t columns;
  size_t line;
  size_t strip;
} Layout;

static Layout
lay_out (const MotionSearchWindow *window)
{
  size_t columns = (window->width + BLOCK - 1) / BLOCK;

  return (Layout){ columns, columns * BLOCK << window->level,
    columns * BLOCK * BLOCK + 2 * columns + 2 * (columns + 1) };
}

size_t
motion_detector_input_size (const MotionSearchWindow *window)
{
  Layout size = lay_out (window);

  return 2 * (size.line + size.strip) * sizeof (float) +
      size.columns * BLOCK * window->height;
}

static void
halve_block (float *restrict out, const float *restrict values)
{
  for (int i = 0; i < BLOCK; i++)
    out[i] = (values[2 * i] + values[2 * i + 1]) / 2;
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
read_row (
    const DetectorInput *input, const MotionImage *image, int y, float *out)
{
  int factor = 1 << input->window.level, top = (input->window.y + y) * factor;
  int count = (int) input->stride * factor;
  float *line = input->lines[0], *spare = input->lines[1];

  read_line (input, image, top + factor / 4, factor > 1 ? line : out);
  if (factor > 1) {
    read_line (input, image, top + factor - 1 - factor / 4, spare);
    motion_image_kernels (motion_cpu ())
        ->mix (line, (const float *[]){ line, spare }, (float[]){ 0.5f, 0.5f },
            2, count);
  }
  for (count /= 2; count >= input->stride; count /= 2) {
    float *halved = count > input->stride ? spare : out;

    for (int x = 0; x < count; x += BLOCK)
      halve_block (halved + x, line + 2 * x);
    spare = line;
    line = halved;
  }
}

static Range
block_range (const float *values, ptrdiff_t stride, int height)
{
  float lows[BLOCK], highs[BLOCK];
  Range range = { values[0], values[0] };

  memcpy (lows, values, sizeof lows);
  memcpy (highs, values, sizeof highs);
  for (int y = 0; y < height; y++, values += stride) {
    for (int i = 0; i < BLOCK; i++) {
      lows[i] = MIN (lows[i], values[i]);
      highs[i] = MAX (highs[i], values[i]);
    }
  }
  for (int i = 0; i < BLOCK; i++) {
    range.low = MIN (range.low, lows[i]);
    range.high = MAX (range.high, highs[i]);
  }
  return range;
}

/* Its height is 0 below the window. */
static void
read_strip (
    const DetectorInput *input, const MotionImage *image, int top, Strip *strip)
{
  strip->height = CLAMP (input->window.height - top, 0, BLOCK);
  for (int y = 0; y < strip->height; y++)
    read_row (input, image, top + y, strip->brightness + y * input->stride);
  for (int x = 0; x < input->columns && strip->height > 0; x++)
    strip->ranges[x] = block_range (
        strip->brightness + x * BLOCK, input->stride, strip->height);
}

static void
set_stretches (const DetectorInput *input, const Strip *above, Strip *strip)
{
  const Range *upper = above->ranges,
              *lower = strip->height > 0 ? strip->ranges : upper;

  for (int x = 0; x <= input->columns; x++) {
    int left = MAX (x - 1, 0), right = MIN (x, input->columns - 1);
    float low = motion_min (motion_min (upper[left].low, upper[right].low),
        motion_min (lower[left].low, lower[right].low));
    float high = motion_max (motion_max (upper[left].high, upper[right].high),
        motion_max (lower[left].high, lower[right].high));
    float gain = (input->window.muted ? MUTED_RANGE : 255) /
        motion_max (high - low, input->min_range);

    strip->stretches[x] = (Stretch){ gain, 128 - gain * (low + high) / 2 };
  }
}

static inline Stretch
stretch_between (Stretch above, Stretch below, int y)
{
  return (Stretch){ motion_lerp (above.gain, below.gain, (float) y / BLOCK),
    motion_lerp (above.offset, below.offset, (float) y / BLOCK) };
}

/* A block lies within the range of each of its corners, so the result fits. */
static void
stretch_block (uint8_t *restrict out, const float *restrict values,
    Stretch left, Stretch right)
{
  static const float columns[BLOCK] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
    12, 13, 14, 15 };
  float gain_step = (right.gain - left.gain) / BLOCK;
  float offset_step = (right.offset - left.offset) / BLOCK;

  for (int i = 0; i < BLOCK; i++)
    out[i] = (uint8_t) (int) (values[i] * (left.gain + gain_step * columns[i]) +
        left.offset + offset_step * columns[i]);
}

static void
stretch_strip (const DetectorInput *input, const Strip *strip,
    const Strip *next, uint8_t *out)
{
  const Stretch *above = strip->stretches, *below = next->stretches;
  const float *values = strip->brightness;

  for (int y = 0; y < strip->height; y++) {
    Stretch left = stretch_between (above[0], below[0], y);

    for (int x = 1; x <= input->columns; x++, out += BLOCK, values += BLOCK) {
      Stretch right = stretch_between (above[x], below[x], y);

      stretch_block (out, values, left, right);
      left = right;
    }
  }
}

static Strip
place_strip (float *memory, size_t columns)
{
  Range *ranges = (Range *) (memory + columns * BLOCK * BLOCK);

  return (Strip){ 0, memory, ranges, (Stretch *) (ranges + columns) };
}

MotionImage
motion_detector_input_make (const MotionImage *image,
    const MotionSearchWindow *window, float noise, void *memory)
{
  int pixels_averaged = window->level > 0 ? 2 << window->level : 1;
  Layout size = lay_out (window);
  float *lines = memory, *rest = lines + 2 * size.line;
  uint8_t *pixels = (uint8_t *) (rest + 2 * size.strip);
  Strip strips[2] = { place_strip (rest, size.columns),
    place_strip (rest + size.strip, size.columns) };
  const DetectorInput input = { *window, (int) size.columns,
    (ptrdiff_t) size.columns * BLOCK,
    motion_clamp (RANGE_PER_NOISE * noise / sqrtf (pixels_averaged),
        MIN_LEVELS * 255 / ((1 << image->depth) - 1), 255),
    { lines, lines + size.line } };

  read_strip (&input, image, 0, strips);
  set_stretches (&input, strips, strips);
  for (int top = 0; top < window->height; top += BLOCK) {
    Strip *strip = &strips[top / BLOCK % 2],
          *next = &strips[1 - top / BLOCK % 2];

    read_strip (&input, image, top + BLOCK, next);
    set_stretches (&input, strip, next);
    stretch_strip (&input, strip, next, pixels + top * input.stride);
  }
  return motion_image_gray8 (
      pixels, window->width, window->height, input.stride);
}
