/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Vectors spread between neighbours in two sweeps, as in PatchMatch (Barnes et
 * al., 2009). */

#include "flow/farneback/overrule.h"

#include "core/parallel.h"

#include <stdatomic.h>

/* Rows of blocks. A vector travels any distance within a band. */
#define BAND_ROWS 16

/* Pixels. An iteration takes vectors closer than this to the same place. */
#define SAME_VECTOR 1.0f

/* The finest level has three quarters of all blocks, and hands its errors on to
 * no other. Ignoring nearer rivals there saves 40% of all matches, for 1% more
 * error. */
#define FINEST_RIVAL_DISTANCE 2.0f

/* Blocks. A coarser level's window spreads motion 11 of this level's pixels
 * past an edge, so the true vector is found beyond the next block. */
#define BEYOND_SPREAD 2

/* Costs, as shares of the block's variance; unrelated blocks cost 2. A vector
 * that a neighbour vouches for may match poorly. One of the hundreds that a
 * search tries must match well, or it would often be chance. */
#define POOR_MATCH 0.7f
#define DOUBTFUL_MATCH 0.5f /* Calls for a search. */
#define GOOD_MATCH 0.3f
#define EXACT_MATCH 0.02f

/* The share of a block's cost that each must get under, for the same reason. */
#define RIVAL_SHARE 0.8f
#define SEARCH_SHARE 0.3f

/* A variance or a cost under this many times what noise gives says nothing. */
#define CLEAR_OF_NOISE 2

/* The noise estimate takes a picture of random dots for all noise, until some
 * of it has matched. The smallest levels are cheap enough to search regardless.
 */
#define LEVELS_ALWAYS_SEARCHED 2

/* A witness is a coarser level that saw this share of a block's variance. One
 * of half the size is not asked, as it may hold a pattern's alias at some
 * strength. At a quarter, the pyramid's filter leaves a few percent of a
 * pattern that it aliases, while natural pictures keep all of their variance.
 */
#define WITNESS_SHARE 0.1f
#define WITNESS_SCALE 4

/* At half the size it leaves at most 1/8, so a parent with this share saw the
 * pattern itself. */
#define ALIAS_SHARE 0.25f

/* Pixels: half the shortest period that can be followed. */
#define HALF_PERIOD 1.5f

typedef struct {
  const MotionBlockGrid *grid;
  const MotionFarnebackLevel *level;
  MotionOverruling overruling;
  float noise_cost;
  float rival_margin; /* What a rival must gain, besides RIVAL_SHARE. */
  float search_floor; /* Added to the cost of a DOUBTFUL_MATCH. */
  float rival_distance;
  int first_witness; /* Levels up. */
  atomic_int n_overruled;
} Job;

/* The row of another grid that lies under one of this level's. */
typedef struct {
  const MotionBlock *blocks;
  int last;
  float step; /* Its blocks to one of ours. */
  float gain; /* From its vectors to ours. */
} Counterparts;

/* The vectors that a block compares with its own. */
typedef struct {
  MotionVec2 own;
  float apart; /* Closer vectors count as one. */
  MotionVec2 vectors[8];
  int count;
} Rivals;

static Counterparts
counterparts (
    const MotionBlockGrid *grid, int row, const MotionBlockGrid *other)
{
  float step = grid->pixel / other->pixel;

  return (
      Counterparts){ motion_block_row (other,
                         MIN ((int) ((row + 0.5f) * step), other->rows - 1)),
    other->columns - 1, step, 1 / step };
}

static inline const MotionBlock *
counterpart (const Counterparts *row, int column)
{
  return &row->blocks[MIN ((int) ((column + 0.5f) * row->step), row->last)];
}

static inline MotionVec2
rescale (const Counterparts *row, MotionVec2 vector)
{
  return vec2_scale (vector, row->gain);
}

static inline bool
are_within (MotionVec2 a, MotionVec2 b, float distance)
{
  return vec2_squared_distance (a, b) < distance * distance;
}

static float
chosen_cost (MotionBlock *block, const MotionBlockMatcher *matcher)
{
  if (block->chosen.cost == MOTION_UNKNOWN_COST)
    block->chosen = motion_match_at (matcher, block->chosen.vector);
  return block->chosen.cost;
}

static void
overrule (MotionBlock *block, MotionBlockMatch match)
{
  block->chosen = match;
  block->is_overruled = true;
}

/* The vector of a block's finest witness; rest if it has none. */
static MotionVec2
ask_witness (const Job *job, int column, int row, float variance)
{
  for (int up = job->first_witness; up <= job->overruling.n_coarser; up++) {
    Counterparts coarser = counterparts (job->grid, row, job->grid + up);
    const MotionBlock *witness = counterpart (&coarser, column);

    if (witness->variance >= WITNESS_SHARE * variance)
      return rescale (&coarser, witness->solved);
  }
  return (MotionVec2){ 0, 0 };
}

/* Whether the cost stays under `limit` from `a` all the way to `b`: then they
 * lie along one stripe, rather than periods apart. */
