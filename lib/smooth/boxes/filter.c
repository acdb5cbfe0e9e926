/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/boxes/trust.h"
#include "core/id_index.h"
#include "core/log.h"
#include "smooth/steady.h"

#include <math.h>

/* Standard deviations, in box scales: of measurements until there is an
 * estimate, then of velocities, per second. */
#define FIRST_NOISE 0.05
#define LEAST_NOISE 0.002
#define CALM_NOISE 0.1
#define CALM_SIZE_NOISE 0.15
#define FIRST_SPEED 2.0
#define FIRST_GROWTH 0.4

/* The faster a box goes, the faster its velocity can change. Per second. */
#define TURN_RATE 0.7

/* Variances against that of a sure detection: of one with no confidence, and of
 * another tracker's prediction. */
#define DOUBT_VARIANCE 30.0
#define HINT_VARIANCE 25.0

/* A track's colours are those of its last ten looks or so. */
#define COLOR_SHARE 0.1f

/* Pixels. */
#define LEAST_SIDE 0.01

typedef MotionBoxTrack Track;

struct MotionBoxFilter {
  MotionHistory history;
  MotionMatcher matcher;
  MotionDetectorRecord detectors[2]; /* Of boxes with no id, and with one. */
  MotionJitter jitter;
  MotionJitter size_jitter;
  MotionIdIndex ids;
  MotionArray detections;
  MotionArray results;
  MotionArray sources;
  int32_t last_id;
};

MotionBoxFilter *
motion_box_filter_new (void)
{
  MotionBoxFilter *filter = g_new0 (MotionBoxFilter, 1);

  motion_history_init (&filter->history, sizeof (Track));
  return filter;
}

static void
clear (MotionBoxFilter *filter)
{
  motion_history_clear (&filter->history);
  motion_matcher_clear (&filter->matcher);
  motion_array_clear (&filter->ids.slots);
  motion_array_clear (&filter->detections);
  motion_array_clear (&filter->results);
  motion_array_clear (&filter->sources);
}

void
motion_box_filter_free (MotionBoxFilter *filter)
{
  if (filter)
    clear (filter);
  g_free (filter);
}

void
motion_box_filter_reset (MotionBoxFilter *filter)
{
  g_return_if_fail (filter != NULL);

  clear (filter);
  *filter = (MotionBoxFilter){ 0 };
  motion_history_init (&filter->history, sizeof (Track));
}

static double
side_of (double logarithm)
{
  return CLAMP (exp (logarithm), LEAST_SIDE, MOTION_MAX_COORDINATE);
}

static void
predict_tracks (MotionBoxFilter *filter, const MotionRecord *frame)
{
  MotionHistory *history = &filter->history;
  const MotionArray *last = &motion_history_newest (history)->tracks;
  const MotionTransition *step = &history->next->step;
  MotionCameraMotionSummary camera = { .scale = 1 };

  if (frame->camera_motion)
    motion_camera_motion_summarize (
        frame->camera_motion, frame->width, frame->height, &camera);
  double zoom = log (camera.scale);

  for (size_t i = 0; i < last->count; i++) {
    const Track *before = (Track *) last->items + i;
    const double *velocity =
        before->base.position.filtered.mean[MOTION_VELOCITY];

    if (before->base.ended)
      continue;
    if (before->base.id >= 0)
      *motion_id_index_at (&filter->ids, before->base.id) =
          (int) history->next->tracks.count;

    Track *track = motion_history_add (history, (int) i);
    MotionTrack base = track->base;

    *track = *before;
    track->base = base;
    track->age += step->dt;
    track->weight = track->later_evidence = 0;
    motion_path_predict (&track->base.position, &before->base.position, step,
        CALM_NOISE * track->scale +
            TURN_RATE * hypot (velocity[0], velocity[1]),
        1);
    motion_path_predict (
        &track->size, &before->size, step, CALM_SIZE_NOISE, 1 / track->scale);
    motion_track_follow_camera (
        &track->base, &before->base, frame->camera_motion);
    motion_path_shift (
        &track->size, &track->size_trail, (double[]){ zoom, zoom });

    /* A box shrinks as its object is hidden, which says nothing of how it
     * returns. */
    if (track->misses > 0)
      motion_path_halt (&track->size);
  }
}

/* False for a box that says nothing. An earlier filter's work is set aside, and
 * its input filtered afresh. */
