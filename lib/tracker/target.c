/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/target.h"

#include "core/log.h"

/* A peak's match is its score over the target's usual one. It is
 *
 *   exp (EVIDENCE (match - SURE))
 *
 * times likelier to be seen if the target is there than if it is hidden. Times
 * the density of a move to it, that gives the odds on the peak: the less the
 * motion speaks for a place, the more the picture must. Below a confidence of
 * SURE the target is in doubt. The values of this file's constants are
 * empirical. */
#define EVIDENCE 20
#define SURE 0.5f

/* The least confidence that is learned from. It is below SURE, since a target
 * that turns or bends is in doubt until its new look has been learned.
 * A frame counts by its confidence, or what begins to hide the target would
 * pass for it on the next. */
#define INSTRUCTIVE 0.4f

/* The match at which a lost target is believed, however far off it is. A better
 * one says little more, since look-alikes reach it too and the usual score is
 * itself uncertain: the exponent's slope falls to FURTHER_EVIDENCE. */
#define UNMISTAKABLE 0.8f
#define FURTHER_EVIDENCE 2

/* The share of the usual score that a frame replaces. */
#define USUAL_RATE 0.03f

/* A correlation filter scores the frame that it was trained on higher than any
 * other. This share of that score is the first guess at the usual one. */
#define UNTRAINED_SHARE 0.55f

/* The usual score is taken as at least this. Clutter scores much the same
 * whatever the target, and one with little to know it by must not be seen
 * everywhere. */
#define LEAST_USUAL_SCORE 0.2f

/* The proposal's standard deviation around a peak, in target sizes: a little
 * wider than each likelihood's peaks. */
#define FUSED_SPREAD 0.03f
#define HISTOGRAM_SPREAD 0.1f

/* The view is centred this share of the way to the prediction, since the
 * target may as well turn back. */
#define LEAD 0.7f

/* Pixels along the shortest side that is followed. */
#define THINNEST 8

static uint64_t
seed_for (const MotionParticleTrackerParams *params, int32_t id)
{
  return (uint64_t) params->seed << 32 | (uint32_t) id;
}

static MotionRect
outline_around (const MotionTarget *self, MotionRect part)
{
  return motion_rect_part (motion_rect_part (part, self->fit), self->outline);
}

static float
guess_usual_score (MotionTarget *self, const MotionImage *image)
{
  MotionPeak peaks[MOTION_MAX_PEAKS] = { 0 };

  if (self->likelihood == MOTION_LIKELIHOOD_HISTOGRAM)
    return 1;

  motion_appearance_look (
      self->appearance, image, self->cloud.estimate.rect, peaks);
  return motion_max (UNTRAINED_SHARE * peaks[0].score, LEAST_USUAL_SCORE);
}

MotionTarget *
motion_target_new (const MotionParticleTrackerParams *params,
    const MotionImage *image, const MotionBox *box, GError **error)
{
  MotionTarget *self = g_new0 (MotionTarget, 1);
  MotionRect rect = box->rect;
  MotionRect part = motion_rect_common (
      rect, (MotionRect){ 0, 0, image->width, image->height });

  part = motion_rect_around (motion_rect_centre (part),
      motion_max (part.width, THINNEST), motion_max (part.height, THINNEST));
  self->box = (MotionBox){ .id = box->id,
    .label = box->label,
    .state = MOTION_STATE_TRACKED,
    .confidence = 1,
    .rect = rect };
  self->outline = (MotionRect){ (rect.x - part.x) / part.width,
    (rect.y - part.y) / part.height, rect.width / part.width,
    rect.height / part.height };
  motion_cloud_init (
      &self->cloud, part, (MotionVec2){ image->width, image->height });
  self->fit = (MotionRect){ 0, 0, 1, 1 };
  self->likelihood = params->likelihood;
  motion_random_init (&self->search.random, ~seed_for (params, box->id));

  self->appearance =
      motion_appearance_new (params->likelihood, image, part, error);
  if (!self->appearance || !motion_target_configure (self, params, error)) {
    motion_target_free (self);
    return NULL;
  }

  self->usual_score = guess_usual_score (self, image);
  return self;
}

void
motion_target_free (MotionTarget *self)
{
  if (!self)
    return;

  motion_appearance_free (self->appearance);
  motion_cloud_clear (&self->cloud);
  g_free (self);
}