static bool
is_one_valley (
    const MotionBlockMatcher *matcher, MotionVec2 a, MotionVec2 b, float limit)
{
  for (int third = 1; third <= 3; third++) {
    if (motion_match_at (matcher,
            (MotionVec2){ motion_lerp (a.x, b.x, third / 3.0f),
                motion_lerp (a.y, b.y, third / 3.0f) })
            .cost > limit)
      return false;
  }
  return true;
}

/* The guess for an unseen pattern may match perfectly and be whole periods off.
 * Of equal matches, it takes its witness's vector, or else rest, or else the
 * one nearest to its witness's. */
static void
settle_period (const Job *job, int column, int row, bool has_parent_seen)
{
  MotionBlock *block = &motion_block_row (job->grid, row)[column];
  MotionBlockMatcher matcher = motion_block_matcher (job->level, column, row);
  MotionVec2 witness = ask_witness (job, column, row, block->variance);
  float cost = chosen_cost (block, &matcher),
        good = GOOD_MATCH * block->variance;

  if (cost > good || !are_within (block->guess, witness, HALF_PERIOD)) {
    MotionBlockMatch nearest =
        motion_match_nearest (&matcher, witness, block->variance,
            motion_min (cost + MOTION_TIE_SHARE * block->variance, good));
    bool is_other = isfinite (nearest.cost) &&
        !are_within (nearest.vector, block->guess, SAME_VECTOR);

    /* Along a stripe, a block cannot tell, but its parent saw further. */
    if (is_other
            ? !(has_parent_seen &&
                  is_one_valley (&matcher, nearest.vector, block->guess, good))
            : nearest.cost < RIVAL_SHARE * cost)
      overrule (block, nearest);
  }

  if (!are_within (block->chosen.vector, witness, SAME_VECTOR / 2)) {
    MotionBlockMatch still = motion_match_at (&matcher, (MotionVec2){ 0, 0 });

    if (still.cost < motion_min (block->chosen.cost, job->noise_cost) +
            job->noise_cost / 2 + EXACT_MATCH * block->variance)
      overrule (block, still);
  }
}

static inline void
add_rival (Rivals *rivals, MotionVec2 vector)
{
  rivals->vectors[rivals->count] = vector;
  rivals->count += !are_within (vector, rivals->own, rivals->apart);
}

/* Takes the best rival if it is clearly better. A block whose vector leaves the
 * picture cannot tell, and keeps it. */
static void
try_rivals (const Job *job, int column, int row, const Rivals *rivals)
{
  MotionBlock *block = &motion_block_row (job->grid, row)[column];

  if (block->variance < job->rival_margin)
    return;

  MotionBlockMatcher matcher = motion_block_matcher (job->level, column, row);
  float cost = chosen_cost (block, &matcher);
  float margin = job->rival_margin +
      (block->is_unseen ? MOTION_TIE_SHARE * block->variance : 0);
  float limit = motion_min (RIVAL_SHARE * cost - margin,
      POOR_MATCH * block->variance + job->noise_cost);
  MotionBlockMatch best = { .cost = limit };

  if (limit <= 0 || isinf (cost))
    return;

  for (int i = 0; i < rivals->count; i++) {
    bool is_new = true;

    for (int k = 0; is_new && k < i; k++)
      is_new =
          !are_within (rivals->vectors[i], rivals->vectors[k], rivals->apart);

    MotionBlockMatch match =
        is_new ? motion_match_at (&matcher, rivals->vectors[i]) : best;
    if (match.cost < best.cost)
      best = match;
  }
  if (best.cost < limit)
    overrule (block, motion_match_refine (&matcher, best));
}

/* Finds what is too small for coarser levels and too fast for this one. */
static void
search (const Job *job, int column, int row)
{
  MotionBlock *block = &motion_block_row (job->grid, row)[column];
  MotionBlockMatcher matcher = motion_block_matcher (job->level, column, row);
  float cost = chosen_cost (block, &matcher);

  if (cost <= DOUBTFUL_MATCH * block->variance + job->search_floor)
    return;

  MotionBlockMatch found =
      motion_match_unique (&matcher, block->guess, block->variance);
  if (found.cost <
      motion_min (SEARCH_SHARE * cost, GOOD_MATCH * block->variance))
    overrule (block, found);
}

