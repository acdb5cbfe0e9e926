/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "draw/shapes.h"

#include "core/parallel.h"

#include <string.h>

/* A batch holds an ordinary frame's drawing, such as a grid of 2,000 arrows or
 * 100 labels. More only takes another pass. */
#define MAX_SHAPES 16384
#define MASK_BYTES (1 << 20)

#define MAX_BANDS (MOTION_MAX_FRAME_SIDE / MOTION_BAND_ROWS)
#define WORD_BITS 64

/* A mask if it has `coverage`, and otherwise a line. */
typedef struct {
  MotionBounds bounds;
  MotionLine line;
  uint32_t color;
  const uint8_t *coverage;
  ptrdiff_t stride;
} Shape;

struct MotionBatch {
  int n_shapes;
  size_t mask_bytes;
  Shape shapes[MAX_SHAPES];
  /* A bit for each shape that reaches into the band. */
  uint64_t members[MAX_SHAPES / WORD_BITS][MAX_BANDS];
  uint8_t masks[MASK_BYTES];
};

typedef struct {
  const MotionShapes *shapes;
  const MotionDrawTarget *target;
} Job;

/* Whole blocks, and one more for kernels that run past the right edge. */
static ptrdiff_t
layer_stride (const MotionDrawTarget *target)
{
  return (ptrdiff_t) motion_round_up (
      target->image.width + MOTION_BLOCK_WIDTH, MOTION_BLOCK_WIDTH);
}

bool
motion_shapes_reserve (
    MotionShapes *shapes, const MotionDrawTarget *target, GError **error)
{
  if (!shapes->batch)
    shapes->batch = motion_alloc (1, sizeof (MotionBatch), error);
  return shapes->batch &&
      motion_scratch_reserve (&shapes->layers, target->threads,
          MOTION_BAND_ROWS * layer_stride (target) * sizeof (uint32_t), error);
}

void
motion_shapes_clear (MotionShapes *shapes)
{
  g_clear_pointer (&shapes->batch, motion_free);
  motion_scratch_clear (&shapes->layers);
}

static void
append (MotionBatch *batch, const Shape *shape)
{
  uint64_t *members = batch->members[batch->n_shapes / WORD_BITS];

  for (int band = shape->bounds.top / MOTION_BAND_ROWS;
       band * MOTION_BAND_ROWS < shape->bounds.bottom; band++)
    members[band] |= UINT64_C (1) << batch->n_shapes % WORD_BITS;
  batch->shapes[batch->n_shapes++] = *shape;
}

void
motion_shapes_add_line (MotionShapes *shapes, const MotionDrawTarget *target,
    MotionBounds bounds, MotionLine line, uint32_t color)
{
  if (shapes->batch->n_shapes == MAX_SHAPES)
    motion_shapes_flush (shapes, target);
  append (shapes->batch, &(Shape){ bounds, line, color });
}

void
motion_shapes_add_mask (MotionShapes *shapes, const MotionDrawTarget *target,
    MotionBounds bounds, const uint8_t *coverage, ptrdiff_t stride,
    uint32_t color)
{
  MotionBatch *batch = shapes->batch;
  size_t width = bounds.right - bounds.left;
  size_t padded = motion_round_up (width, MOTION_LANES);

  /* In strips, so that a mask of any size fits. A solid strip repeats one row.
   */
  for (int top = bounds.top; top < bounds.bottom; top += MOTION_BAND_ROWS) {
    int bottom = MIN (top + MOTION_BAND_ROWS, bounds.bottom);
    int n_rows = coverage ? bottom - top : 1;

    if (batch->n_shapes == MAX_SHAPES ||
        batch->mask_bytes + n_rows * padded > MASK_BYTES)
      motion_shapes_flush (shapes, target);
    append (batch,
        &(Shape){ .bounds = { bounds.left, top, bounds.right, bottom },
            .color = color,
            .coverage = batch->masks + batch->mask_bytes,
            .stride = coverage ? (ptrdiff_t) padded : 0 });

    for (int y = top; y < top + n_rows; y++, batch->mask_bytes += padded) {
      uint8_t *row = batch->masks + batch->mask_bytes;

      if (coverage)
        memcpy (row, coverage + (y - bounds.top) * stride, width);
      else
        memset (row, 255, width);
      memset (row + width, 0, padded - width);
    }
  }
}

/* Draws the part of a shape in the band from row `top`, and returns its bounds.
 */
