/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/inverse_search/patches.h"

#include "core/parallel.h"
#include "flow/inverse_search/kernels.h"
#include "field/field.h"

#include <motion/results.h>
#include <string.h>

#define BAND_PATCHES \
  8 /* Rows of patches through which a vector spreads in order. */
#define VOTE_ROWS 16
#define MAX_STEPS 3
#define STOP 0.03f /* Pixels. */
#define SAME_VECTOR 0.3f
#define DAMPING 0.01f /* Of the gradients' energy. */
#define MIN_SHARE_IN_VIEW 0.5f

/* Leaving the guess costs this share of a match's own cost for each squared
 * pixel, less and less far out. That stops sliding along edges and into
 * occlusions. */
#define PULL_OF_COST 0.2f
#define PULL_FADE 0.03f

/* Patches of pure noise correlate this well by chance; a patch moves from its
 * guess only as far as it does better. */
#define CHANCE_LIKENESS 0.5f
#define SURE_LIKENESS 0.8f

/* Where neither this level nor the one above shows more than noise, the guess
 * fades. Otherwise one moving object would set a whole blank wall in motion. */
#define FLAT_VARIANCE 0.8f
#define FLAT_CONFIDENCE 0.1f
#define FLAT_FADE 0.8f

/* Two levels up, the pyramid's filter leaves about 1% of the variance of a
 * pattern that it aliases, while natural pictures keep all of theirs. */
#define WITNESS_SHARE 0.05f

/* Interpolating a pattern of the shortest period half way between pixels costs
 * up to this share of its energy, so matches that differ by less are equal. */
#define MIN_PERIOD 2.7f
#define TIE_SHARE 0.5f

struct MotionPatchResult {
  MotionVec2 vector;
  MotionVec2 guess;
  float cost; /* The mean squared residual. */
  float offset;
  float confidence;
  float variance; /* Of the patch itself. */
  float
      margin; /* The share of its energy by which a far match must be better. */
};

typedef struct {
  const MotionPatchKernels *kernels;
  const MotionPair *pair;
  MotionPatchGrid grid;
  MotionPlane *field;
  const MotionPatches *patches;
  float pull; /* Towards the guess, whatever the cost. */
  float vote_floor;
  int columns;
  int rows;

  int direction; /* Of this pass: 1 or -1. */
  const MotionPatchResult *before; /* From the last pass, or NULL. */
  MotionPatchResult *after;
} Job;

typedef struct {
  MotionPatch patch;
  MotionPatchMoments moments;
  int x;
  int y;
  MotionVec2 guess;
  float per_area;
  float variance;
  float margin;
} Search;

typedef struct {
  MotionVec2 vector;
  MotionPatchMatch match;
  float cost;
  float total; /* With the pull. */
} Trial;

static int
patch_start (const Job *job, int index, int side)
{
  return MIN (index * job->grid.step, MAX (side - job->grid.size, 0));
}

static inline MotionPatchTarget
locate (const Job *job, int x, int y, MotionVec2 vector)
{
  const MotionPlane *plane = job->pair->second;
  const int reach = MOTION_PLANE_BORDER - 1;
  float to_x = motion_clamp (
      x + reach + vector.x, 0, plane->width + 2 * reach - job->grid.size);
  float to_y = motion_clamp (
      y + reach + vector.y, 0, plane->height + 2 * reach - job->grid.size);
  int left = (int) to_x, top = (int) to_y;

  return (
      MotionPatchTarget){ motion_plane_row (plane, top - reach) + left - reach,
    plane->stride, to_x - left, to_y - top };
}

static inline float
squared_distance (MotionVec2 a, MotionVec2 b)
{
  return motion_square (a.x - b.x) + motion_square (a.y - b.y);
}

static inline Trial
try_vector (const Job *job, const Search *search, MotionVec2 vector)
{
  MotionPatchTarget target = locate (job, search->x, search->y, vector);
  Trial trial = { vector };

  job->kernels->match (&search->patch, &target, &trial.match);
  trial.cost = motion_max (trial.match.squares -
          trial.match.sum * trial.match.sum * search->per_area,
      0);
  float moved = squared_distance (vector, search->guess);
  trial.total = trial.cost +
      (job->pull + PULL_OF_COST * trial.cost) * moved / (1 + PULL_FADE * moved);
  return trial;
}

