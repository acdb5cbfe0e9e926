/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A track's score is the log likelihood ratio of an object against clutter
 * (Sittler, 1964). A newcomer starts with the odds that this detector's
 * newcomers have lasted, and each detection multiplies them by its own, once
 * its confidence is set against what the detector usually gives. The track is
 * reported from odds of 9 to 1, and hidden again below 1 to 9. */

#include "smooth/boxes/trust.h"

#include "core/log.h"
#include "smooth/steady.h"

#define TRUSTED 2.2 /* log (9) */

/* A detector's usual detection is taken to be right 80% of the time, and an
 * object to be missed on 22% of the frames. */
#define USUAL_LOG_ODDS 1.4
#define MISS_LOG_ODDS (-1.5)

/* A detector repeats its mistakes, so about five detections count at a time. */
#define EVIDENCE_KEPT 0.8

/* A box that nobody has seen is reported only on this much. */
#define COASTING (3 * TRUSTED)

/* Of a detection that reaches the user's threshold, however unusual it is. */
#define FAINTEST (-TRUSTED / 2)

#define LASTING_HITS 3 /* In a row. */
#define LEAST_DOUBT 0.005 /* No detector is surer than this. */

/* Its own lengths per second, at which a box on an edge is leaving. */
#define LEAVING_SPEED 0.1

void
motion_detector_record_advance (
    MotionDetectorRecord *detector, double dt, bool has_boxes)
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

/* Detectors differ mostly by an offset in log odds: one's 0.99 is another's
 * 0.85. */
void
motion_trust_calibrate (MotionDetectorRecord *detector,
    const MotionSteadyParams *params, MotionDetection *detections, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    if (detections[i].track >= 0 ||
        !motion_can_start_track (&detections[i].box, params))
      continue;
    detector->n_scores = MIN (detector->n_scores + 1, MOTION_REMEMBERED);
    detector->usual_score +=
        (log_odds (detections[i].box.confidence) - detector->usual_score) /
        detector->n_scores;
  }

  for (MotionDetection *detection = detections; detection < detections + count;
       detection++) {
    detection->log_odds = log_odds (detection->box.confidence);
    if (detection->track >= 0)
      continue;

    detection->log_odds += USUAL_LOG_ODDS - detector->usual_score;
    if (motion_can_start_track (&detection->box, params))
      detection->log_odds = fmax (detection->log_odds, FAINTEST);
  }
}

static void
settle_newcomer (
    MotionBoxTrack *track, MotionDetectorRecord *detector, bool lasts)
{
  double kept = detector->lasting + detector->fleeting < MOTION_REMEMBERED
      ? 1
      : 1 - 1.0 / MOTION_REMEMBERED;

  if (!track->is_newcomer)
    return;
  track->is_newcomer = false;
  detector->lasting = kept * detector->lasting + lasts;
  detector->fleeting = kept * detector->fleeting + !lasts;
}

bool
motion_trust_hit (MotionBoxTrack *track, const MotionDetection *detection,
    const MotionSteadyParams *params, MotionDetectorRecord *detector)
{
  bool strong = motion_can_start_track (&detection->box, params);

  /* What the user's threshold lets in never counts against a track. */
  track->weight = strong ? fmax (detection->log_odds, 0) : detection->log_odds;
  track->evidence = EVIDENCE_KEPT * track->evidence + track->weight;
  track->shown = strong || track->named || track->evidence > -TRUSTED;
  track->is_newcomer |= track->hits == 0 && detector->runs > 1;
  track->hits += track->hits < G_MAXINT;
  track->misses = 0;
  if (track->hits == LASTING_HITS)
    settle_newcomer (track, detector, true);

  /* Laplace's rule of succession, for the detector's newcomers and then for the
   * track itself, so that a faint but steady object is trusted too. */
  double prior = log ((1 + detector->lasting) / (1 + detector->fleeting)) +
      log (track->hits);

  /* What is there from the start has had no time to prove itself. */
  return strong && track->hits >= params->min_hits &&
      (prior + track->evidence >= TRUSTED || detector->runs == 1 ||
          detection->box.confidence == 1);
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
    MotionDetectorRecord *detector)
{
  track->base.ended = track->replaced;
  if (track->replaced)
    return;

  const MotionSteadyParams *params = &moment->step.params;
  double unseen = track->base.unseen;
  bool trusted = track->base.id >= 0;
  Place place = place_of (track, moment);

  if (detector->looked && moment->step.dt > 0) {
    track->misses += track->misses < G_MAXINT;
    track->evidence += trusted ? 0 : MISS_LOG_ODDS;
    settle_newcomer (track, detector, false);
  }

  bool not_due =
      track->misses == 0 && unseen + moment->step.dt / 2 < detector->period;
  bool established =
      track->named || track->misses == 0 || track->evidence >= COASTING;

  bool is_clutter = !trusted && track->misses > 0 && track->evidence < 0;

  track->base.ended = place == GONE || is_clutter ||
      !motion_is_within (unseen, fmax (params->coast, params->max_age));
  if (track->base.ended)
    MOTION_LOG ("box %d, last at %.0f,%.0f, ended after %.2f s unseen: %s",
        (int) track->base.id, track->input.rect.x, track->input.rect.y, unseen,
        place == GONE    ? "it left the picture"
            : is_clutter ? "it was never confirmed"
                         : "past max-age");
  track->shown = !track->base.ended &&
      (not_due ||
          (established && place == IN_VIEW &&
              motion_is_within (unseen, params->coast)));
}

void
motion_trust_revise (MotionBoxTrack *track, const MotionBoxTrack *next)
{
  track->later_evidence = next->base.source >= 0
      ? EVIDENCE_KEPT * next->later_evidence + next->weight
      : next->later_evidence;
  track->replaced = next->replaced && track->base.source < 0;
}

/* With later frames, a detection is judged by the evidence on both sides, and a
 * gap is filled if each side alone is likelier an object than not. */
bool
motion_trust_is_reported (const MotionBoxTrack *track)
{
  bool has_box = track->base.source >= 0;

  if (track->base.id < 0 || track->replaced)
    return false;
  if (track->named)
    return has_box || track->base.found_later || track->shown;
  if (!track->base.found_later)
    return track->shown;
  if (has_box)
    return track->evidence + track->later_evidence >= 0;
  return track->shown || fmin (track->evidence, track->later_evidence) >= 0;
}
