/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/target.h"

#include "core/log.h"

/* What a peak of the appearance score needs to be accepted as the target. Its
 * confidence is its score over the target's usual one. Clutter scores much the
 * same whatever the target, so the score has a threshold of its own.
 *
 * The values of this file's constants are empirical. */
typedef struct {
  float confidence;
  float score;
} Threshold;

/* The less the motion speaks for a place, the more the picture must. */
static const Threshold inside_gate = { 0.35f, 0 };
static const Threshold outside_gate = { 0.5f, 0.2f };
static const Threshold when_lost = { 0.6f, 0.2f };
static const Threshold redetection = { 0.7f, 0.25f };

/* The radius of the gate around the prediction, in target sizes. */
#define GATE 0.4f

/* Below this confidence nothing is learned, and a search goes on for a place
 * that is CLEARLY_BETTER times as good. */
#define SURE 0.5f
#define CLEARLY_BETTER 1.3f

/* The share of the usual score that a frame replaces. It is slow to follow a
 * doubtful one, or what hides the target would soon pass for it. */
#define USUAL_RATE 0.03f
#define DOUBTFUL_RATE 0.005f

/* A correlation filter scores the frame that it was trained on higher than any
 * other. This share of that score is the first guess at the usual one. */
#define UNTRAINED_SHARE 0.55f

/* The usual score is taken as at least this, so that a target with nothing to
 * know it by is not seen everywhere. */
#define LEAST_USUAL_SCORE 0.1f

/* The fused D^2 is 1 less the score over the usual one, or over this if it is
 * more: differences between weak scores mean little. */
#define LEAST_UNIT_SCORE 0.4f

/* The proposal's standard deviation around a peak, in target sizes: a little
 * wider than each likelihood's peaks. */
#define FUSED_SPREAD 0.03f
#define HISTOGRAM_SPREAD 0.1f

/* A second peak with this share of the usual score is a look-alike. */
#define RIVAL 0.6f

/* The view is centred this share of the way to the prediction, since the
 * target may as well turn back. */
#define LEAD 0.7f

/* Pixels along the shortest side that is followed. */
#define THINNEST 8

/* A place is another target's if their boxes have this IoU. */
#define TAKEN_IOU 0.5f

static uint64_t
seed_for (const MotionParticleTrackerParams *params, int32_t id)
{
  return (uint64_t) params->seed << 32 | (uint32_t) id;
}

static MotionRect
outline_around (const MotionTarget *self, MotionRect part)
{
  return (MotionRect){ part.x + self->outline.x * part.width,
    part.y + self->outline.y * part.height, self->outline.width * part.width,
    self->outline.height * part.height };
}

