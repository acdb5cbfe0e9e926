/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/target.h"

/* A peak's confidence is its score over the target's usual one. The less the
 * motion speaks for a place, the more the picture must. Clutter scores much the
 * same whatever the target, so the score has a bar of its own. */
typedef struct {
  float confidence;
  float score;
} Bar;

static const Bar on_course_bar = { 0.35f, 0 };
static const Bar off_course_bar = { 0.5f, 0.2f };
static const Bar lost_bar = { 0.6f, 0.2f };
static const Bar elsewhere_bar = { 0.7f, 0.25f };

/* In target sizes: a peak this near to the prediction is on course. */
#define ON_COURSE 0.4f

/* Below this confidence nothing is learned, and a search goes on for a place
 * that is CLEARLY_BETTER times as good. */
#define SURE 0.5f
#define CLEARLY_BETTER 1.3f

/* The share of the usual score that a frame replaces. It is slow to follow a
 * doubtful one, or what hides the target would soon pass for it. */
#define USUAL_RATE 0.03f
#define DOUBTFUL_RATE 0.005f

/* A filter scores the frame that it was trained on higher than any other. */
#define UNTRAINED_SHARE 0.55f

/* The usual score is taken as at least this, so that a target with nothing to
 * know it by is not seen everywhere. */
#define LEAST_USUAL_SCORE 0.1f

/* The fused D^2 is 1 less the score over the usual one, or over this if it is
 * more: differences between weak scores mean little. */
#define LEAST_UNIT_SCORE 0.4f

/* In target sizes: a little wider than each likelihood's peaks. */
#define FUSED_SPREAD 0.03f
#define HISTOGRAM_SPREAD 0.1f

/* A second peak with this share of the usual score is a look-alike. */
#define RIVAL 0.6f

/* The view is centred this share of the way to the prediction, since the
 * target may as well turn back. */
#define LEAD 0.7f

/* Pixels along the shortest side that is followed. */
#define THINNEST 8

/* A place is another target's if their boxes agree this well. */
#define TAKEN 0.5f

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
clears (const MotionTarget *self, MotionPeak peak, Bar bar)
{
  return peak.score >= bar.score &&
      confidence_of (self, peak.score) >= bar.confidence;
}

static float
sharpness_of (const MotionTarget *self, const MotionTargetFrame *frame)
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
        motion_rect_agreement (other->rect, outline_around (self, part)) >
            TAKEN)
      return true;
  }
  return false;
}

static bool
is_credible (const MotionTarget *self, const MotionTargetFrame *frame,
    MotionPeak peak, MotionRect expected)
{
  bool on_course = motion_rect_separation (peak.rect, expected) < ON_COURSE;

  if (self->box.state != MOTION_STATE_TRACKED &&
      is_taken (self, frame, peak.rect))
    return false;
  if (self->box.state == MOTION_STATE_LOST)
    return clears (self, peak, lost_bar);
  return clears (self, peak, on_course ? on_course_bar : off_course_bar);
}

/* Puts first the credible peak, if there is one, that picture and motion
 * together favour. */
static bool
choose_peak (const MotionTarget *self, const MotionTargetFrame *frame,
    MotionPeak *peaks, int count, MotionRect expected)
{
  float best = -INFINITY;

  for (int i = 0; i < count; i++) {
    MotionPeak peak = peaks[i];
    float merit = sharpness_of (self, frame) * peak.score +
        motion_cloud_plausibility (
            &self->cloud, peak.rect, frame->dt + self->unseen);

    if (merit > best && is_credible (self, frame, peak, expected)) {
      best = merit;
      peaks[i] = peaks[0];
      peaks[0] = peak;
    }
  }
  return best > -INFINITY;
}

static void
note_score (MotionTarget *self, float score, bool sure)
{
  /* The first sightings are averaged evenly. */
  if (sure && self->sightings < 1 / USUAL_RATE)
    self->sightings++;

  float rate = sure ? 1.0f / (self->sightings + 1) : DOUBTFUL_RATE;
  self->usual_score = motion_max (
      motion_lerp (self->usual_score, score, rate), LEAST_USUAL_SCORE);
}