static bool
read_box (MotionDetection *detection, const MotionBox *box, int source)
{
  bool redo = box->filtered && box->state != MOTION_STATE_LOST;
  MotionRect rect = redo ? box->measured : box->rect;

  if ((redo && box->state != MOTION_STATE_TRACKED) ||
      !motion_is_coordinate (rect.x) || !motion_is_coordinate (rect.y) ||
      !motion_is_coordinate (rect.width) ||
      !motion_is_coordinate (rect.height) || rect.width < 0 || rect.height < 0)
    return false;

  double width = fmax (rect.width, LEAST_SIDE);
  double height = fmax (rect.height, LEAST_SIDE);

  *detection = (MotionDetection){ *box, source, -1,
    .centre = { rect.x + width / 2, rect.y + height / 2 },
    .size = { log (width), log (height) },
    .scale = fmax (sqrt (width * height), 1) };
  detection->box.rect = rect;
  detection->box.confidence =
      isnan (box->confidence) ? 1 : CLAMP (box->confidence, 0, 1);
  return true;
}

static int
add_track (MotionBoxFilter *filter, int32_t id)
{
  Track *track = motion_history_add (&filter->history, -1);

  *track = (Track){ track->base, .named = id >= 0 };
  track->base.id = id;
  return (int) filter->history.next->tracks.count - 1;
}

/* A second box with the same id is left to be matched like a detection. */
static void
find_by_id (MotionBoxFilter *filter, MotionDetection *detection)
{
  Track *tracks = filter->history.next->tracks.items;
  int32_t id = detection->box.id;
  int *index = motion_id_index_at (&filter->ids, id);

  /* The id is its owner's, so a track of ours that has it gets another. */
  if (*index >= 0 && !tracks[*index].named)
    tracks[*index].base.id = -1;
  if (*index < 0 || !tracks[*index].named)
    *index = add_track (filter, id);
  if (tracks[*index].base.source >= 0)
    return;

  detection->track = *index;
  tracks[*index].base.source = detection->source;
  /* Ours go on above those given, unless that would leave few of them. */
  if (id > filter->last_id && id < G_MAXINT32 / 2)
    filter->last_id = id;
}

static int32_t
unused_id (MotionBoxFilter *filter, int index)
{
  int *slot;

  do {
    filter->last_id = filter->last_id < G_MAXINT32 ? filter->last_id + 1 : 1;
    slot = motion_id_index_at (&filter->ids, filter->last_id);
  } while (*slot >= 0);
  *slot = index;
  return filter->last_id;
}

static void
measure (
    MotionBoxFilter *filter, Track *track, const MotionDetection *detection)
{
  const MotionTransition *step = &filter->history.next->step;
  bool tracked = track->base.state == MOTION_STATE_TRACKED;
  double scale = track->base.previous < 0 ? detection->scale : track->scale;
  double given = step->params.measurement_noise;
  /* A source that gives no confidence is taken at its word. */
  double doubt =
      detection->box.confidence == 1 ? 0 : motion_doubt (detection->log_odds);
  double inflation =
      (tracked ? 1 : HINT_VARIANCE) * (1 + (DOUBT_VARIANCE - 1) * doubt);
  double variance = inflation *
      pow (motion_noise_or (given, filter->jitter.sigma * scale), 2);
  /* A side is the difference of two edges, and a centre is their mean. */
  double size_variance = inflation *
      pow (motion_noise_or (2 * given / scale, filter->size_jitter.sigma), 2);
  bool adapts = step->params.process_noise == 0 || track->hits == 1;

  if (track->base.previous < 0) {
    motion_path_start (&track->base.position, step, detection->centre, variance,
        FIRST_SPEED * scale);
    motion_path_start (
        &track->size, step, detection->size, size_variance, FIRST_GROWTH);
  } else {
    motion_history_measure (&filter->history, &track->base, detection->centre,
        variance,
        adapts ? fmax (variance, pow (MOTION_CENTRE_TOLERANCE * scale, 2))
               : INFINITY);
    motion_path_measure (&track->size, step, detection->size, size_variance);
  }
  if (tracked) {
    motion_jitter_add (&filter->jitter, &track->base.trail, detection->centre,
        track->base.unseen, scale);
    motion_jitter_add (&filter->size_jitter, &track->size_trail,
        detection->size, track->base.unseen, 1);
  }

  const double *size = track->size.filtered.mean[MOTION_POSITION];
  track->scale = fmax (side_of ((size[0] + size[1]) / 2), 1);
}