bool
motion_target_configure (MotionTarget *self,
    const MotionParticleTrackerParams *params, GError **error)
{
  return self->cloud.count == params->particles ||
      motion_cloud_resize (&self->cloud, params->particles,
          seed_for (params, self->box.id), error);
}

void
motion_target_follow_camera (
    MotionTarget *self, const MotionCameraMotion *camera)
{
  if (camera->cut) {
    MOTION_LOG ("target %d may be anywhere: the scene was cut", self->box.id);
    self->adrift = true;
    self->rivals.count = 0;
  } else if (camera->model != MOTION_WARP_NONE) {
    motion_cloud_warp (&self->cloud, camera);
    motion_rivals_warp (&self->rivals, camera);
    self->box.rect = outline_around (self, self->cloud.estimate.rect);
  }
}

static float
match_of (const MotionTarget *self, float score)
{
  float share = score / self->usual_score;

  /* Unrelated things still share much of a histogram. */
  return self->likelihood == MOTION_LIKELIHOOD_HISTOGRAM ? powf (share, 4)
                                                         : share;
}

/* A histogram's match is the fourth power of its score, so from SURE on it
 * counts a quarter: about EVIDENCE times the score itself. */
static double
likelihood_ratio (const MotionTarget *self, float match)
{
  bool fused = self->likelihood == MOTION_LIKELIHOOD_FUSED;
  float knee = fused ? UNMISTAKABLE : SURE;
  float slope = fused ? FURTHER_EVIDENCE : EVIDENCE / 4.0f;

  return expf (EVIDENCE * (motion_min (match, knee) - SURE) +
      slope * motion_max (match - knee, 0));
}

/* The density of the target's being at a place whatever its motion says. A
 * place is then believed if it is unmistakable, and a better match than any
 * look-alike has been. */
static double
density_anywhere (const MotionTarget *self)
{
  return self->adrift /
      fmax (likelihood_ratio (self, UNMISTAKABLE), self->rivals.best_likeness);
}

/* Claims the first `count` peaks, whose matches count up to `limit`. */
static void
claim_peaks (MotionTarget *self, float dt, int count, float limit)
{
  self->likeness.count = self->claims.count = count;
  for (int i = 0; i < count; i++) {
    MotionPeak peak = self->peaks[i];
    double ratio = likelihood_ratio (
        self, motion_min (match_of (self, peak.score), limit));

    self->likeness.places[i] = self->claims.places[i] = peak.rect;
    self->likeness.odds[i] = ratio;
    self->claims.odds[i] = ratio *
        (motion_cloud_density (&self->cloud, dt, peak.rect) +
            density_anywhere (self));
  }
  motion_rivals_claim (&self->rivals, &self->likeness, &self->cloud, dt);
}

/* However fine a match, it is no reason for a leap that the motion speaks
 * against. Otherwise the limit only keeps the odds finite. */
static void
look_at (MotionTarget *self, const MotionTargetFrame *frame, MotionRect place,
    bool searching)
{
  int count = motion_appearance_look (
      self->appearance, frame->image, place, self->peaks);

  claim_peaks (
      self, frame->dt, count, searching && !self->adrift ? UNMISTAKABLE : 2);
}

static bool
was_taken (
    const MotionTarget *self, const MotionTargetFrame *frame, MotionRect part)
{
  for (size_t i = 0; i < frame->count; i++) {
    const MotionBox *other = &frame->boxes[i];

    if (other->id != self->box.id && other->state == MOTION_STATE_TRACKED &&
        motion_is_same_place (other->rect, outline_around (self, part)))
      return true;
  }
  return false;
}

/* A peak worth a closer look. */
typedef struct {
  MotionPeak peak;
  double odds;
} Lead;

/* The view's best peak; if `must_be_free`, of those not known to be something
 * else. */
static Lead
best_lead (
    const MotionTarget *self, const MotionTargetFrame *frame, bool must_be_free)
{
  Lead best = { 0 };

  for (int i = 0; i < self->claims.count; i++) {
    MotionPeak peak = self->peaks[i];
    double odds = self->claims.odds[i];

    if (must_be_free)
      odds *= !was_taken (self, frame, peak.rect) *
          motion_rivals_chance_not_at (&self->rivals, peak.rect);
    if (odds > best.odds)
      best = (Lead){ peak, odds };
  }
  return best;
}

/* Searches this frame's share of the whole picture for a peak with more than
 * these odds. If there is one, the view is left on it. */