static MotionBounds
draw_shape (const MotionDrawTarget *target, const Shape *shape, uint32_t *layer,
    int top)
{
  ptrdiff_t stride = layer_stride (target);
  MotionBounds part = shape->bounds;

  part.top = MAX (part.top, top);
  part.bottom = MIN (part.bottom, top + MOTION_BAND_ROWS);
  layer += (part.top - top) * stride;
  if (!shape->coverage) {
    target->kernels->line (layer, stride, &part, &shape->line, shape->color);
    return part;
  }

  for (int y = part.top; y < part.bottom; y++, layer += stride)
    target->kernels->stamp (layer + part.left,
        shape->coverage + (y - shape->bounds.top) * shape->stride,
        part.right - part.left, shape->color);
  return part;
}

/* Moves the paint between `left` and `right` from a layer's row `upper` and the
 * next onto the picture's row `y`, which is even, and the next. */
static void
move_paint (
    const MotionDrawTarget *target, uint32_t *upper, int y, int left, int right)
{
  int width = target->image.width, n_rows = MIN (2, target->image.height - y);
  uint32_t *rows[2] = { upper, upper + (n_rows - 1) * layer_stride (target) };
  int starts[MOTION_MAX_FRAME_SIDE / MOTION_BLOCK_WIDTH];

  /* Kernels may have painted past the edge, where the last chroma sample of an
   * odd width looks for its second pixel. */
  for (int i = 0; i < n_rows && right == width; i++) {
    memset (rows[i] + width, 0, MOTION_LANES * sizeof (uint32_t));
    if (width % 2)
      rows[i][width] = rows[i][width - 1];
  }

  int n_blocks = target->kernels->find_blocks (
      starts, rows[0], rows[1], left - left % MOTION_BLOCK_WIDTH, right);

  for (int c = 0; c < target->n_channels && n_blocks > 0; c++) {
    const MotionChannel *channel = &target->channels[c];

    for (int i = 0; i < n_rows; i += 1 << channel->y_shift) {
      MotionSamples samples = motion_draw_target_row (target, c, y + i);
      MotionLayerRow layer = { rows[i], rows[i + channel->y_shift],
        channel->x_shift, target->conversions[c] };

      target->kernels->blend_blocks (&samples, &layer, starts, n_blocks);
    }
  }
  for (int i = 0; i < n_blocks; i++) {
    memset (rows[0] + starts[i], 0, MOTION_BLOCK_WIDTH * sizeof (uint32_t));
    memset (rows[1] + starts[i], 0, MOTION_BLOCK_WIDTH * sizeof (uint32_t));
  }
}

/* A layer is all zero before and after. */
static void
draw_band (void *data, int top, int bottom, int worker)
{
  const Job *job = data;
  const MotionBatch *batch = job->shapes->batch;
  uint32_t *layer = motion_scratch_part (&job->shapes->layers, worker);
  MotionBounds all = { job->target->image.width, bottom, 0, top };

  for (int first = 0; first < batch->n_shapes; first += WORD_BITS) {
    for (uint64_t bits =
             batch->members[first / WORD_BITS][top / MOTION_BAND_ROWS];
         bits; bits &= bits - 1) {
      MotionBounds part = draw_shape (job->target,
          &batch->shapes[first + __builtin_ctzll (bits)], layer, top);

      all = (MotionBounds){ MIN (all.left, part.left), MIN (all.top, part.top),
        MAX (all.right, part.right), MAX (all.bottom, part.bottom) };
    }
  }
  /* Kernels run on for up to a vector. */
  all.right = MIN (all.right + MOTION_LANES, job->target->image.width);
  for (int y = all.top - all.top % 2; y < all.bottom; y += 2)
    move_paint (job->target, layer + (y - top) * layer_stride (job->target), y,
        all.left, all.right);
}

void
motion_shapes_flush (MotionShapes *shapes, const MotionDrawTarget *target)
{
  if (shapes->batch->n_shapes > 0)
    motion_parallel_for (target->threads, target->image.height,
        MOTION_BAND_ROWS, draw_band, &(Job){ shapes, target });
  motion_shapes_discard (shapes);
}

void
motion_shapes_discard (MotionShapes *shapes)
{
  MotionBatch *batch = shapes->batch;

  if (!batch)
    return;
  memset (batch->members, 0,
      (batch->n_shapes + WORD_BITS - 1) / WORD_BITS * sizeof batch->members[0]);
  batch->n_shapes = 0;
  batch->mask_bytes = 0;
}