static void
give_id (MotionBoxFilter *filter, const MotionDetection *detection)
{
  MotionMoment *moment = filter->history.next;
  Track *tracks = moment->tracks.items, *track = &tracks[detection->track];
  int returner = motion_match_returner (&filter->matcher, moment, detection);

  if (returner < 0) {
    track->base.id = unused_id (filter, detection->track);
  } else {
    track->base.id = tracks[returner].base.id;
    tracks[returner].base.id = -1;
    tracks[returner].replaced = true;
  }
  MOTION_LOG ("box %d %s at %.0f,%.0f, after %d detections",
      (int) track->base.id, returner < 0 ? "starts" : "returns",
      track->input.rect.x, track->input.rect.y, track->hits);
}

static void
take_detection (MotionBoxFilter *filter, MotionDetection *detection)
{
  MotionMoment *moment = filter->history.next;
  const MotionSteadyParams *params = &moment->step.params;

  if (detection->track < 0) {
    if (!motion_can_start_track (&detection->box, params)) {
      MOTION_LOG (
          "the detection at %.0f,%.0f starts no track: its confidence of "
          "%.2f is below min-confidence",
          detection->box.rect.x, detection->box.rect.y,
          detection->box.confidence);
      return;
    }
    detection->track = add_track (filter, -1);
  }

  Track *track = (Track *) moment->tracks.items + detection->track;

  track->input = detection->box;
  track->base.source = detection->source;
  track->base.state = detection->box.state;
  track->base.ended = track->base.state == MOTION_STATE_LOST;
  if (track->named)
    track->label = detection->box.label;
  if (track->base.ended ||
      (track->base.previous >= 0 && track->base.unseen == 0))
    return;

  measure (filter, track, detection);
  if (!track->named) {
    motion_votes_add (&track->votes, detection->box.label);
    track->label = track->votes.labels[0];
    motion_signature_blend (&track->colors, &detection->colors,
        fmaxf (COLOR_SHARE, 1 / (track->hits + 1.0f)));
  }

  bool trusted = motion_trust_hit (
      track, detection, params, &filter->detectors[track->named]);
  if (track->base.id >= 0)
    return;
  if (trusted) {
    give_id (filter, detection);
  } else {
    MOTION_LOG ("the detection at %.0f,%.0f is not reported yet: %d hits, the "
                "last at confidence %.2f, give log odds of only %.1f",
        track->input.rect.x, track->input.rect.y, track->hits,
        track->input.confidence, track->evidence);
  }
}

static bool
reserve (MotionBoxFilter *filter, size_t n_boxes, GError **error)
{
  size_t most =
      motion_history_newest (&filter->history)->tracks.count + n_boxes;

  return motion_id_index_reset (&filter->ids, 2 * most, error) &&
      motion_array_reserve (
          &filter->detections, n_boxes, sizeof (MotionDetection), error) &&
      motion_array_reserve (
          &filter->results, most, sizeof (MotionBox), error) &&
      motion_array_reserve (&filter->sources, most, sizeof (int), error);
}

static bool
check_image (
    const MotionImage *image, const MotionRecord *frame, GError **error)
{
  if (image->width == frame->width && image->height == frame->height)
    return motion_image_check (image, error);

  g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
      "The picture is %dx%d, but the boxes are for one of %dx%d", image->width,
      image->height, frame->width, frame->height);
  return false;
}

bool
motion_box_filter_push (MotionBoxFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame, double dt,
    GError **error)
{
  return motion_box_filter_push_with_image (
      filter, params, frame, NULL, dt, error);
}