static bool
search (MotionTarget *self, const MotionTargetFrame *frame, double least_odds)
{
  MotionRect places[MOTION_SEARCH_PLACES];
  Lead best = { 0 };

  motion_target_search_plan (&self->search, frame->image, self->appearance,
      self->cloud.estimate.rect, places);
  for (int i = 0; i < MOTION_SEARCH_PLACES; i++) {
    look_at (self, frame, places[i], true);

    Lead lead = best_lead (self, frame, true);
    if (lead.peak.score > best.peak.score)
      best = lead;
  }
  if (match_of (self, best.peak.score) < SURE)
    return false;

  /* A peak near a view's edge is dimmed, so it is judged from the middle. */
  look_at (self, frame, best.peak.rect, true);
  return best_lead (self, frame, true).odds > least_odds;
}

void
motion_target_look (MotionTarget *self, const MotionTargetFrame *frame)
{
  self->searched = false;
  if (!frame->image) {
    claim_peaks (self, frame->dt, 0, 0);
    return;
  }

  self->cloud.frame = (MotionVec2){ frame->image->width, frame->image->height };
  MotionRect nearby = motion_cloud_expect (&self->cloud, LEAD * frame->dt);
  look_at (self, frame, nearby, false);

  /* If another object holds the place, the target is probably behind it, and a
   * search would only find a third. */
  Lead lead = best_lead (self, frame, self->adrift);
  if (lead.odds > 1 && match_of (self, lead.peak.score) >= SURE)
    return;

  int count = self->claims.count;
  self->searched = search (self, frame, 1 + lead.odds);
  if (self->searched)
    return;

  /* The view must come back, unless no particle would go to its peaks. */
  if (lead.odds * self->cloud.count > 1) {
    look_at (self, frame, nearby, false);
    return;
  }
  if (self->unseen == 0)
    MOTION_LOG ("target %d refused the best of %d peaks nearby: "
                "match %.2f, odds %.2g (needs 1)",
        self->box.id, count, match_of (self, lead.peak.score), lead.odds);
  claim_peaks (self, frame->dt, 0, 0);
}

/* The odds on each place, times the probability that no other target is there.
 * For two objects that gives the joint posterior exactly. Of more, only the
 * strongest claim counts, since they compete with each other too. */
static MotionClaims
yield_to_targets (const MotionTarget *self, const MotionTargetFrame *frame)
{
  MotionClaims claims = self->claims;

  for (int i = 0; i < claims.count; i++) {
    double vacancy = 1;

    for (size_t k = 0; k < frame->count; k++)
      if (frame->targets[k] != self)
        vacancy = fmin (vacancy,
            motion_claims_chance_not_at (
                &frame->targets[k]->claims, claims.places[i]));
    claims.odds[i] *= vacancy;
  }
  return claims;
}

/* A rival may have become a target, which must not count twice. */
static void
yield_to_rivals (const MotionTarget *self, MotionClaims *claims)
{
  for (int i = 0; i < claims->count; i++)
    claims->odds[i] = fmin (claims->odds[i],
        self->claims.odds[i] *
            motion_rivals_chance_not_at (&self->rivals, claims->places[i]));
}

static void
update_usual_score (MotionTarget *self, float score)
{
  /* The first sightings are averaged evenly. */
  if (self->sightings < 1 / USUAL_RATE)
    self->sightings++;

  float rate = 1.0f / (self->sightings + 1);
  self->usual_score = motion_max (
      motion_lerp (self->usual_score, score, rate), LEAST_USUAL_SCORE);
}

static void
step_cloud (MotionTarget *self, const MotionTargetFrame *frame,
    const MotionClaims *claims, int chosen)
{
  bool fused = self->likelihood == MOTION_LIKELIHOOD_FUSED;
  /* The fused D^2 is 1 less the match, so either weight exp (-lambda D^2) is
   * exp (sharpness * score) times a constant. */
  MotionEvidence evidence = { claims, chosen, self->appearance,
    frame->params->lambda / (fused ? self->usual_score : 1),
    fused ? FUSED_SPREAD : HISTOGRAM_SPREAD, fused };

  motion_cloud_step (&self->cloud, frame->dt, &evidence);
}

/* Another target makes its own claims, and needs no rival to stand for it. */
static void
notice_rivals (
    MotionTarget *self, const MotionTargetFrame *frame, MotionRect own)
{
  MotionClaims peaks = self->likeness;

  for (int i = 0; i < peaks.count; i++)
    peaks.odds[i] *= !was_taken (self, frame, peaks.places[i]);
  motion_rivals_notice (&self->rivals, &peaks, own);
}

