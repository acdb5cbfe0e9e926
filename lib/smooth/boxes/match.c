/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Global nearest neighbour: the likeliest pairing of tracks and detections.
 * Costs are -2 log likelihoods, with distances in box scales. Unlike overlap,
 * they still rank boxes that move further than their size in a frame. */

#include "linalg/assignment.h"
#include "smooth/boxes/track.h"

#include <math.h>
#include <stdlib.h>

/* A pairing must cost less than this: the chi-square gate of 96% for a box's
 * four numbers. It widens by the logarithm of the room that each detection has,
 * since a new object is then less likely to turn up near a track by chance. A
 * swerve competes with nothing but that, and gets the room twice. */
#define UNMATCHED_COST 10.0

/* For what happens about one time in ten: a newcomer that is right to take a
 * box from a trusted track, a sudden change of course, or a label that
 * flickers. */
#define RARITY_COST 4.0

/* A half-hidden object has a very wrong size, so past this cost a wrong size
 * counts only by its logarithm. */
#define SIZE_COST_KNEE 8.0

/* The standard deviation of a sudden start from rest, in box scales a second.
 */
#define LEAST_SWERVE 3.0

#define LEAST_TOLERANCE 1.0 /* Pixels. */

/* It bounds the work in a heap of boxes. */
#define MOST_CANDIDATES 32

typedef struct {
  GQuark label; /* 0 unless labels are kept apart. */
  int index;
  double x;
} Candidate;

/* A round normal distribution in two dimensions. */
typedef struct {
  double precision;
  double cost; /* At its centre. */
} Spread;

/* Where a track expects its detection. */
typedef struct {
  Spread steady;
  Spread swerving;
  Spread size;
  double cost;
  double reach; /* Pixels; nothing further can match. */
} Gate;

static Spread
spread (double variance, double usual_variance, double cost)
{
  return (Spread){ 1 / variance, cost + 2 * log (variance / usual_variance) };
}

static double
reach_of (Spread where, double cost)
{
  return sqrt (fmax (UNMATCHED_COST - cost - where.cost, 0) / where.precision);
}

static Gate
make_gate (const MotionMatcher *matcher, const MotionBoxTrack *track,
    const MotionMoment *moment)
{
  double noise = fmax (moment->step.params.measurement_noise, LEAST_TOLERANCE);
  double room =
      (double) moment->width * moment->height / matcher->candidates.count;
  const MotionKinematic *centre = &track->base.position.predicted;
  const double *velocity = centre->mean[MOTION_VELOCITY];
  double usual = pow (fmax (MOTION_CENTRE_TOLERANCE * track->scale, noise), 2);
  double usual_size =
      pow (fmax (MOTION_SIZE_TOLERANCE, noise / track->scale), 2);
  double variance = centre->P[0][0] + usual;
  /* A bounce changes the velocity by about its own size. One that is not known
   * yet may be enough to cross the picture in a second. */
  double speed = track->hits == 1
      ? hypot (moment->width, moment->height)
      : hypot (velocity[0], velocity[1]) + LEAST_SWERVE * track->scale;
  double swerve = track->misses ? 0 : pow (speed * track->base.unseen, 2);
  double roominess = log (fmax (room / (track->scale * track->scale), 1));
  Gate gate = {
    .steady = spread (variance, usual, 0),
    .swerving = spread (variance + swerve, usual, RARITY_COST - roominess),
    .size = spread (track->size.predicted.P[0][0] + usual_size, usual_size, 0),
    .cost = (track->base.id < 0) * RARITY_COST - roominess,
  };

  /* However long the detector takes between looks, a track that it saw at the
   * last one can match a detection near its prediction. */
  if (track->misses == 0)
    gate.steady.cost =
        fmin (gate.steady.cost, UNMATCHED_COST - RARITY_COST - gate.size.cost);

  gate.reach = fmax (reach_of (gate.steady, gate.cost + gate.size.cost),
      reach_of (gate.swerving, gate.cost + gate.size.cost));
  return gate;
}

static double
cost_at (Spread where, double squared_distance)
{
  return where.cost + where.precision * squared_distance;
}

/* It stops early at `limit`. */
static double
match_cost (const MotionMatcher *matcher, const Gate *gate,
    const MotionBoxTrack *track, const MotionDetection *detection, double limit)
{
  double miss = motion_path_miss (&track->base.position, detection->centre);
  double steady = cost_at (gate->steady, miss);
  double swerving = cost_at (gate->swerving, miss);
  double size =
      gate->size.precision * motion_path_miss (&track->size, detection->size);
  double cost = gate->cost + MIN (steady, swerving) + gate->size.cost;

  if (cost >= limit)
    return cost;

  /* The detection must be real, and its box be where the object is: both as
   * likely as its confidence says. */
  return cost + SIZE_COST_KNEE * log1p (size / SIZE_COST_KNEE) -
      4 * log1p (-motion_doubt (detection->log_odds)) +
      (detection->box.label != track->label) * RARITY_COST +
      motion_signature_cost (
          &matcher->colors, &track->colors, &detection->colors);
}

static int
compare_candidates (const void *first, const void *second)
{
  const Candidate *a = first, *b = second;

  if (a->label != b->label)
    return a->label < b->label ? -1 : 1;
  if (a->x != b->x)
    return a->x < b->x ? -1 : 1;
  return a->index - b->index;
}

