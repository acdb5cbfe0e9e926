/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sittler's track score, with a detection's confidence as its odds. */

#include "smooth/boxes/trust.h"

#include "core/log.h"
#include "smooth/steady.h"

/* In log odds above those of the minimum confidence. */
#define TRUSTED 6.0
#define LEAST_WEIGHT                                       \
  0.7 /* So that a faint but steady object is trusted too. \
       */
#define MISS_WEIGHT 1.5

#define EVIDENCE_KEPT 0.9 /* At each detection. */
#define LEAST_DOUBT 0.005 /* No detector is surer than this. */

/* To coast past a miss, a track needs the evidence of this many of the
 * detector's usual detections. */
#define HITS_TO_COAST 6.0
#define MOST_TO_COAST 20.0
#define WEIGHTS_REMEMBERED 200

/* Its own lengths per second, at which a box on an edge is leaving. */
#define LEAVING_SPEED 0.1

void
motion_detector_cadence_advance (
    MotionDetectorCadence *detector, double dt, bool has_boxes)
{
  detector->idle += dt;
  detector->looked = has_boxes;
  if (!has_boxes || (detector->runs > 0 && detector->idle == 0))
    return;

  /* One long gap is an empty scene; two are a slow detector. */
  if (detector->runs > 0)
    detector->period = detector->runs > 1 ? fmin (detector->gap, detector->idle)
                                          : detector->idle;
  detector->gap = detector->idle;
  detector->idle = 0;
  detector->runs = MIN (detector->runs + 1, 2);
}

static double
log_odds (double probability)
{
  double p = CLAMP (probability, LEAST_DOUBT, 1 - LEAST_DOUBT);

  return log (p / (1 - p));
}

bool
motion_trust_hit (MotionBoxTrack *track, const MotionSteadyParams *params,
    MotionDetectorCadence *detector)
{
  float confidence = track->input.confidence;
  bool strong = confidence >= (float) params->min_confidence;
  double weight = log_odds (confidence) - log_odds (params->min_confidence);

  weight = strong ? fmax (weight, LEAST_WEIGHT) : 0;
  track->evidence = track->evidence * EVIDENCE_KEPT + weight;
  track->hits += track->hits < G_MAXINT;
  track->misses = 0;
  detector->n_weights = MIN (detector->n_weights + 1, WEIGHTS_REMEMBERED);
  detector->usual_weight +=
      (weight - detector->usual_weight) / detector->n_weights;

  /* What is there from the start has had no time to prove itself. */
  return strong && track->hits >= params->min_hits &&
      (track->evidence >= TRUSTED || detector->runs == 1 || confidence == 1);
}

typedef enum {
  IN_VIEW,
  LEAVING,
  GONE,
} Place;

static Place
place_of (const MotionBoxTrack *track, const MotionMoment *moment)
{
  const MotionKinematic *centre = &track->base.position.filtered;
  const double limits[2] = { moment->width, moment->height };
  Place place = IN_VIEW;

  for (int axis = 0; axis < 2; axis++) {
    double side = exp (track->size.filtered.mean[MOTION_POSITION][axis]);
    double low = centre->mean[MOTION_POSITION][axis] - side / 2;
    double speed = centre->mean[MOTION_VELOCITY][axis] / side;

    if (!(low + side > 0 && low < limits[axis]))
      return GONE;
    if ((low < 0 && speed < -LEAVING_SPEED) ||
        (low + side > limits[axis] && speed > LEAVING_SPEED))
      place = LEAVING;
  }
  return place;
}

void
motion_trust_miss (MotionBoxTrack *track, const MotionMoment *moment,
    const MotionDetectorCadence *detector)
{
  const MotionSteadyParams *params = &moment->step.params;
  double unseen = track->base.unseen;
  bool trusted = track->base.id >= 0;
  Place place = place_of (track, moment);

  if (detector->looked && moment->step.dt > 0) {
    track->misses += track->misses < G_MAXINT;
    track->evidence -= trusted ? 0 : MISS_WEIGHT;
  }

  bool not_due =
      track->misses == 0 && unseen + moment->step.dt / 2 < detector->period;
  bool established = track->named || track->misses == 0 ||
      track->evidence >=
          fmin (HITS_TO_COAST * detector->usual_weight, MOST_TO_COAST);

  track->base.ended = place == GONE || track->evidence < 0 ||
      !motion_is_within (unseen, fmax (params->coast, params->max_age));
  if (track->base.ended)
    MOTION_LOG ("box %d, last at %.0f,%.0f, ended after %.2f s unseen: %s",
        (int) track->base.id, track->input.rect.x, track->input.rect.y, unseen,
        place == GONE             ? "it left the picture"
            : track->evidence < 0 ? "it was never confirmed"
                                  : "past max-age");
  track->coasts = !track->base.ended &&
      (not_due ||
          (established && place == IN_VIEW &&
              motion_is_within (unseen, params->coast)));
}