static float
guess_usual_score (MotionTarget *self, const MotionImage *image)
{
  MotionPeak peaks[MOTION_MAX_PEAKS] = { 0 };

  if (self->likelihood == MOTION_LIKELIHOOD_HISTOGRAM)
    return 1;

  motion_appearance_look (self->appearance, image, self->cloud.rect, peaks);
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
  self->cloud = (MotionCloud){ .rect = part,
    .shape = { part.width, part.height },
    .frame = { image->width, image->height } };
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

static float
confidence_of (const MotionTarget *self, float score)
{
  float share = score / self->usual_score;

  /* Unrelated things still share much of a histogram. */
  return self->likelihood == MOTION_LIKELIHOOD_HISTOGRAM ? powf (share, 4)
                                                         : share;
}

static bool
passes (const MotionTarget *self, MotionPeak peak, Threshold threshold)
{
  return peak.score >= threshold.score &&
      confidence_of (self, peak.score) >= threshold.confidence;
}

/* The weight exp (-lambda D^2) is exp (lambda_of * score) times a constant. */
static float
lambda_of (const MotionTarget *self, const MotionTargetFrame *frame)
{
  if (self->likelihood == MOTION_LIKELIHOOD_HISTOGRAM)
    return frame->params->lambda;
  return frame->params->lambda /
      motion_max (self->usual_score, LEAST_UNIT_SCORE);
}

static bool
is_taken (
    const MotionTarget *self, const MotionTargetFrame *frame, MotionRect part)
{
  for (size_t i = 0; i < frame->n_boxes; i++) {
    const MotionBox *other = &frame->boxes[i];

    if (other->id != self->box.id && other->state == MOTION_STATE_TRACKED &&
        motion_rect_iou (other->rect, outline_around (self, part)) > TAKEN_IOU)
      return true;
  }
  return false;
}

static Threshold
threshold_for (const MotionTarget *self, MotionPeak peak, MotionRect expected)
{
  if (self->box.state == MOTION_STATE_LOST)
    return when_lost;
  return motion_rect_separation (peak.rect, expected) < GATE ? inside_gate
                                                             : outside_gate;
}

static bool
is_credible (const MotionTarget *self, const MotionTargetFrame *frame,
    MotionPeak peak, MotionRect expected)
{
  if (self->box.state != MOTION_STATE_TRACKED &&
      is_taken (self, frame, peak.rect))
    return false;
  return passes (self, peak, threshold_for (self, peak, expected));
}

/* Puts first the credible peak, if there is one, with the highest
 *
 *   log p (place | picture) = lambda score + log p (place | motion) + const. */
static bool
choose_peak (const MotionTarget *self, const MotionTargetFrame *frame,
    MotionPeak *peaks, int count, MotionRect expected)
{
  float best = -INFINITY;

  for (int i = 0; i < count; i++) {
    MotionPeak peak = peaks[i];
    float log_posterior = lambda_of (self, frame) * peak.score +
        motion_cloud_log_prior (
            &self->cloud, peak.rect, frame->dt + self->unseen);

    if (log_posterior > best && is_credible (self, frame, peak, expected)) {
      best = log_posterior;
      peaks[i] = peaks[0];
      peaks[0] = peak;
    }
  }
  return best > -INFINITY;
}

static void
update_usual_score (MotionTarget *self, float score, bool sure)
{
  /* The first sightings are averaged evenly. */
  if (sure && self->sightings < 1 / USUAL_RATE)
    self->sightings++;

  float rate = sure ? 1.0f / (self->sightings + 1) : DOUBTFUL_RATE;
  self->usual_score = motion_max (
      motion_lerp (self->usual_score, score, rate), LEAST_USUAL_SCORE);
}

/* Takes the first peak for the target: any state becomes TRACKED. */
static void
accept_peak (MotionTarget *self, const MotionTargetFrame *frame,
    const MotionPeak *peaks, int count)
{
  float confidence = confidence_of (self, peaks[0].score);
  bool rival_seen = self->rival.sightings > 0 && self->rival.unseen == 0;
  MotionEvidence evidence = { self->appearance, lambda_of (self, frame), peaks,
    count,
    self->likelihood == MOTION_LIKELIHOOD_FUSED ? FUSED_SPREAD
                                                : HISTOGRAM_SPREAD,
    rival_seen ? &self->rival.peak.rect : NULL };

  motion_appearance_measure_size (self->appearance, peaks[0].rect);
  motion_cloud_follow (&self->cloud, frame->dt, &evidence);
  if (confidence >= SURE)
    motion_appearance_learn (self->appearance, self->cloud.rect);
  /* With any doubt, the other peak might be the target itself. */
  if (passes (self, peaks[0], redetection))
    motion_rival_notice (&self->rival, peaks, count, RIVAL * self->usual_score);
  update_usual_score (self, peaks[0].score, confidence >= SURE);

  if (self->box.state != MOTION_STATE_TRACKED)
    MOTION_LOG ("target %d found again after %.3f s, with confidence %.2f",
        self->box.id, self->unseen, confidence);
  self->unseen = 0;
  self->box.state = MOTION_STATE_TRACKED;
  self->box.confidence = motion_clamp (confidence, 0, 1);
}

/* Why a target that the last frame showed has none of these peaks. */
static void
log_refusal (const MotionTarget *self, const MotionPeak *peaks, int count,
    MotionRect expected)
{
  MotionPeak best = { expected, 0 };

  for (int i = 0; i < count; i++)
    if (peaks[i].score > best.score)
      best = peaks[i];

  Threshold needed = threshold_for (self, best, expected);
  MOTION_LOG ("target %d refused the best of %d peaks nearby: confidence %.2f "
              "(needs %.2f), score %.2f (needs %.2f)",
      self->box.id, count, confidence_of (self, best.score), needed.confidence,
      best.score, needed.score);
}

static bool
find_nearby (MotionTarget *self, const MotionTargetFrame *frame)
{
  MotionPeak peaks[MOTION_MAX_PEAKS];
  MotionRect expected = motion_cloud_expect (&self->cloud, frame->dt);
  int count = motion_appearance_look (self->appearance, frame->image,
      motion_cloud_expect (&self->cloud, LEAD * frame->dt), peaks);

  count = motion_rival_claim (&self->rival, peaks, count, expected, frame->dt);
  if (!choose_peak (self, frame, peaks, count, expected)) {
    if (self->box.state == MOTION_STATE_TRACKED)
      log_refusal (self, peaks, count, expected);
    return false;
  }

  if (self->box.state != MOTION_STATE_TRACKED &&
      motion_rect_separation (peaks[0].rect, expected) >= GATE)
    motion_cloud_gather (&self->cloud, peaks[0].rect);
  accept_peak (self, frame, peaks, count);
  return true;
}

/* The best peak around `place` that is not known to be something else; a score
 * of 0 if there is none. */
static MotionPeak
look_for_free_peak (
    MotionTarget *self, const MotionTargetFrame *frame, MotionRect place)
{
  MotionPeak peaks[MOTION_MAX_PEAKS];
  int count =
      motion_appearance_look (self->appearance, frame->image, place, peaks);

  for (int i = 0; i < count; i++)
    if (!is_taken (self, frame, peaks[i].rect) &&
        !motion_rival_explains (&self->rival, peaks[i]))
      return peaks[i];
  return (MotionPeak){ place, 0 };
}

/* Searches this frame's share of the whole picture. */
static bool
redetect (MotionTarget *self, const MotionTargetFrame *frame)
{
  MotionRect places[MOTION_SEARCH_PLACES];
  MotionPeak best = { self->cloud.rect, 0 };
  Threshold threshold = redetection;

  threshold.confidence =
      motion_max (threshold.confidence, CLEARLY_BETTER * self->box.confidence);
  motion_target_search_plan (&self->search, frame->image,
      motion_appearance_get_palette (self->appearance), self->cloud.rect,
      places);
  for (int i = 0; i < MOTION_SEARCH_PLACES; i++) {
    MotionPeak peak = look_for_free_peak (self, frame, places[i]);
    if (peak.score > best.score)
      best = peak;
  }
  if (!passes (self, best, outside_gate))
    return false;

  /* A peak near a view's edge is dimmed, so it is judged from the middle. */
  best = look_for_free_peak (self, frame, best.rect);
  if (!passes (self, best, threshold))
    return false;

  MOTION_LOG ("target %d moved by the search to %.1f,%.1f: confidence %.2f, "
              "against %.2f nearby",
      self->box.id, best.rect.x, best.rect.y, confidence_of (self, best.score),
      self->box.confidence);
  motion_cloud_gather (&self->cloud, best.rect);
  accept_peak (self, frame, &best, 1);
  return true;
}

static bool
find (MotionTarget *self, const MotionTargetFrame *frame)
{
  bool nearby = find_nearby (self, frame);

  if (nearby && self->box.confidence >= SURE)
    return true;
  return redetect (self, frame) || nearby;
}

/* TRACKED becomes PREDICTED, and that becomes LOST after `coast` seconds. */
static void
miss (MotionTarget *self, const MotionTargetFrame *frame)
{
  self->unseen += frame->dt;
  if (self->box.state != MOTION_STATE_LOST &&
      self->unseen <= frame->params->coast) {
    if (self->box.state == MOTION_STATE_TRACKED)
      MOTION_LOG ("target %d unseen, and predicted: %s", self->box.id,
          frame->image ? "no peak was accepted" : "there is no picture");
    self->box.state = MOTION_STATE_PREDICTED;
    motion_cloud_coast (&self->cloud, frame->dt);
  } else {
    if (self->box.state != MOTION_STATE_LOST)
      MOTION_LOG ("target %d lost: unseen for %.3f s, and coast is %g s",
          self->box.id, self->unseen, frame->params->coast);
    self->box.state = MOTION_STATE_LOST;
    self->cloud.velocity = (MotionVec2){ 0 };
  }
}

void
motion_target_update (MotionTarget *self, const MotionTargetFrame *frame)
{
  if (frame->image)
    self->cloud.frame =
        (MotionVec2){ frame->image->width, frame->image->height };
  self->box.confidence = 0;
  if (!frame->image || !find (self, frame))
    miss (self, frame);
  self->box.rect = outline_around (self, self->cloud.rect);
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
