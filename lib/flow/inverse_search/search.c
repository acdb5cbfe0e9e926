/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Costs are judged as shares of the patch's variance: a perfect match costs 0
 * of it, a blank area 1, and an unrelated texture 2. */

#include "flow/inverse_search/search.h"

#include "core/parallel.h"
#include "field/field.h"
#include "flow/inverse_search/match.h"

/* Rows of patches through which a vector spreads in order. */
#define BAND_PATCHES 8

/* Each stage of a patch's search waits on the last, so this many patches in a
 * row go through each stage together, and the CPU overlaps them. */
#define RUN_PATCHES 8

#define MAX_CANDIDATES 6
#define SAME_VECTOR 0.3f /* Pixels; the descent covers as much. */
#define OTHER_MOTION 1.0f /* Pixels between vectors across a boundary. */
#define FAR_GUESS 12 /* Pixels: past half a coarser patch. */
#define MIN_SHARE_IN_VIEW 0.5f

/* Of the variance of a pattern that it aliases, the pyramid's filter leaves at
 * most 1/8 one level up, and about 1% two levels up. Natural pictures keep all
 * of theirs. */
#define ALIAS_SHARE 0.25f
#define WITNESS_SHARE 0.05f

/* Interpolating a pattern of the shortest period half way between pixels costs
 * up to this share, so matches that differ by less are equal. */
#define MIN_PERIOD 2.7f
#define TIE_COST 0.5f

/* Of 256 places, some fit by chance. So the scan is for a patch that is lost
 * and well above the noise, and its match must be good. */
#define LOST_COST 0.6f
#define SCAN_COST 0.2f
#define SCAN_VARIANCE 8 /* Times the noise's. */

/* A patch that matches worse than this tries further candidates, and the
 * picture before. That is less sure evidence, as it takes motion to be steady.
 */
#define POOR_COST 0.3f
#define BEFORE_PENALTY 1.5f

/* Times the squared contrast: a cost too slight to search further for. */
#define SLIGHT_COST 0.1f

/* Patches of pure noise correlate this well by chance; a patch moves from its
 * guess only as far as it does better. */
#define CHANCE_LIKENESS 0.6f
#define SURE_LIKENESS 0.8f

/* Where neither this level nor the one above shows more than noise, the guess
 * fades. Otherwise one moving object would set a whole blank wall in motion. */
#define FLAT_VARIANCE 0.8f
#define FLAT_CONFIDENCE 0.1f
#define FLAT_FADE 0.9f

typedef struct {
  MotionMatcher matcher;
  MotionTrial best;
  MotionVec2 candidates[MAX_CANDIDATES]; /* The first is the guess. */
  int n_candidates;
  MotionPatchResult *result;
} Patch;

typedef struct {
  const MotionPatchSearch *search;
  const MotionScratch *scratch; /* A run of patches for each worker. */
} Job;

static void
add_candidate (Patch *patch, MotionVec2 vector, float apart)
{
  bool is_new = true;

  for (int i = 0; i < patch->n_candidates; i++)
    is_new &=
        vec2_squared_distance (vector, patch->candidates[i]) > apart * apart;
  patch->candidates[patch->n_candidates] = vector;
  patch->n_candidates += is_new;
}

/* The coarser field at a pixel of this level. */
static float
coarser_at (
    const MotionPatchSearch *search, MotionFieldPlane which, int x, int y)
{
  if (search->n_coarser == 0)
    return 0;

  const MotionPlane *plane = &search->coarser[which];
  return motion_plane_row (
      plane, MIN (y / 2, plane->height - 1))[MIN (x / 2, plane->width - 1)];
}

static MotionVec2
guess_at (const MotionPatchSearch *search, int x, int y)
{
  return (MotionVec2){ 2 * coarser_at (search, MOTION_FIELD_U, x, y),
    2 * coarser_at (search, MOTION_FIELD_V, x, y) };
}