/* The first peak is the target. */
static void
follow (MotionTarget *self, const MotionTargetFrame *frame,
    const MotionPeak *peaks, int count)
{
  float confidence = confidence_of (self, peaks[0].score);
  bool rival_seen = self->rival.sightings > 0 && self->rival.unseen == 0;
  MotionEvidence evidence = { self->appearance, sharpness_of (self, frame),
    peaks, count,
    self->likelihood == MOTION_LIKELIHOOD_FUSED ? FUSED_SPREAD
                                                : HISTOGRAM_SPREAD,
    rival_seen ? &self->rival.peak.rect : NULL };

  motion_appearance_measure_size (self->appearance, peaks[0].rect);
  motion_cloud_follow (&self->cloud, frame->dt, &evidence);
  if (confidence >= SURE)
    motion_appearance_learn (self->appearance, self->cloud.rect);
  /* With any doubt, the other peak might be the target itself. */
  if (clears (self, peaks[0], elsewhere_bar))
    motion_rival_notice (&self->rival, peaks, count, RIVAL * self->usual_score);
  note_score (self, peaks[0].score, confidence >= SURE);

  self->unseen = 0;
  self->box.state = MOTION_STATE_TRACKED;
  self->box.confidence = motion_clamp (confidence, 0, 1);
}

static bool
find_nearby (MotionTarget *self, const MotionTargetFrame *frame)
{
  MotionPeak peaks[MOTION_MAX_PEAKS];
  MotionRect expected = motion_cloud_expect (&self->cloud, frame->dt);
  int count = motion_appearance_look (self->appearance, frame->image,
      motion_cloud_expect (&self->cloud, LEAD * frame->dt), peaks);

  count = motion_rival_claim (&self->rival, peaks, count, expected, frame->dt);
  if (!choose_peak (self, frame, peaks, count, expected))
    return false;

  if (self->box.state != MOTION_STATE_TRACKED &&
      motion_rect_separation (peaks[0].rect, expected) >= ON_COURSE)
    motion_cloud_gather (&self->cloud, peaks[0].rect);
  follow (self, frame, peaks, count);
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

static bool
find_elsewhere (MotionTarget *self, const MotionTargetFrame *frame)
{
  MotionRect places[MOTION_SEARCH_PLACES];
  MotionPeak best = { self->cloud.rect, 0 };
  Bar bar = elsewhere_bar;

  bar.confidence =
      motion_max (bar.confidence, CLEARLY_BETTER * self->box.confidence);
  motion_target_search_plan (&self->search, frame->image,
      motion_appearance_get_palette (self->appearance), self->cloud.rect,
      places);
  for (int i = 0; i < MOTION_SEARCH_PLACES; i++) {
    MotionPeak peak = look_for_free_peak (self, frame, places[i]);
    if (peak.score > best.score)
      best = peak;
  }
  if (!clears (self, best, off_course_bar))
    return false;

  /* A peak near a view's edge is dimmed, so it is judged from the middle. */
  best = look_for_free_peak (self, frame, best.rect);
  if (!clears (self, best, bar))
    return false;

  motion_cloud_gather (&self->cloud, best.rect);
  follow (self, frame, &best, 1);
  return true;
}

static bool
find (MotionTarget *self, const MotionTargetFrame *frame)
{
  bool nearby = find_nearby (self, frame);

  if (nearby && self->box.confidence >= SURE)
    return true;
  return find_elsewhere (self, frame) || nearby;
}

static void
miss (MotionTarget *self, const MotionTargetFrame *frame)
{
  self->unseen += frame->dt;
  if (self->box.state != MOTION_STATE_LOST &&
      self->unseen <= frame->params->coast) {
    self->box.state = MOTION_STATE_PREDICTED;
    motion_cloud_coast (&self->cloud, frame->dt);
  } else {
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