/* Gauss-Newton steps, for as long as they help. */
static Trial
descend (const Job *job, const Search *search, Trial best)
{
  const MotionPatchMoments *m = &search->moments;
  float mean_x = m->x * search->per_area, mean_y = m->y * search->per_area;
  float damping =
      job->pull + PULL_OF_COST * best.cost + DAMPING * (m->xx + m->yy);
  float xx = m->xx - m->x * mean_x + damping, xy = m->xy - m->x * mean_y,
        yy = m->yy - m->y * mean_y + damping;
  float scale = 1 / (xx * yy - xy * xy);

  for (int i = 0; i < MAX_STEPS; i++) {
    float pull = (job->pull + PULL_OF_COST * best.cost) /
        motion_square (
            1 + PULL_FADE * squared_distance (best.vector, search->guess));
    float error_x = best.match.times_gx - best.match.sum * mean_x +
        pull * (best.vector.x - search->guess.x);
    float error_y = best.match.times_gy - best.match.sum * mean_y +
        pull * (best.vector.y - search->guess.y);
    MotionVec2 next = { best.vector.x - scale * (yy * error_x - xy * error_y),
      best.vector.y - scale * (xx * error_y - xy * error_x) };

    if (squared_distance (next, best.vector) < STOP * STOP) {
      best.vector = next;
      break;
    }

    Trial trial = try_vector (job, search, next);
    if (!(trial.total < best.total))
      break;
    best = trial;
  }
  return best;
}

/* Beyond the edge there is nothing to match. */
static float
share_in_view (const Job *job, int x, int y, MotionVec2 vector)
{
  const MotionPair *pair = job->pair;
  float size = job->grid.size, to_x = x + vector.x, to_y = y + vector.y;
  float columns =
            motion_min (to_x + size, pair->first->width) - motion_max (to_x, 0),
        rows = motion_min (to_y + size, pair->first->height) -
      motion_max (to_y, 0);

  return motion_max (columns, 0) * motion_max (rows, 0) /
      (motion_min (size, pair->first->width) *
          motion_min (size, pair->first->height));
}

/* The least of a few samples of a patch's `known` plane, which may be NULL. */
static float
least_known (const MotionPlane *known, float x, float y, int size)
{
  float least = 1, step = (size - 3) / 2.0f;

  for (int row = 0; known && row < 3; row++) {
    for (int column = 0; column < 3; column++)
      least = motion_min (least,
          motion_plane_sample (
              known, x + 1 + column * step, y + 1 + row * step));
  }
  return least;
}

/* Moves a patch from its guess as far as its best match deserves. */
static MotionPatchResult
weigh (const Job *job, const Search *search, Trial best, float guess_confidence)
{
  const MotionPair *pair = job->pair;
  float cost = best.cost * search->per_area,
        noise = motion_square (pair->noise);
  float variance = search->variance;
  /* The small term makes a perfectly blank patch unlike, rather than alike. */
  float likeness =
      1 - (cost + noise / 100) / (2 * motion_max (variance, 0) + noise / 100);
  float known =
      least_known (pair->first_known, search->x, search->y, job->grid.size) *
      least_known (pair->second_known, search->x + best.vector.x,
          search->y + best.vector.y, job->grid.size);
  float belief = known *
      motion_clamp (
          (likeness - CHANCE_LIKENESS) / (SURE_LIKENESS - CHANCE_LIKENESS), 0,
          1);
  float kept =
      variance < FLAT_VARIANCE * noise && guess_confidence < FLAT_CONFIDENCE
      ? 1 - FLAT_FADE * known
      : 1;
  MotionVec2 vector = { motion_lerp (
                            kept * search->guess.x, best.vector.x, belief),
    motion_lerp (kept * search->guess.y, best.vector.y, belief) };

  return (MotionPatchResult){ vector, search->guess, cost,
    best.match.sum * search->per_area,
    motion_max (belief, MOTION_MIN_CONFIDENCE), variance, search->margin };
}

/* The patch `up` levels coarser whose centre is nearest to this one's. */
static const MotionPatchResult *
ancestor (const Job *job, const Search *search, int up)
{
  const MotionPatchLevel *level = &job->patches->levels[job->grid.level + up];
  int half = job->grid.size / 2, step = job->grid.step;
  int column = (((search->x + half) >> up) - half + step / 2) / step,
      row = (((search->y + half) >> up) - half + step / 2) / step;

  return &level->results[CLAMP (row, 0, level->rows - 1) * level->columns +
      CLAMP (column, 0, level->columns - 1)];
}

/* Sets `vector` to that of the finest coarser level that saw a share of this
 * patch's variance, or to rest. True if that is the nearest one asked. The
 * level just above is not asked, as it may hold the pattern's alias. */