static const Candidate *
first_from (const MotionArray *sorted, GQuark label, double x)
{
  const Candidate *candidates = sorted->items, key = { label, -1, x };
  size_t low = 0, high = sorted->count;

  while (low < high) {
    size_t middle = (low + high) / 2;

    if (compare_candidates (&candidates[middle], &key) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  return candidates + low;
}

/* `best` is in order of cost. When it is full, its last makes way. */
static void
keep (MotionPairing *best, size_t *count, MotionPairing pairing)
{
  size_t at = *count < MOST_CANDIDATES ? (*count)++ : *count - 1;

  for (; at > 0 && best[at - 1].cost > pairing.cost; at--)
    best[at] = best[at - 1];
  best[at] = pairing;
}

static void
add_pairings (MotionMatcher *matcher, const MotionMoment *moment, int row,
    const MotionDetection *detections)
{
  const MotionBoxTrack *track = (MotionBoxTrack *) moment->tracks.items + row;
  MotionPairing *best =
      (MotionPairing *) matcher->pairings.items + matcher->pairings.count;
  Gate gate = make_gate (matcher, track, moment);
  double x = track->base.position.predicted.mean[MOTION_POSITION][0];
  GQuark label = moment->step.params.separate_labels ? track->label : 0;
  const Candidate *end =
      first_from (&matcher->candidates, label, x + gate.reach);
  size_t count = 0;

  for (const Candidate *candidate =
           first_from (&matcher->candidates, label, x - gate.reach);
       candidate < end; candidate++) {
    double limit =
        count < MOST_CANDIDATES ? UNMATCHED_COST : best[count - 1].cost;
    double cost = match_cost (
        matcher, &gate, track, &detections[candidate->index], limit);

    if (cost < limit)
      keep (best, &count, (MotionPairing){ row, candidate->index, cost });
  }
  matcher->pairings.count += count;
}

/* Each matched track is set against its own detection, and the one matched
 * before. */
static void
learn_colors (MotionMatcher *matcher, const MotionBoxTrack *tracks,
    int n_tracks, const MotionDetection *detections)
{
  const int *choices = matcher->choices.items;
  const MotionDetection *other = NULL;

  for (int row = 0; row < n_tracks; row++) {
    if (choices[row] < 0 || tracks[row].base.id < 0)
      continue;

    const MotionDetection *own = &detections[choices[row]];

    motion_signature_model_learn (
        &matcher->colors, &tracks[row].colors, &own->colors, true);
    if (other)
      motion_signature_model_learn (
          &matcher->colors, &tracks[row].colors, &other->colors, false);
    other = own;
  }
}

bool
motion_match_boxes (MotionMatcher *matcher, const MotionMoment *moment,
    MotionDetection *detections, size_t n_detections, GError **error)
{
  const MotionBoxTrack *tracks = moment->tracks.items;
  int n_tracks = (int) moment->tracks.count;

  matcher->candidates.count = matcher->pairings.count = 0;
  matcher->missing.count = 0;
  if (!motion_array_reserve (
          &matcher->candidates, n_detections, sizeof (Candidate), error) ||
      !motion_array_reserve (&matcher->pairings,
          (size_t) n_tracks * MOST_CANDIDATES, sizeof (MotionPairing), error) ||
      !motion_array_reserve (
          &matcher->choices, n_tracks, sizeof (int), error) ||
      !motion_array_reserve (&matcher->missing, n_tracks, sizeof (int), error))
    return false;

  Candidate *candidates = matcher->candidates.items;
  int *choices = matcher->choices.items, *missing = matcher->missing.items;

  for (size_t i = 0; i < n_detections; i++)
    if (detections[i].track < 0)
      candidates[matcher->candidates.count++] = (Candidate){
        moment->step.params.separate_labels ? detections[i].box.label : 0,
        (int) i, detections[i].centre[0]
      };
  if (matcher->candidates.count == 0)
    return true;

  qsort (candidates, matcher->candidates.count, sizeof (Candidate),
      compare_candidates);
  for (int row = 0; row < n_tracks; row++)
    if (!tracks[row].named)
      add_pairings (matcher, moment, row, detections);
  if (!motion_assign (matcher->pairings.items, matcher->pairings.count,
          n_tracks, (int) n_detections, UNMATCHED_COST, choices, error))
    return false;

  for (int row = 0; row < n_tracks; row++) {
    if (choices[row] >= 0)
      detections[choices[row]].track = row;
    else if (!tracks[row].named && tracks[row].base.id >= 0)
      missing[matcher->missing.count++] = row;
  }
  learn_colors (matcher, tracks, n_tracks, detections);
  return true;
}

int
motion_match_returner (const MotionMatcher *matcher, const MotionMoment *moment,
    const MotionDetection *detection)
{
  const MotionBoxTrack *tracks = moment->tracks.items;
  const int *missing = matcher->missing.items;
  double least = UNMATCHED_COST + RARITY_COST / 2;
  int best = -1;

  for (size_t i = 0; i < matcher->missing.count; i++) {
    const MotionBoxTrack *track = &tracks[missing[i]];

    if (track->replaced || track->base.unseen <= tracks[detection->track].age ||
        (moment->step.params.separate_labels &&
            track->label != detection->box.label))
      continue;

    Gate gate = make_gate (matcher, track, moment);
    double cost = match_cost (matcher, &gate, track, detection, least);

    if (cost < least) {
      least = cost;
      best = missing[i];
    }
  }
  return best;
}

void
motion_matcher_clear (MotionMatcher *matcher)
{
  motion_array_clear (&matcher->missing);
  motion_array_clear (&matcher->candidates);
  motion_array_clear (&matcher->pairings);
  motion_array_clear (&matcher->choices);
}