/* The patch `up` levels coarser whose centre is nearest to this one's. */
static const MotionPatchResult *
ancestor (const MotionPatchSearch *search, const MotionMatcher *matcher, int up)
{
  const MotionPatchGrid *grid = &search->grids[up];
  int half = grid->size / 2, step = grid->step;
  int column = (((matcher->x + half) >> up) - half + step / 2) / step,
      row = (((matcher->y + half) >> up) - half + step / 2) / step;

  return &grid->results[CLAMP (row, 0, grid->rows - 1) * grid->columns +
      CLAMP (column, 0, grid->columns - 1)];
}

/* Sets `vector` to that of the finest coarser level that saw a share of this
 * patch's variance, or to rest. True if that is the nearest one asked. The
 * level just above is not asked, as it may hold the pattern's alias. */
static bool
find_witness (const MotionPatchSearch *search, const MotionMatcher *matcher,
    MotionVec2 *vector)
{
  int nearest = MIN (2, search->n_coarser);

  *vector = (MotionVec2){ 0, 0 };
  for (int up = nearest; up <= search->n_coarser; up++) {
    const MotionPatchResult *witness = ancestor (search, matcher, up);

    if (witness->variance >= WITNESS_SHARE * matcher->variance) {
      *vector = (MotionVec2){ witness->vector.x * (1 << up),
        witness->vector.y * (1 << up) };
      return up == nearest;
    }
  }
  return false;
}

/* A guess from levels that could not see this patch's texture may be whole
 * periods off. The match nearest to the witness replaces it, if as good. */
static void
question_guess (const MotionPatchSearch *search, MotionMatcher *matcher,
    MotionPatchResult *result)
{
  MotionVec2 witness;

  if (find_witness (search, matcher, &witness)) {
    /* At twice the size, interpolation costs a sharp pattern half as much. */
    result->margin = ancestor (search, matcher, 1)->margin / 2;
    return;
  }

  result->margin = TIE_COST;
  if (vec2_squared_distance (witness, matcher->guess) <
      SAME_VECTOR * SAME_VECTOR)
    return;

  MotionTrial near = motion_matcher_settle (matcher, witness),
              far = motion_matcher_settle (matcher, matcher->guess);
  /* At the edge it may be cut off, and cannot be compared. */
  if (near.cost < motion_min (far.cost + TIE_COST * matcher->variance,
                      matcher->variance) ||
      motion_matcher_in_view (matcher, near.vector) < 1) {
    matcher->guess = near.vector;
    result->found = MOTION_FOUND_OVERRULING;
  }
}

static bool
is_worse_than (const Patch *patch, float share)
{
  return patch->best.cost > share * patch->matcher.variance +
      SLIGHT_COST * motion_square (patch->matcher.pictures->pair.contrast);
}

/* Sets the candidates from `first` on against `best`. */
static void
challenge (const Patch *patch, int first, bool is_back, MotionTrial *best)
{
  const MotionMatcher *matcher = &patch->matcher;

  for (int i = first; i < patch->n_candidates; i++) {
    MotionTrial trial;

    motion_matcher_try (matcher, patch->candidates[i], is_back, &trial);
    if (vec2_squared_distance (trial.vector, matcher->guess) >
        motion_square (MIN_PERIOD / 2))
      trial.total += patch->result->margin * matcher->variance;
    if (trial.total < best->total)
      *best = trial;
  }
}

/* A poor match also tries the last pair's vector here, and the coarser field on
 * the sides not yet searched, from beyond its blur at a motion boundary. */
static void
try_candidates (const MotionPatchSearch *search, Patch *patch)
{
  int half = search->grids->size / 2, x = patch->matcher.x + half,
      y = patch->matcher.y + half, tried = patch->n_candidates;
  ptrdiff_t index = patch->result - search->grids->results;

  challenge (patch, 1, false, &patch->best);
  if (search->n_coarser == 0 || !is_worse_than (patch, POOR_COST))
    return;

  if (search->last && search->last->results[index].confidence == 1)
    add_candidate (patch, search->last->results[index].vector, OTHER_MOTION);
  add_candidate (patch, guess_at (search, x + FAR_GUESS, y), OTHER_MOTION);
  add_candidate (patch, guess_at (search, x, y + FAR_GUESS), OTHER_MOTION);
  challenge (patch, tried, false, &patch->best);
}