static bool
find_witness (const Job *job, const Search *search, MotionVec2 *vector)
{
  int above = job->grid.top - job->grid.level, nearest = MIN (2, above);

  *vector = (MotionVec2){ 0, 0 };
  for (int up = nearest; up > 0 && up <= above; up++) {
    const MotionPatchResult *witness = ancestor (job, search, up);

    if (witness->variance >= WITNESS_SHARE * search->variance) {
      *vector = (MotionVec2){ witness->vector.x * (1 << up),
        witness->vector.y * (1 << up) };
      return up == nearest;
    }
  }
  return above == 0;
}

static Trial
match_near (const Job *job, Search *search, MotionVec2 start)
{
  search->guess = start;
  return descend (job, search, try_vector (job, search, start));
}

/* A guess from levels that could not see this patch's texture may be whole
 * periods off. The match nearest to the witness replaces it, if as good. */
static void
question_guess (const Job *job, Search *search)
{
  MotionVec2 guess = search->guess, witness;
  float energy = search->variance / search->per_area;

  if (find_witness (job, search, &witness)) {
    /* At twice the size, interpolation costs a sharp pattern half as much. */
    if (job->grid.level < job->grid.top)
      search->margin = ancestor (job, search, 1)->margin / 2;
    return;
  }

  search->margin = TIE_SHARE;
  if (squared_distance (witness, guess) < SAME_VECTOR * SAME_VECTOR)
    return;

  Trial near = match_near (job, search, witness),
        far = match_near (job, search, guess);
  /* At the edge it may be cut off, and cannot be compared. */
  if (near.cost < motion_min (far.cost + TIE_SHARE * energy, energy) ||
      share_in_view (job, search->x, search->y, near.vector) < 1)
    search->guess = near.vector;
}

static MotionPatchResult
search_patch (const Job *job, Search *search, int column, int row,
    const MotionVec2 *others, int n_others)
{
  const MotionPlane *first = job->pair->first;
  const MotionPatchResult *before =
      job->before ? &job->before[row * job->columns + column] : NULL;

  search->x = patch_start (job, column, first->width);
  search->y = patch_start (job, row, first->height);

  ptrdiff_t centre = (search->y + job->grid.size / 2) * first->stride +
      search->x + job->grid.size / 2;
  search->guess = before
      ? before->guess
      : (MotionVec2){ job->field[0].data[centre], job->field[1].data[centre] };

  job->kernels->load (&search->patch,
      motion_plane_row (first, search->y) + search->x, first->stride,
      &search->moments);
  search->variance =
      (search->moments.squares -
          motion_square (search->moments.sum) * search->per_area) *
      search->per_area;
  search->margin = before ? before->margin : 0;
  if (!before)
    question_guess (job, search);

  MotionVec2 candidates[3] = { before ? before->vector : search->guess };
  int n_candidates = 1;
  for (int i = 0; i < n_others; i++) {
    bool is_new = true;
    for (int k = 0; k < n_candidates; k++)
      is_new &= squared_distance (others[i], candidates[k]) >
          SAME_VECTOR * SAME_VECTOR;
    candidates[n_candidates] = others[i];
    n_candidates += is_new;
  }
  if (before && n_candidates == 1)
    return *before;

  Trial best = try_vector (job, search, candidates[0]);
  bool is_seen = share_in_view (job, search->x, search->y, search->guess) >=
      MIN_SHARE_IN_VIEW;
  for (int i = 1; i < n_candidates; i++) {
    Trial trial = try_vector (job, search, candidates[i]);
    if (squared_distance (trial.vector, search->guess) >
        motion_square (MIN_PERIOD / 2))
      trial.total += search->margin * search->variance / search->per_area;
    if (trial.total < best.total && is_seen)
      best = trial;
  }
  if (is_seen)
    best = descend (job, search, best);

  return weigh (
      job, search, best, job->field[MOTION_FIELD_CONFIDENCE].data[centre]);
}

/* Bands run at the same time, so across a band's edge a patch sees only what
 * its neighbour had before this pass. */
static void
search_band (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  int direction = job->direction;
  Search search;

  search.patch.size = job->grid.size;
  search.per_area = 1.0f / (job->grid.size * job->grid.size);

  for (int i = 0; i < end - begin; i++) {
    int row = direction > 0 ? begin + i : end - 1 - i;
    const MotionPatchResult *passed = i > 0 ? job->after : job->before;

    for (int k = 0; k < job->columns; k++) {
      int column = direction > 0 ? k : job->columns - 1 - k,
          index = row * job->columns + column, n_others = 0;
      MotionVec2 others[2];

      if (k > 0)
        others[n_others++] = job->after[index - direction].vector;
      if (passed && row - direction >= 0 && row - direction < job->rows)
        others[n_others++] = passed[index - direction * job->columns].vector;

      job->after[index] =
          search_patch (job, &search, column, row, others, n_others);
    }
  }
}

