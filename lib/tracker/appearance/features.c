/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/features.h"

/* The energy of a block of cells with faint noise, which must stay faint. */
#define NOISE_ENERGY 100

/* These weigh the other channels against the gradients. */
#define LUMA_GAIN 1.0f
#define CHROMA_GAIN 1.0f
#define BELIEF_GAIN 1.5f
#define TEXTURE_GAIN 0.1f

/* The U or V at which a colour counts half as much as a pure one. */
#define HALF_CHROMA 16

static int
cells_along (int pixels)
{
  return (pixels - MOTION_PIXELS_FOR_CELLS (0)) / MOTION_CELL;
}

static float
energy_of (const float *sums)
{
  float halves[4];

  for (int k = 0; k < 4; k++)
    halves[k] = motion_square (sums[k]) + motion_square (sums[k + 4]);
  return (halves[0] + halves[2]) + (halves[1] + halves[3]);
}

static void
sum_gradients (MotionFeatureSpace *space, const MotionTargetView *view,
    const MotionPlane *luma, int columns, int rows)
{
  enum {
    SPAN = 2 * MOTION_CELL
  };
  int length = columns * MOTION_GRADIENT_CHANNELS;

  for (int y = 0, binned = 0; y < rows; y++) {
    float *sums = space->sums + y * length, weights[SPAN];
    const float *inputs[SPAN];

    for (; binned < y * MOTION_CELL + SPAN; binned++)
      view->kernels->bin_gradients (space->rows[binned % SPAN],
          motion_plane_row (luma, binned + 1) + 1, luma->stride, columns);
    for (int i = 0; i < SPAN; i++) {
      inputs[i] = space->rows[(y * MOTION_CELL + i) % SPAN];
      weights[i] = motion_cell_tent (i);
    }
    view->image_kernels->mix (sums, inputs, weights, SPAN, length);
    for (int x = 0; x < columns; x++)
      space->energy[y][x] = energy_of (sums + x * MOTION_GRADIENT_CHANNELS);
  }
}

void
motion_describe_gradients (MotionFeatureSpace *space,
    const MotionTargetView *view, const MotionPlane *luma, float *out, int step)
{
  int columns = cells_along (luma->width), rows = cells_along (luma->height);

  sum_gradients (space, view, luma, columns, rows);

  /* One gain for the block of four cells around each corner. */
  for (int y = 0; y <= rows; y++) {
    const float *above = space->energy[MAX (y - 1, 0)];
    const float *below = space->energy[MIN (y, rows - 1)];

    for (int x = 0; x <= columns; x++) {
      int left = MAX (x - 1, 0), right = MIN (x, columns - 1);
      space->gains[y][x] = 1 /
          sqrtf (above[left] + above[right] + below[left] + below[right] +
              NOISE_ENERGY);
    }
  }
  for (int y = 0; y < rows; y++)
    view->kernels->normalize (out + y * columns * step, step,
        space->sums + y * columns * MOTION_GRADIENT_CHANNELS, space->gains[y],
        space->gains[y + 1], columns);
}

static float
cell_luma (const MotionTargetView *view, int x, int y)
{
  const int margin = MOTION_PIXELS_FOR_CELLS (0) / 2;
  float sums[MOTION_CELL] = { 0 };

  for (int row = 0; row < MOTION_CELL; row++) {
    const float *pixels =
        motion_plane_row (&view->luma, margin + MOTION_CELL * y + row) +
        margin + MOTION_CELL * x;
    for (int i = 0; i < MOTION_CELL; i++)
      sums[i] += pixels[i];
  }
  return (sums[0] + sums[1] + sums[2] + sums[3]) *
      (1.0f / (255 * MOTION_CELL * MOTION_CELL));
}

static void
describe_colors (const MotionTargetView *view, const MotionPalette *palette,
    int x, int y, float *cell)
{
  float *out = cell + MOTION_GRADIENT_CHANNELS;
  float u = 0, v = 0, belief = 0, texture = 0;

  for (int row = 2 * y; row < 2 * y + 2; row++) {
    u += view->chroma[row][2 * x][0] + view->chroma[row][2 * x + 1][0];
    v += view->chroma[row][2 * x][1] + view->chroma[row][2 * x + 1][1];
    belief += palette->belief[row][2 * x] + palette->belief[row][2 * x + 1];
  }
  for (int k = 0; k < MOTION_DIRECTIONS; k++)
    texture += cell[k];

  /* Like colour names, these tell hues apart more than their strengths. */
  float gain = CHROMA_GAIN / (sqrtf (u * u + v * v) + 4 * HALF_CHROMA);
  float luma = cell_luma (view, x, y);
  out[0] = gain * motion_max (u, 0);
  out[1] = gain * motion_max (-u, 0);
  out[2] = gain * motion_max (v, 0);
  out[3] = gain * motion_max (-v, 0);
  out[4] = LUMA_GAIN * luma;
  out[5] = LUMA_GAIN * fabsf (luma - 0.5f);
  out[6] = BELIEF_GAIN / 4 * belief;
  out[7] = TEXTURE_GAIN * texture;
}

static bool
is_in_frame (const MotionTargetView *view, int x, int y)
{
  return view->colors[2 * y][2 * x] != MOTION_NO_COLOR &&
      view->colors[2 * y + 1][2 * x + 1] != MOTION_NO_COLOR;
}

void
motion_describe_view (MotionFeatureSpace *space, const MotionTargetView *view,
    const MotionPalette *palette, float *out)
{
  float means[MOTION_CHANNELS] = { 0 }, *cell = out;
  int count = 0;

  motion_describe_gradients (space, view, &view->luma, out, MOTION_CHANNELS);
  for (int y = 0; y < MOTION_GRID; y++)
    for (int x = 0; x < MOTION_GRID; x++, cell += MOTION_CHANNELS)
      describe_colors (view, palette, x, y, cell);

  cell = out;
  for (int y = 0; y < MOTION_GRID; y++) {
    for (int x = 0; x < MOTION_GRID; x++, cell += MOTION_CHANNELS) {
      if (!is_in_frame (view, x, y))
        continue;
      for (int c = 0; c < MOTION_CHANNELS; c++)
        means[c] += cell[c];
      count++;
    }
  }
  for (int c = 0; c < MOTION_CHANNELS; c++)
    means[c] /= MAX (count, 1);

  cell = out;
  for (int y = 0; y < MOTION_GRID; y++) {
    for (int x = 0; x < MOTION_GRID; x++, cell += MOTION_CHANNELS) {
      float keep = is_in_frame (view, x, y);
      for (int c = 0; c < MOTION_CHANNELS; c++)
        cell[c] = keep * (cell[c] - means[c]);
    }
  }
}