/* Of the middle of the patch, on the level below. */
static float
finer_variance (const MotionMatcher *matcher, const MotionPlane *finer)
{
  MotionPatchPictures pictures = *matcher->pictures;
  int size = matcher->patch.size;
  MotionMatcher middle;

  pictures.pair.first = finer;
  motion_matcher_init (&middle, &pictures, size);
  motion_matcher_load (&middle,
      MIN (2 * matcher->x + size / 2, MAX (finer->width - size, 0)),
      MIN (2 * matcher->y + size / 2, MAX (finer->height - size, 0)));
  return middle.variance;
}

/* For a thing too small for the coarser levels and too fast for this one. Not
 * for a fine pattern or its alias, which match in many places. */
static bool
find_by_scan (Patch *patch, const MotionPlane *finer)
{
  MotionMatcher *matcher = &patch->matcher;
  float variance = matcher->variance;
  MotionVec2 vector;

  if (!is_worse_than (patch, LOST_COST) ||
      variance <
          SCAN_VARIANCE * motion_square (matcher->pictures->pair.noise) ||
      motion_matcher_in_view (matcher, patch->best.vector) < 1 ||
      patch->result->margin >= TIE_COST / 2 ||
      (finer && variance < ALIAS_SHARE * finer_variance (matcher, finer)) ||
      !motion_matcher_scan (matcher, &vector))
    return false;

  MotionTrial found = motion_matcher_settle (matcher, vector);
  if (!(found.cost < SCAN_COST * variance))
    return false;
  patch->best = found;
  return true;
}

static bool
has_other_motion (const Patch *patch)
{
  bool found = false;

  for (int i = 0; i < patch->n_candidates; i++)
    found |= vec2_squared_distance (patch->candidates[i], patch->best.vector) >
        OTHER_MOTION * OTHER_MOTION;
  return found;
}

/* What the next picture covers or leaves out was mostly in view in the last. It
 * only chooses among the candidates, so it cannot keep an old motion alive. */