/* Blocks to the left and above have chosen, except in another band. */
static void
sweep_down (const Job *job, int row, int top)
{
  const MotionBlockGrid *grid = job->grid,
                        *previous = job->overruling.is_coarse
      ? job->overruling.previous
      : NULL;
  const MotionBlock *above = motion_block_row (grid, MAX (row - 1, top)),
                    *far_above =
                        motion_block_row (grid, MAX (row - BEYOND_SPREAD, 0)),
                    *far_below = motion_block_row (
                        grid, MIN (row + BEYOND_SPREAD, grid->rows - 1));
  MotionBlock *blocks = motion_block_row (grid, row);
  /* A grid stands in for those that it lacks, and adds nothing. */
  Counterparts parents = counterparts (
                   grid, row, grid + MIN (job->overruling.n_coarser, 1)),
               witnesses = counterparts (grid, row, grid + job->first_witness),
               earlier = counterparts (grid, row, previous ? previous : grid);

  for (int column = 0; column < grid->columns; column++) {
    MotionBlock *block = &blocks[column];
    const MotionBlock *left = &blocks[MAX (column - 1, 0)],
                      *parent = counterpart (&parents, column);
    Rivals rivals;

    block->is_unseen = counterpart (&witnesses, column)->variance <
            WITNESS_SHARE * block->variance &&
        block->variance > CLEAR_OF_NOISE * job->noise_cost;
    if (block->is_unseen)
      settle_period (
          job, column, row, parent->variance > ALIAS_SHARE * block->variance);

    rivals.own = block->chosen.vector;
    rivals.count = 0;
    rivals.apart = job->rival_distance;
    if (left->is_overruled)
      add_rival (&rivals, left->chosen.vector);
    if (above[column].is_overruled)
      add_rival (&rivals, above[column].chosen.vector);
    /* The coarser level's window may have averaged a small object away. */
    if (parent->is_overruled)
      add_rival (&rivals, rescale (&parents, parent->chosen.vector));
    add_rival (&rivals, blocks[MAX (column - BEYOND_SPREAD, 0)].guess);
    add_rival (
        &rivals, blocks[MIN (column + BEYOND_SPREAD, grid->columns - 1)].guess);
    add_rival (&rivals, far_above[column].guess);
    add_rival (&rivals, far_below[column].guess);
    if (previous)
      add_rival (
          &rivals, rescale (&earlier, counterpart (&earlier, column)->solved));

    if (rivals.count > 0)
      try_rivals (job, column, row, &rivals);
    if (job->overruling.is_coarse)
      search (job, column, row);
  }
}

static void
write_choice (
    const MotionFarnebackLevel *level, int column, int row, MotionVec2 vector)
{
  int cells = MOTION_BLOCK / level->cell;

  for (int y = row * cells; y < (row + 1) * cells; y++) {
    for (int x = column * cells; x < (column + 1) * cells; x++) {
      motion_plane_row (&level->flow[0], y)[x] = vector.x;
      motion_plane_row (&level->flow[1], y)[x] = vector.y;
    }
  }
}

/* Returns how many of the row's blocks end up overruled. */
static int
sweep_up (const Job *job, int row, int bottom)
{
  const MotionBlockGrid *grid = job->grid;
  const MotionBlock *blocks = motion_block_row (grid, row),
                    *below = motion_block_row (grid, MIN (row + 1, bottom));
  int n_overruled = 0;

  for (int column = grid->columns - 1; column >= 0; column--) {
    const MotionBlock *block = &blocks[column],
                      *right = &blocks[MIN (column + 1, grid->columns - 1)];

    if (right->is_overruled || below[column].is_overruled) {
      Rivals rivals = { .own = block->chosen.vector,
        .apart = job->rival_distance };

      add_rival (&rivals, right->chosen.vector);
      add_rival (&rivals, below[column].chosen.vector);
      if (rivals.count > 0)
        try_rivals (job, column, row, &rivals);
    }
    if (block->is_overruled) {
      write_choice (job->level, column, row, block->chosen.vector);
      n_overruled++;
    }
  }
  return n_overruled;
}

/* Of other bands it reads only the guesses, which do not change. */
static void
overrule_band (void *data, int begin, int end, int worker)
{
  Job *job = data;

  for (int row = begin; row < end; row++)
    sweep_down (job, row, begin);
  for (int row = end - 1; row >= begin; row--)
    job->n_overruled += sweep_up (job, row, end - 1);
}

int
motion_overrule (const MotionBlockGrid *grid, const MotionFarnebackLevel *level,
    const MotionOverruling *overruling, int threads)
{
  Job job = { grid, level, *overruling,
    MOTION_NOISE_COST * motion_square (overruling->noise) };

  /* Interpolating between pixels alone takes about half off the cost of noise.
   * By the fine levels most guesses are right, and what they cost is blur and
   * coding. */
  job.rival_margin = fmaxf (job.noise_cost,
                         overruling->is_coarse ? 0 : overruling->usual_cost) /
      2;
  job.rival_distance =
      overruling->is_finest ? FINEST_RIVAL_DISTANCE : SAME_VECTOR;
  if (overruling->n_coarser >= LEVELS_ALWAYS_SEARCHED)
    job.search_floor =
        CLEAR_OF_NOISE * fmaxf (job.noise_cost, overruling->usual_cost);
  while (job.first_witness < overruling->n_coarser &&
      grid[job.first_witness].pixel < WITNESS_SCALE * grid->pixel)
    job.first_witness++;

  motion_parallel_for (threads, grid->rows, BAND_ROWS, overrule_band, &job);
  motion_plane_extend (&level->flow[0]);
  motion_plane_extend (&level->flow[1]);
  return job.n_overruled;
}