/* Any state becomes TRACKED, or PREDICTED if there is doubt. */
static void
accept (MotionTarget *self, const MotionTargetFrame *frame,
    const MotionClaims *claims, int chosen)
{
  MotionPeak peak = self->peaks[chosen];
  float match = motion_clamp (match_of (self, peak.score), 0, 1);
  float chance = motion_claims_chance_at (claims, peak.rect);
  float confidence = match * chance;

  if (self->searched)
    MOTION_LOG ("target %d moved by the search to %.1f,%.1f", self->box.id,
        peak.rect.x, peak.rect.y);
  if (confidence < SURE && self->box.state == MOTION_STATE_TRACKED)
    MOTION_LOG ("target %d in doubt: match %.2f, probability %.2f",
        self->box.id, match, chance);
  if (self->unseen > 0)
    MOTION_LOG ("target %d found again after %.3f s, with confidence %.2f",
        self->box.id, self->unseen, confidence);
  if (self->searched || self->adrift)
    motion_cloud_gather (&self->cloud, peak.rect);

  motion_appearance_measure_size (self->appearance, peak.rect);
  step_cloud (self, frame, claims, chosen);
  self->fit =
      motion_appearance_fit (self->appearance, self->cloud.estimate.rect);
  if (confidence >= INSTRUCTIVE) {
    motion_appearance_learn (
        self->appearance, self->cloud.estimate.rect, confidence);
    update_usual_score (self, peak.score);
  }
  /* With any doubt, another peak might be the target itself. */
  if (confidence >= UNMISTAKABLE)
    notice_rivals (self, frame, peak.rect);

  self->unseen = 0;
  self->adrift = false;
  self->box.state =
      confidence >= SURE ? MOTION_STATE_TRACKED : MOTION_STATE_PREDICTED;
  self->box.confidence = confidence;
}

/* Why a target that the last frame showed has none of this frame's peaks. */
static void
log_refusal (const MotionTarget *self, const MotionTargetFrame *frame,
    const MotionClaims *claims)
{
  if (claims->count > 0)
    MOTION_LOG ("target %d refused the best of %d peaks nearby: match %.2f, "
                "probability %.2f alone and %.2f among others (needs 0.5)",
        self->box.id, claims->count, match_of (self, self->peaks[0].score),
        motion_claims_chance_at (&self->claims, claims->places[0]),
        motion_claims_chance_at (claims, claims->places[0]));
  MOTION_LOG ("target %d unseen: %s", self->box.id,
      frame->image ? "no peak was accepted" : "there is no picture");
}

/* TRACKED becomes PREDICTED, and that becomes LOST after `coast` seconds. */
static void
miss (MotionTarget *self, const MotionTargetFrame *frame,
    const MotionClaims *claims)
{
  if (self->unseen == 0)
    log_refusal (self, frame, claims);
  self->box.confidence = 0;
  self->unseen += frame->dt;
  if (self->box.state == MOTION_STATE_LOST)
    return;

  if (self->unseen <= frame->params->coast) {
    self->box.state = MOTION_STATE_PREDICTED;
    step_cloud (self, frame, claims, -1);
  } else {
    MOTION_LOG ("target %d lost: unseen for %.3f s, and coast is %g s",
        self->box.id, self->unseen, frame->params->coast);
    self->box.state = MOTION_STATE_LOST;
    self->adrift = true;
    motion_cloud_gather (&self->cloud, self->cloud.estimate.rect);
  }
}

void
motion_target_decide (MotionTarget *self, const MotionTargetFrame *frame)
{
  MotionClaims among_targets = yield_to_targets (self, frame);
  MotionClaims claims = among_targets;

  yield_to_rivals (self, &claims);
  motion_rivals_follow (
      &self->rivals, &self->likeness, &among_targets, &self->cloud, frame->dt);

  int chosen = motion_claims_choose (&claims);
  if (chosen >= 0)
    accept (self, frame, &claims, chosen);
  else
    miss (self, frame, &claims);
  self->box.rect = outline_around (self, self->cloud.estimate.rect);
}

void
motion_target_export (const MotionTarget *self, MotionParticle *particles)
{
  motion_cloud_export (&self->cloud, particles);
  for (int i = 0; i < self->cloud.count; i++) {
    particles[i].box_id = self->box.id;
    particles[i].rect = outline_around (self, particles[i].rect);
  }
}