static bool
find_before (Patch *patch)
{
  MotionTrial found;

  if (!patch->matcher.pictures->before || !is_worse_than (patch, POOR_COST) ||
      !has_other_motion (patch))
    return false;

  motion_matcher_try (&patch->matcher, patch->matcher.guess, true, &found);
  challenge (patch, 1, true, &found);
  if (!(BEFORE_PENALTY * found.total < patch->best.total))
    return false;
  patch->best = found;
  return true;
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
static void
weigh (const MotionMatcher *matcher, const MotionTrial *best,
    float guess_confidence, MotionPatchResult *result)
{
  const MotionPair *pair = &matcher->pictures->pair;
  int size = matcher->patch.size;
  float noise = motion_square (pair->noise), variance = matcher->variance;
  /* The small term makes a perfectly blank patch unlike, rather than alike. */
  float likeness =
      1 - (best->cost + noise / 100) / (2 * variance + noise / 100);
  float known = least_known (pair->first_known, matcher->x, matcher->y, size) *
      least_known (pair->second_known, matcher->x + best->vector.x,
          matcher->y + best->vector.y, size);
  float belief = known *
      motion_clamp (
          (likeness - CHANCE_LIKENESS) / (SURE_LIKENESS - CHANCE_LIKENESS), 0,
          1);
  float kept =
      variance < FLAT_VARIANCE * noise && guess_confidence < FLAT_CONFIDENCE
      ? 1 - FLAT_FADE * known
      : 1;

  result->vector = (MotionVec2){ motion_lerp (kept * matcher->guess.x,
                                     best->vector.x, belief),
    motion_lerp (kept * matcher->guess.y, best->vector.y, belief) };
  result->cost = best->cost;
  result->offset = best->match.value;
  result->confidence = motion_max (belief, MOTION_MIN_CONFIDENCE);
  result->variance = variance;
}

static void
start_patch (const MotionPatchSearch *search, Patch *patch)
{
  MotionMatcher *matcher = &patch->matcher;
  int half = search->grids->size / 2;

  *patch->result = (MotionPatchResult){ .found = MOTION_FOUND_NEARBY };
  matcher->guess = guess_at (search, matcher->x + half, matcher->y + half);
  if (search->n_coarser > 0)
    question_guess (search, matcher, patch->result);
  patch->candidates[0] = matcher->guess;
  patch->n_candidates = 1;
}

static void
finish_patch (const MotionPatchSearch *search, Patch *patch)
{
  const MotionMatcher *matcher = &patch->matcher;
  int half = search->grids->size / 2;

  if (find_by_scan (patch, search->finer))
    patch->result->found = MOTION_FOUND_BY_SCAN;
  else if (find_before (patch))
    patch->result->found = MOTION_FOUND_BEFORE;
  weigh (matcher, &patch->best,
      coarser_at (search, MOTION_FIELD_CONFIDENCE, matcher->x + half,
          matcher->y + half),
      patch->result);
}

/* `count` loaded patches, side by side. */
static void
search_run (
    const MotionPatchSearch *search, Patch *run, int count, bool has_above)
{
  MotionDescent descents[RUN_PATCHES];
  int n_descents = 0;

  for (int i = 0; i < count; i++)
    start_patch (search, &run[i]);
  for (int i = 0; i < count; i++)
    motion_matcher_try (
        &run[i].matcher, run[i].matcher.guess, false, &run[i].best);

  for (int i = 0; i < count; i++) {
    Patch *patch = &run[i];

    if (patch->matcher.x > 0)
      add_candidate (patch,
          i > 0 ? run[i - 1].best.vector : patch->result[-1].vector,
          SAME_VECTOR);
    if (has_above)
      add_candidate (
          patch, patch->result[-search->grids->columns].vector, SAME_VECTOR);
    if (motion_matcher_in_view (&patch->matcher, patch->matcher.guess) >=
        MIN_SHARE_IN_VIEW) {
      try_candidates (search, patch);
      descents[n_descents].matcher = &patch->matcher;
      descents[n_descents++].best = &patch->best;
    }
  }

  motion_descend (descents, n_descents);
  for (int i = 0; i < count; i++)
    finish_patch (search, &run[i]);
}

/* Bands run at the same time, so a patch sees no neighbour in another. */
static void
search_band (void *data, int begin, int end, int worker)
{
  const Job *job = data;
  const MotionPatchSearch *search = job->search;
  const MotionPatchGrid *grid = search->grids;
  const MotionPlane *first = search->pictures->pair.first;
  Patch *run = motion_scratch_part (job->scratch, worker);

  for (int i = 0; i < RUN_PATCHES; i++)
    motion_matcher_init (&run[i].matcher, search->pictures, grid->size);

  for (int row = begin; row < end; row++) {
    for (int column = 0; column < grid->columns; column += RUN_PATCHES) {
      int count = MIN (RUN_PATCHES, grid->columns - column);

      for (int i = 0; i < count; i++) {
        run[i].result = &grid->results[row * grid->columns + column + i];
        motion_matcher_load (&run[i].matcher,
            motion_grid_start (grid, column + i, first->width),
            motion_grid_start (grid, row, first->height));
      }
      search_run (search, run, count, row > begin);
    }
  }
}

bool
motion_patches_search (const MotionPatchSearch *search, MotionScratch *scratch,
    int threads, GError **error)
{
  if (!motion_scratch_reserve (
          scratch, threads, RUN_PATCHES * sizeof (Patch), error))
    return false;

  motion_parallel_for (threads, search->grids->rows, BAND_PATCHES, search_band,
      &(Job){ search, scratch });
  return true;
}