static void
cast_vote (
    const Job *job, int column, int row, int top, int bottom, float *sums)
{
  const MotionPlane *first = job->pair->first;
  const MotionPatchResult *result = &job->after[row * job->columns + column];
  int x = patch_start (job, column, first->width),
      y = patch_start (job, row, first->height), from = MAX (y, top);
  MotionPatchTarget target = locate (job, x, y, result->vector);
  MotionVote vote = { { result->vector.x, result->vector.y,
                          result->confidence },
    result->offset, job->vote_floor + result->cost / 2, job->grid.size,
    MIN (y + job->grid.size, bottom) - from };

  target.source += (from - y) * target.stride;
  job->kernels->vote (sums + (from - top) * MOTION_VOTES * first->stride + x,
      first->stride, motion_plane_row (first, from) + x, &target, &vote);
}

static void
blend_rows (void *data, int top, int bottom, int worker)
{
  const Job *job = data;
  const MotionPlane *first = job->pair->first;
  float *sums = motion_scratch_part (&job->patches->scratch, worker);
  int size = job->grid.size, step = job->grid.step,
      phases = (size + step - 1) / step;

  memset (
      sums, 0, (bottom - top) * MOTION_VOTES * first->stride * sizeof (float));
  for (int row = MAX (top - size, 0) / step;
       row < job->rows && patch_start (job, row, first->height) < bottom;
       row++) {
    if (patch_start (job, row, first->height) + size <= top)
      continue;
    /* Loading what was only just stored, out of line, would stall the CPU. */
    for (int phase = 0; phase < phases; phase++) {
      for (int column = phase; column < job->columns; column += phases)
        cast_vote (job, column, row, top, bottom, sums);
    }
  }

  for (int y = top; y < bottom; y++) {
    float *out[] = { motion_plane_row (&job->field[0], y),
      motion_plane_row (&job->field[1], y),
      motion_plane_row (&job->field[2], y) };

    job->kernels->count_votes (out,
        sums + (y - top) * MOTION_VOTES * first->stride, first->stride,
        first->width);
    for (int i = 0; i < 3; i++)
      motion_plane_extend_row (&job->field[i], y);
  }
}

static int
patches_along (int side, MotionPatchGrid grid)
{
  return (MAX (side - grid.size, 0) + grid.step - 1) / grid.step + 1;
}

bool
motion_patches_search (MotionPatches *patches, const MotionPair *pair,
    MotionPatchGrid grid, MotionPlane field[3], int threads, GError **error)
{
  float noise = motion_square (pair->noise),
        faint = motion_square (pair->contrast / 10);
  Job job = { motion_patch_kernels (motion_cpu ()), pair, grid, field, patches,
    8 * noise + faint, noise / 4 + faint, patches_along (field->width, grid),
    patches_along (field->height, grid), 1 };
  size_t count = (size_t) job.columns * job.rows;

  MotionPatchLevel *level = &patches->levels[grid.level];

  if (2 * count > level->capacity) {
    motion_free (level->results);
    level->results =
        motion_alloc (2 * count, sizeof (MotionPatchResult), error);
    level->capacity = level->results ? 2 * count : 0;
  }
  level->columns = job.columns;
  level->rows = job.rows;
  if (!level->results ||
      !motion_scratch_reserve (&patches->scratch, threads,
          VOTE_ROWS * MOTION_VOTES * field->stride * sizeof (float), error))
    return false;

  for (int pass = 0; pass < grid.passes;
       pass++, job.direction = -job.direction) {
    job.before = job.after;
    job.after = level->results + (grid.passes - 1 - pass) % 2 * count;
    motion_parallel_for (threads, job.rows, BAND_PATCHES, search_band, &job);
  }
  motion_parallel_for (threads, field->height, VOTE_ROWS, blend_rows, &job);
  return true;
}

void
motion_patches_clear (MotionPatches *patches)
{
  for (int i = 0; i < MOTION_MAX_LEVELS; i++)
    motion_free (patches->levels[i].results);
  motion_scratch_clear (&patches->scratch);
  *patches = (MotionPatches){ 0 };
}