bool
motion_box_filter_push_with_image (MotionBoxFilter *filter,
    const MotionSteadyParams *params, const MotionRecord *frame,
    const MotionImage *image, double dt, GError **error)
{
  g_return_val_if_fail (filter && params && frame, false);

  MotionHistory *history = &filter->history;

  if (!motion_steady_check (params, frame, frame->n_boxes, dt, error) ||
      (image && !check_image (image, frame, error)) ||
      !motion_history_begin (
          history, params, frame, frame->n_boxes, dt, error) ||
      !reserve (filter, frame->n_boxes, error))
    return false;

  MotionMoment *moment = history->next;
  MotionDetection *detections = filter->detections.items;
  Track *tracks = moment->tracks.items;
  size_t count = 0, n_unnamed = 0;

  predict_tracks (filter, frame);
  for (size_t i = 0; i < frame->n_boxes; i++) {
    MotionDetection *detection = &detections[count];

    if (!read_box (detection, &frame->boxes[i], (int) i))
      continue;
    if (detection->box.id >= 0)
      find_by_id (filter, detection);
    if (detection->track < 0 && detection->box.state != MOTION_STATE_TRACKED)
      continue;
    if (detection->track < 0)
      detection->colors = motion_signature_take (image, detection->box.rect);
    n_unnamed += detection->track < 0;
    count++;
  }
  motion_trust_calibrate (&filter->detectors[false], params, detections, count);
  if (!motion_match_boxes (&filter->matcher, moment, detections, count, error))
    return false;

  motion_jitter_advance (&filter->jitter, dt, FIRST_NOISE, LEAST_NOISE);
  motion_jitter_advance (
      &filter->size_jitter, dt, 2 * FIRST_NOISE, LEAST_NOISE);
  motion_detector_record_advance (&filter->detectors[false], dt, n_unnamed > 0);
  motion_detector_record_advance (
      &filter->detectors[true], dt, n_unnamed < count);
  for (size_t i = 0; i < count; i++)
    if (detections[i].track >= 0)
      tracks[detections[i].track].base.source = detections[i].source;
  for (size_t i = 0; i < count; i++)
    take_detection (filter, &detections[i]);
  for (size_t i = 0; i < moment->tracks.count; i++)
    if (tracks[i].base.source < 0)
      motion_trust_miss (
          &tracks[i], moment, &filter->detectors[tracks[i].named]);

  moment->has_items = frame->has_boxes || frame->n_boxes > 0 ||
      motion_history_newest (history)->has_items;
  motion_history_commit (history);
  return true;
}

static void
revise (MotionTrack *base, const MotionTrack *next_base,
    const MotionTransition *step)
{
  Track *track = (Track *) base;
  const Track *next = (const Track *) next_base;

  if (base->id < 0)
    base->id = next_base->id;
  if (!track->named)
    track->label = next->label;
  motion_trust_revise (track, next);
  if (base->found_later)
    motion_path_smooth (&track->size, &next->size,
        motion_track_best (next_base, &next->size), step);
}

static MotionRect
to_rect (const double values[4])
{
  return (MotionRect){ motion_to_float (values[0]), motion_to_float (values[1]),
    motion_to_float (values[2]), motion_to_float (values[3]) };
}

static MotionBox
describe (const Track *track)
{
  const MotionKinematic *centre =
      motion_track_best (&track->base, &track->base.position);
  const MotionKinematic *size = motion_track_best (&track->base, &track->size);
  double rect[4], velocity[4], sigma[4];

  for (int axis = 0; axis < 2; axis++) {
    double side = side_of (size->mean[MOTION_POSITION][axis]);

    rect[axis] = centre->mean[MOTION_POSITION][axis] - side / 2;
    rect[axis + 2] = side;
    velocity[axis + 2] = side * size->mean[MOTION_VELOCITY][axis];
    velocity[axis] =
        centre->mean[MOTION_VELOCITY][axis] - velocity[axis + 2] / 2;
    sigma[axis + 2] = side * sqrt (size->P[0][0]);
    sigma[axis] = sqrt (centre->P[0][0] + pow (sigma[axis + 2] / 2, 2));
  }

  bool tracked = track->base.state == MOTION_STATE_TRACKED;

  return (MotionBox){
    .id = (int32_t) track->base.id,
    .label = track->label,
    .state = track->base.state,
    .confidence = track->input.confidence,
    .rect = to_rect (rect),
    .filtered = TRUE,
    .velocity = to_rect (velocity),
    .sigma = to_rect (sigma),
    .measured = tracked ? track->input.rect : (MotionRect){ 0 },
  };
}

const int *
motion_box_filter_pop (MotionBoxFilter *filter, MotionRecord *result)
{
  g_return_val_if_fail (
      filter && result && filter->history.moments.length > 1, NULL);

  const MotionMoment *moment = motion_history_pop (&filter->history, revise);
  const Track *tracks = moment->tracks.items;
  MotionBox *boxes = filter->results.items;
  int *sources = filter->sources.items;
  size_t count = 0;

  for (const Track *track = tracks; track < tracks + moment->tracks.count;
       track++) {
    if (!motion_trust_is_reported (track))
      continue;
    sources[count] = track->base.source;
    boxes[count++] = track->base.state == MOTION_STATE_LOST ? track->input
                                                            : describe (track);
  }
  result->has_boxes = moment->has_items;
  result->boxes = boxes;
  result->n_boxes = count;
  return sources;
}
