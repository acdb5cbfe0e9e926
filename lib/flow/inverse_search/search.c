/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Costs are judged as shares of the patch's variance: a perfect match costs 0
 * of it, a blank area 1, and an unrelated texture 2. */

#include "flow/inverse_search/search.h"

#include "core/parallel.h"
#include "field/field.h"
#include "flow/inverse_search/match.h"

/* Rows of patches through which a vector spreads in order. */
#define BAND_PATCHES 8
#define MAX_CANDIDATES 6
#define SAME_VECTOR 0.3f /* Pixels; the descent covers as much. */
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
#define SLIGHT_COST                                        \
  0.1f /* Of the squared contrast; never worth the effort. \
        */
#define BEFORE_PENALTY 1.5f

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
  MotionVec2 vectors[MAX_CANDIDATES];
  int count;
} Candidates;

static void
add_candidate (Candidates *candidates, MotionVec2 vector)
{
  bool is_new = true;

  for (int i = 0; i < candidates->count; i++)
    is_new &= motion_trial_distance2 (vector, candidates->vectors[i]) >
        SAME_VECTOR * SAME_VECTOR;
  candidates->vectors[candidates->count] = vector;
  candidates->count += is_new;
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
  if (motion_trial_distance2 (witness, matcher->guess) <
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
is_worse_than (
    const MotionMatcher *matcher, const MotionTrial *trial, float share)
{
  return trial->cost > share * matcher->variance +
      SLIGHT_COST * motion_square (matcher->pictures->pair.contrast);
}

/* `best` is already the best of the candidates before `first`, if any. */
static void
choose (const MotionMatcher *matcher, const Candidates *candidates, int first,
    float margin, bool is_back, MotionTrial *best)
{
  for (int i = first; i < candidates->count; i++) {
    MotionTrial trial;

    motion_matcher_try (matcher, candidates->vectors[i], is_back, &trial);
    if (motion_trial_distance2 (trial.vector, matcher->guess) >
        motion_square (MIN_PERIOD / 2))
      trial.total += margin * matcher->variance;
    if (i == 0 || trial.total < best->total)
      *best = trial;
  }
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
find_by_scan (MotionMatcher *matcher, const MotionPlane *finer, float margin,
    MotionTrial *best)
{
  float variance = matcher->variance;
  MotionVec2 vector;

  if (!is_worse_than (matcher, best, LOST_COST) ||
      variance <
          SCAN_VARIANCE * motion_square (matcher->pictures->pair.noise) ||
      motion_matcher_in_view (matcher, best->vector) < 1 ||
      margin >= TIE_COST / 2 ||
      (finer && variance < ALIAS_SHARE * finer_variance (matcher, finer)) ||
      !motion_matcher_scan (matcher, &vector))
    return false;

  MotionTrial found = motion_matcher_settle (matcher, vector);
  if (!(found.cost < SCAN_COST * variance))
    return false;
  *best = found;
  return true;
}

/* What the next picture covers or leaves out was mostly in view in the last. It
 * only chooses among the candidates, so it cannot keep an old motion alive. */
static bool
find_before (const MotionMatcher *matcher, const Candidates *candidates,
    float margin, MotionTrial *best)
{
  MotionTrial found;

  if (!matcher->pictures->before || !is_worse_than (matcher, best, POOR_COST))
    return false;

  choose (matcher, candidates, 0, margin, true, &found);
  if (!(BEFORE_PENALTY * found.total < best->total))
    return false;
  *best = found;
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

/* The last pair's vector here, and the coarser field on the sides not yet
 * searched, from beyond the blur that it has at a motion boundary. */
static void
add_far_candidates (const MotionPatchSearch *search, int index, int x, int y,
    Candidates *candidates)
{
  if (search->last && search->last->results[index].confidence == 1)
    add_candidate (candidates, search->last->results[index].vector);
  add_candidate (candidates, guess_at (search, x + FAR_GUESS, y));
  add_candidate (candidates, guess_at (search, x, y + FAR_GUESS));
}

/* `left` and `above` are finished neighbours, or NULL. */
static void
search_patch (const MotionPatchSearch *search, MotionMatcher *matcher,
    int index, const MotionPatchResult *left, const MotionPatchResult *above)
{
  MotionPatchResult *result = &search->grids->results[index];
  int size = matcher->patch.size, x = matcher->x + size / 2,
      y = matcher->y + size / 2;
  MotionTrial best;

  *result = (MotionPatchResult){ .found = MOTION_FOUND_NEARBY };
  matcher->guess = guess_at (search, x, y);
  if (search->n_coarser > 0)
    question_guess (search, matcher, result);

  Candidates candidates = { { matcher->guess }, 1 };
  if (left)
    add_candidate (&candidates, left->vector);
  if (above)
    add_candidate (&candidates, above->vector);

  if (motion_matcher_in_view (matcher, matcher->guess) < MIN_SHARE_IN_VIEW) {
    motion_matcher_try (matcher, matcher->guess, false, &best);
  } else {
    int tried = candidates.count;

    choose (matcher, &candidates, 0, result->margin, false, &best);
    if (search->n_coarser > 0 && is_worse_than (matcher, &best, POOR_COST)) {
      add_far_candidates (search, index, x, y, &candidates);
      choose (matcher, &candidates, tried, result->margin, false, &best);
    }
    motion_matcher_descend (matcher, &best);
  }

  if (find_by_scan (matcher, search->finer, result->margin, &best))
    result->found = MOTION_FOUND_BY_SCAN;
  else if (find_before (matcher, &candidates, result->margin, &best))
    result->found = MOTION_FOUND_BEFORE;
  weigh (matcher, &best, coarser_at (search, MOTION_FIELD_CONFIDENCE, x, y),
      result);
}

/* Bands run at the same time, so a patch sees no neighbour in another. */
static void
search_band (void *data, int begin, int end, int worker)
{
  const MotionPatchSearch *search = data;
  const MotionPatchGrid *grid = search->grids;
  const MotionPlane *first = search->pictures->pair.first;
  int index = begin * grid->columns;
  MotionMatcher matcher;

  motion_matcher_init (&matcher, search->pictures, grid->size);
  for (int row = begin; row < end; row++) {
    for (int column = 0; column < grid->columns; column++, index++) {
      motion_matcher_load (&matcher,
          motion_grid_start (grid, column, first->width),
          motion_grid_start (grid, row, first->height));
      search_patch (search, &matcher, index,
          column > 0 ? &grid->results[index - 1] : NULL,
          row > begin ? &grid->results[index - grid->columns] : NULL);
    }
  }
}

void
motion_patches_search (const MotionPatchSearch *search, int threads)
{
  MotionPatchSearch job = *search;

  motion_parallel_for (
      threads, search->grids->rows, BAND_PATCHES, search_band, &job);
}
