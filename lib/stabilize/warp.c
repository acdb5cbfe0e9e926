/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/warp.h"

#include "core/parallel.h"
#include "image/plane.h"
#include "stabilize/kernels.h"

#define MAX_CHANNELS 4

/* Rows of the picture in one task: a multiple of any video's subsampling. */
#define BAND 32

/* Crossings that are handed to the kernel at once. */
#define BATCH 64

/* Channels that are warped together. */
typedef struct {
  MotionChannel source; /* The first in memory. */
  MotionChannel target;
  MotionWarpLayout layout;
  int height;
  MotionVec2 size; /* Of a sample, in pixels. */
  MotionVec2 origin; /* Where the first one lies. */

  /* A row's spans meet at the samples nearest to the mesh's vertices. */
  int knots[MOTION_MESH_SIDE];
  int n_spans;
  float per_length[MOTION_MESH_CELLS];

  /* Where each knot lies in the source on each row of the mesh, in samples. */
  MotionVec2 places[MOTION_MESH_SIDE][MOTION_MESH_SIDE];
} Group;

typedef struct {
  const MotionWarpKernels *kernels;
  const MotionScratch *scratch;
  int height;
  size_t line_length;
  Group groups[MAX_CHANNELS];
  int n_groups;
} Job;

/* The crossings of one row. */
typedef struct {
  const Job *job;
  const Group *group;
  float *const *lines;
  MotionWarpCrossing runs[BATCH];
  int n_runs;
} Batch;

static void
flush (Batch *batch)
{
  batch->job->kernels->cross (
      batch->lines, &batch->group->layout, batch->runs, batch->n_runs);
  batch->n_runs = 0;
}

/* Cuts the line through `from` and `to` wherever it passes a row. */
static void
add_crossings (Batch *batch, MotionVec2 from, MotionVec2 to, int first, int end)
{
  const Group *group = batch->group;
  float slope = motion_clamp ((to.y - from.y) / (to.x - from.x), -1, 1);

  while (first < end) {
    float y = from.y + slope * ((float) first - from.x);
    int row = motion_floor (y), count = end - first;
    float down = y - (float) row;
    float room = slope > 0 ? 1 - down : down;
    MotionWarpCrossing *run = &batch->runs[batch->n_runs];

    if (fabsf (slope) * (float) (count - 1) > room)
      count = (int) (room / fabsf (slope)) + 1;
    for (int i = 0; i < 4; i++)
      run->rows[i] = group->source.data +
          CLAMP (row + i - 1, 0, group->height - 1) * group->source.stride;
    run->first = first;
    run->end = first += count;
    run->down = down;
    run->slope = slope;
    if (++batch->n_runs == BATCH)
      flush (batch);
  }
}

/* Where each knot of row `y` lies in the source. Knots keep their order, and
 * the steps between them stay within what the kernels take. */
static void
place_knots (const Job *job, const Group *group, int y, MotionVec2 *places)
{
  float level = (group->origin.y + (float) y * group->size.y) *
      MOTION_MESH_CELLS / (float) job->height;
  int row = MIN ((int) level, MOTION_MESH_CELLS - 1);
  const MotionVec2 *above = group->places[row], *below = group->places[row + 1];
  float left = -1, right = (float) group->layout.width;

  for (int i = 0; i <= group->n_spans; i++) {
    places[i].x = left = motion_clamp (
        motion_lerp (above[i].x, below[i].x, level - row), left, right);
    places[i].y =
        motion_clamp (motion_lerp (above[i].y, below[i].y, level - row), -1,
            (float) group->height);
  }
}

static void
warp_row (const Job *job, const Group *group, int y, float *const *lines)
{
  const int width = group->layout.width, n_spans = group->n_spans;
  MotionVec2 places[MOTION_MESH_SIDE] = { 0 };
  MotionWarpSpan spans[MOTION_MESH_CELLS];
  Batch batch;

  batch.job = job;
  batch.group = group;
  batch.lines = lines;
  batch.n_runs = 0;
  place_knots (job, group, y, places);

  /* The cubic reads one column before a position, and two after. */
  int first = MAX (motion_floor (places[0].x) - 1, 0), column = first;
  for (int i = 0; i < n_spans; i++) {
    MotionVec2 from = places[i], to = places[i + 1];
    float step = motion_min (
        (to.x - from.x) * group->per_length[i], MOTION_WARP_MAX_STEP);
    int end = MIN (motion_floor (to.x) + (i == n_spans - 1 ? 3 : 1), width);

    add_crossings (&batch, from, to, column, end);
    column = end;
    spans[i] = (MotionWarpSpan){ group->knots[i], group->knots[i + 1],
      (int32_t) (from.x * MOTION_WARP_ONE),
      (int32_t) (step * MOTION_WARP_ONE + 0.5f) };
  }
  flush (&batch);

  if (first == 0 || column == width)
    for (int slot = 0; slot < MOTION_WARP_MAX_SLOTS; slot++)
      motion_row_extend (lines[slot], width, 3);
  job->kernels->resample (
      (uint8_t *) group->target.data + y * group->target.stride, &group->layout,
      lines, spans, n_spans);
}

