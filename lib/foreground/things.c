/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/things.h"

#include "core/log.h"
#include "foreground/parts.h"
#include "geometry/camera_motion.h"
#include "geometry/rect.h"

#define MAX_GROUP 6

/* Of the last things, which bounds the time that a frame of specks takes. */
#define MAX_FOLLOWED 256

/* A thing is in the shape that holds most of its box, and at least this. */
#define MIN_SHARE 0.3f

/* Seconds. A thing earns credit at twice the rate that it spends it, and needs
 * some to be told apart, so the pieces of one thing soon become one again. */
#define EARNING 2
#define MIN_CREDIT 0.6f
#define MAX_CREDIT 3

/* Under this share of the size of a shape's main thing, another is a piece. */
#define PIECE_SIZE 0.5f

#define VELOCITY_SECONDS 0.4f /* Its memory. */

/* In a group a thing's place is partly a guess: the share of the usual
 * correction that its velocity gets, and of the confidence. */
#define GROUP_TRUST 0.3f
#define GROUP_CONFIDENCE 0.9f

static float
area_of (MotionRect rect)
{
  return rect.width * rect.height;
}

static float
mean_belief (
    const MotionBlobs *blobs, const MotionBlob *blob, const MotionPlane *belief)
{
  float sum = 0;

  MOTION_FOR_EACH_RUN (run, blobs, blob) {
    for (int x = run->begin; x < run->end; x++)
      sum += motion_plane_row (belief, run->y)[x];
  }
  return sum / (float) blob->area;
}

static bool
find_shapes (
    MotionThings *things, const MotionThingsInput *input, GError **error)
{
  if (!motion_blobs_find (&things->blobs, input->cover, 0.5f, true, error) ||
      !motion_array_resize (
          &things->columns, input->cover->width, sizeof (int), error))
    return false;

  things->shapes.count = 0;
  for (size_t i = 0; i < things->blobs.blobs.count; i++) {
    const MotionBlob *blob = motion_blobs_get (&things->blobs, i);
    MotionRect parts[MOTION_MAX_PARTS];

    if (blob->area < input->min_area) {
      motion_blob_paint (&things->blobs, blob, 0, input->cover, 0);
      continue;
    }

    int count = motion_blob_find_parts (
        &things->blobs, blob, input->belief, things->columns.items, parts);
    float belief = mean_belief (&things->blobs, blob, input->belief);
    /* One near the least size is doubtful, however clear. */
    float size = blob->area / (blob->area + 2 * input->min_area);

    for (int k = 0; k < count; k++) {
      MotionThing shape = { parts[k],
        .confidence = size * motion_clamp (0.5f + 0.6f * belief, 0.1f, 0.99f) };

      if (!motion_array_append (&things->shapes, &shape, sizeof shape, error))
        return false;
    }
  }
  return true;
}

/* Moves each of the last things on, and finds the shape that holds most of it.
 */
static void
predict (MotionThings *things, const MotionThingsInput *input)
{
  const MotionThing *shapes = things->shapes.items;

  for (size_t i = 0; i < things->last.count; i++) {
    MotionThing *thing = (MotionThing *) things->last.items + i;
    MotionVec2 centre =
        motion_warp_point (input->camera, motion_rect_centre (thing->rect));
    float most = MIN_SHARE * area_of (thing->rect);

    centre.x += thing->velocity.x * input->dt;
    centre.y += thing->velocity.y * input->dt;
    thing->rect = motion_rect_moved_to (thing->rect, centre);
    thing->shape = -1;
    for (size_t k = 0; k < things->shapes.count; k++) {
      float common = area_of (motion_rect_common (thing->rect, shapes[k].rect));

      if (common > most) {
        most = common;
        thing->shape = (int) k;
      }
    }
  }
}

/* A running mean of the velocity, which then forgets. */
static void
move_to (MotionThing *thing, MotionRect rect, float dt, float trust)
{
  MotionVec2 from = motion_rect_centre (thing->rect),
             to = motion_rect_centre (rect);
  float gain =
      trust * motion_max (1 / thing->sightings, dt / (dt + VELOCITY_SECONDS));

  thing->velocity.x += gain * (to.x - from.x) / dt;
  thing->velocity.y += gain * (to.y - from.y) / dt;
  thing->rect = rect;
  thing->sightings++;
}

