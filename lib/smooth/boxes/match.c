/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Global nearest neighbour: the likeliest pairing of tracks and detections.
 * Costs are -2 log likelihoods, with distances in box scales. Unlike overlap,
 * they still rank boxes that move further than their size in a frame. */

#include "linalg/assignment.h"
#include "smooth/boxes/track.h"

#include <math.h>
#include <stdlib.h>

#define UNMATCHED_COST 10.0
#define UNTRUSTED_COST 4.0
#define DOUBT_COST 6.0 /* At a confidence of 0. */
#define SWERVE_COST 2.0

/* The more room each detection has, the less likely a new object is to turn up
 * near a track by chance. This is the weight of that room's logarithm: in full
 * for a track seen at the last look, less for one that may have gone. */
#define ROOM_WEIGHT 2.0
#define MISSING_ROOM_WEIGHT 1.25

/* A half-hidden object has a very wrong size, so past this cost a wrong size
 * counts only by its logarithm. */
#define SIZE_COST_KNEE 4.0

/* Standard deviations of a sudden change of velocity, per second: in picture
 * diagonals for a track with no velocity yet, and in box scales from rest. */
#define FIRST_SWERVE 1.0
#define LEAST_SWERVE 3.0

/* It bounds the work in a heap of boxes. */
#define MOST_CANDIDATES 32

typedef struct {
  GQuark label;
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

/* `room` is the picture's area for each detection. */
static Gate
make_gate (const MotionBoxTrack *track, const MotionMoment *moment,
    double noise, double room)
{
  const MotionKinematic *centre = &track->base.position.predicted;
  const double *velocity = centre->mean[MOTION_VELOCITY];
  double usual = pow (fmax (MOTION_CENTRE_TOLERANCE * track->scale, noise), 2);
  double usual_size =
      pow (fmax (MOTION_SIZE_TOLERANCE, noise / track->scale), 2);
  double variance = centre->P[0][0] + usual;
  /* A bounce changes the velocity by about its own size. */
  double speed = track->hits == 1
      ? FIRST_SWERVE * hypot (moment->width, moment->height)
      : hypot (velocity[0], velocity[1]) + LEAST_SWERVE * track->scale;
  double swerve = track->misses ? 0 : pow (speed * track->base.unseen, 2);
  Gate gate = {
    .steady = spread (variance, usual, 0),
    .swerving = spread (variance + swerve, usual, SWERVE_COST),
    .size = spread (track->size.predicted.P[0][0] + usual_size, usual_size, 0),
    .cost = (track->base.id < 0) * UNTRUSTED_COST -
        (track->misses ? MISSING_ROOM_WEIGHT : ROOM_WEIGHT) *
            log (fmax (room / (track->scale * track->scale), 1)),
  };

  gate.reach = fmax (
      reach_of (gate.steady, gate.cost), reach_of (gate.swerving, gate.cost));
  return gate;
}

static double
cost_at (Spread where, double squared_distance)
{
  return where.cost + where.precision * squared_distance;
}

/* It stops early at `limit`. */
static double
match_cost (const Gate *gate, const MotionBoxTrack *track,
    const MotionDetection *detection, double limit)
{
  double miss = motion_path_miss (&track->base.position, detection->centre);
  double steady = cost_at (gate->steady, miss);
  double swerving = cost_at (gate->swerving, miss);
  double size =
      gate->size.precision * motion_path_miss (&track->size, detection->size);
  double cost = gate->cost + MIN (steady, swerving) + gate->size.cost;

  if (cost >= limit)
    return cost;
  return cost + SIZE_COST_KNEE * log1p (size / SIZE_COST_KNEE) +
      DOUBT_COST * (1 - detection->box.confidence);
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
    const MotionDetection *detections, double noise)
{
  const MotionBoxTrack *track = (MotionBoxTrack *) moment->tracks.items + row;
  MotionPairing *best =
      (MotionPairing *) matcher->pairings.items + matcher->pairings.count;
  double room =
      (double) moment->width * moment->height / matcher->candidates.count;
  Gate gate = make_gate (track, moment, noise, room);
  double x = track->base.position.predicted.mean[MOTION_POSITION][0];
  GQuark label = track->input.label;
  const Candidate *end =
      first_from (&matcher->candidates, label, x + gate.reach);
  size_t count = 0;

  for (const Candidate *candidate =
           first_from (&matcher->candidates, label, x - gate.reach);
       candidate < end; candidate++) {
    double limit =
        count < MOST_CANDIDATES ? UNMATCHED_COST : best[count - 1].cost;
    double cost =
        match_cost (&gate, track, &detections[candidate->index], limit);

    if (cost < limit)
      keep (best, &count, (MotionPairing){ row, candidate->index, cost });
  }
  matcher->pairings.count += count;
}

bool
motion_match_boxes (MotionMatcher *matcher, const MotionMoment *moment,
    MotionDetection *detections, size_t n_detections, double noise,
    GError **error)
{
  const MotionBoxTrack *tracks = moment->tracks.items;
  int n_tracks = (int) moment->tracks.count;

  matcher->candidates.count = matcher->pairings.count = 0;
  if (!motion_array_reserve (
          &matcher->candidates, n_detections, sizeof (Candidate), error) ||
      !motion_array_reserve (&matcher->pairings,
          (size_t) n_tracks * MOST_CANDIDATES, sizeof (MotionPairing), error) ||
      !motion_array_reserve (&matcher->choices, n_tracks, sizeof (int), error))
    return false;

  Candidate *candidates = matcher->candidates.items;
  int *choices = matcher->choices.items;

  for (size_t i = 0; i < n_detections; i++)
    if (detections[i].track < 0)
      candidates[matcher->candidates.count++] =
          (Candidate){ detections[i].box.label, (int) i,
            detections[i].centre[0] };
  if (matcher->candidates.count == 0)
    return true;

  qsort (candidates, matcher->candidates.count, sizeof (Candidate),
      compare_candidates);
  for (int row = 0; row < n_tracks; row++)
    if (!tracks[row].named)
      add_pairings (matcher, moment, row, detections, noise);
  if (!motion_assign (matcher->pairings.items, matcher->pairings.count,
          n_tracks, (int) n_detections, UNMATCHED_COST, choices, error))
    return false;

  for (int row = 0; row < n_tracks; row++)
    if (choices[row] >= 0)
      detections[choices[row]].track = row;
  return true;
}

void
motion_matcher_clear (MotionMatcher *matcher)
{
  motion_array_clear (&matcher->candidates);
  motion_array_clear (&matcher->pairings);
  motion_array_clear (&matcher->choices);
}