/* Groups that share bytes, as YUY2's do, share rows, and so are in one task. */
static void
warp_band (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  float *memory = motion_scratch_part (job->scratch, worker);
  float *lines[MOTION_WARP_MAX_SLOTS];

  for (int slot = 0; slot < MOTION_WARP_MAX_SLOTS; slot++)
    lines[slot] = memory + slot * job->line_length + MOTION_WARP_BORDER;
  for (int g = 0; g < job->n_groups; g++) {
    const Group *group = &job->groups[g];
    int shift = group->source.y_shift;

    for (int y = begin >> shift; y <= (end - 1) >> shift; y++)
      warp_row (job, group, y, lines);
  }
}

static void
lay_out_knots (Group *group, const MotionMesh *mesh)
{
  int width = group->layout.width;

  group->n_spans = MIN (MOTION_MESH_CELLS, width);
  for (int i = 0; i <= group->n_spans; i++) {
    group->knots[i] = i * width / group->n_spans;
    if (i > 0)
      group->per_length[i - 1] =
          1.0f / (float) (group->knots[i] - group->knots[i - 1]);

    for (int row = 0; row < MOTION_MESH_SIDE; row++) {
      MotionVec2 place = motion_mesh_apply (mesh,
          (MotionVec2){ group->origin.x + group->knots[i] * group->size.x,
              motion_mesh_vertex (mesh, row * MOTION_MESH_SIDE).y });

      group->places[row][i] =
          (MotionVec2){ (place.x - group->origin.x) / group->size.x,
            (place.y - group->origin.y) / group->size.y };
    }
  }
}

/* Adds a channel to a group if it lies within the group's pixels. */
static bool
join_group (Group *group, const MotionChannel *to, const MotionChannel *from)
{
  int bytes = group->layout.depth > 8 ? 2 : 1;
  uintptr_t offset = (uintptr_t) from->data - (uintptr_t) group->source.data;

  if (offset >= (uintptr_t) MIN (from->step, MOTION_WARP_MAX_SLOTS * bytes) ||
      offset % bytes != 0 || to->data != group->target.data + offset ||
      from->step != group->source.step ||
      from->stride != group->source.stride ||
      to->stride != group->target.stride ||
      from->x_shift != group->source.x_shift ||
      from->y_shift != group->source.y_shift)
    return false;
  group->layout.slots |= 1u << offset / bytes;
  return true;
}

static void
start_group (Group *group, const MotionChannel *to, const MotionChannel *from,
    const MotionImage *image, const bool cosited[2])
{
  group->source = *from;
  group->target = *to;
  group->layout = (MotionWarpLayout){
    .width = ((image->width - 1) >> from->x_shift) + 1,
    .step = from->step,
    .depth = image->depth,
    .shift = image->shift,
    .slots = 1,
  };
  group->height = ((image->height - 1) >> from->y_shift) + 1;
  group->size = (MotionVec2){ (float) (1 << from->x_shift),
    (float) (1 << from->y_shift) };
  group->origin = (MotionVec2){ cosited[0] ? 0.5f : group->size.x / 2,
    cosited[1] ? 0.5f : group->size.y / 2 };
}

static int
list_channels (const MotionImage *image, MotionChannel channels[MAX_CHANNELS])
{
  int count = image->model == MOTION_COLOR_GRAY ? 1 : 3;

  for (int i = 0; i < count; i++)
    channels[i] = image->channels[i];
  if (image->alpha.data)
    channels[count++] = image->alpha;
  return count;
}

static bool
group_channels (Job *job, const MotionImage *target, const MotionImage *source,
    const bool cosited[2])
{
  MotionChannel to[MAX_CHANNELS], from[MAX_CHANNELS];
  int count = list_channels (source, from);

  if (list_channels (target, to) != count || target->width != source->width ||
      target->height != source->height || target->depth != source->depth ||
      target->shift != source->shift)
    return false;

  job->n_groups = 0;
  for (; count > 0; count--) {
    int next = 0, g = 0;

    /* By address, so that a group starts with its first slot. */
    for (int i = 1; i < count; i++)
      if ((uintptr_t) from[i].data < (uintptr_t) from[next].data)
        next = i;
    if (to[next].step != from[next].step ||
        to[next].x_shift != from[next].x_shift ||
        to[next].y_shift != from[next].y_shift ||
        to[next].data == from[next].data)
      return false;

    while (g < job->n_groups &&
        !join_group (&job->groups[g], &to[next], &from[next]))
      g++;
    if (g == job->n_groups)
      start_group (&job->groups[job->n_groups++], &to[next], &from[next],
          source, cosited);
    to[next] = to[count - 1];
    from[next] = from[count - 1];
  }
  return true;
}

bool
motion_warp_image (const MotionImage *target, const MotionImage *source,
    const MotionMesh *mesh, const bool cosited[2], MotionScratch *scratch,
    int threads, GError **error)
{
  Job job = {
    .kernels = motion_warp_kernels (motion_cpu ()),
    .scratch = scratch,
    .height = source->height,
    .line_length = (size_t) source->width + 2 * (size_t) MOTION_WARP_BORDER,
  };

  if (!group_channels (&job, target, source, cosited)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "The target must be another picture of the source's size and format");
    return false;
  }
  if (!motion_scratch_reserve (scratch, threads,
          MOTION_WARP_MAX_SLOTS * job.line_length * sizeof (float), error))
    return false;

  for (int g = 0; g < job.n_groups; g++)
    lay_out_knots (&job.groups[g], mesh);
  motion_parallel_for (threads, source->height, BAND, warp_band, &job);
  return true;
}