/* Along one axis: shifts the spans so that all are within the whole, and the
 * outermost reach its ends. */
static void
spread (
    float *starts, const float *lengths, int count, float start, float length)
{
  int first = 0, last = 0;

  for (int i = 1; i < count; i++) {
    first = starts[i] < starts[first] ? i : first;
    last = starts[i] + lengths[i] > starts[last] + lengths[last] ? i : last;
  }
  for (int i = 0; i < count; i++) {
    float room = length - lengths[i];

    if (room < 0 || (i == first && i == last))
      starts[i] = start + room / 2;
    else
      starts[i] = start +
          (i == first         ? 0
                  : i == last ? room
                              : motion_clamp (starts[i] - start, 0, room));
  }
}

static bool
share_shape (MotionThings *things, const MotionThing *shape, MotionThing *group,
    int count, float dt, GError **error)
{
  float x[MAX_GROUP], y[MAX_GROUP], widths[MAX_GROUP], heights[MAX_GROUP];

  MOTION_LOG ("%d things share the shape at cell %.0f,%.0f", count,
      shape->rect.x, shape->rect.y);
  for (int i = 0; i < count; i++) {
    x[i] = group[i].rect.x;
    y[i] = group[i].rect.y;
    widths[i] = motion_min (group[i].rect.width, shape->rect.width);
    heights[i] = motion_min (group[i].rect.height, shape->rect.height);
  }
  spread (x, widths, count, shape->rect.x, shape->rect.width);
  spread (y, heights, count, shape->rect.y, shape->rect.height);
  for (int i = 0; i < count; i++) {
    move_to (&group[i], (MotionRect){ x[i], y[i], widths[i], heights[i] }, dt,
        GROUP_TRUST);
    group[i].credit -= dt;
    group[i].confidence = shape->confidence * GROUP_CONFIDENCE;
    if (!motion_array_append (&things->things, &group[i], sizeof *group, error))
      return false;
  }
  return true;
}

static bool
explain_shape (MotionThings *things, int index, float dt, GError **error)
{
  const MotionThing *shape = (MotionThing *) things->shapes.items + index;
  const MotionThing *last = things->last.items, *best = NULL;
  MotionThing group[MAX_GROUP], thing = *shape;
  int count = 0;

  for (size_t i = 0; i < things->last.count; i++) {
    if (last[i].shape == index &&
        (!best ||
            motion_rect_iou (last[i].rect, shape->rect) >
                motion_rect_iou (best->rect, shape->rect)))
      best = &last[i];
  }
  for (size_t i = 0; best && i < things->last.count && count < MAX_GROUP; i++) {
    if (last[i].shape == index && last[i].credit > MIN_CREDIT &&
        motion_rect_size (last[i].rect) >
            PIECE_SIZE * motion_rect_size (best->rect))
      group[count++] = last[i];
  }
  if (count > 1)
    return share_shape (things, shape, group, count, dt, error);

  thing.sightings = 1;
  if (best) {
    thing = *best;
    thing.confidence = shape->confidence;
    thing.credit = motion_min (thing.credit + EARNING * dt, MAX_CREDIT);
    move_to (&thing, shape->rect, dt, 1);
  }
  return motion_array_append (&things->things, &thing, sizeof thing, error);
}

bool
motion_things_update (
    MotionThings *things, const MotionThingsInput *input, GError **error)
{
  MotionArray spare = things->last;

  things->last = things->things;
  things->things = spare;
  things->things.count = 0;
  things->last.count = MIN (things->last.count, MAX_FOLLOWED);
  if (!find_shapes (things, input, error))
    return false;

  predict (things, input);
  for (size_t i = 0; i < things->shapes.count; i++) {
    if (!explain_shape (things, (int) i, input->dt, error))
      return false;
  }
  return true;
}

void
motion_things_clear (MotionThings *things)
{
  motion_array_clear (&things->things);
  motion_array_clear (&things->last);
  motion_array_clear (&things->shapes);
  motion_array_clear (&things->columns);
  motion_blobs_clear (&things->blobs);
}
