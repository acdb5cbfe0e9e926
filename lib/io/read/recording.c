/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/recording.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const size_t item_sizes[MOTION_N_KINDS] = { sizeof (MotionPoint),
  sizeof (MotionBox), sizeof (MotionPose), sizeof (MotionTimedCameraMotion),
  sizeof (MotionCamera), sizeof (MotionFrameFacts) };

MotionRecording *
motion_recording_new (void)
{
  MotionRecording *recording = g_new0 (MotionRecording, 1);

  recording->warnings = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (recording->warnings, NULL);
  return recording;
}

void
motion_recording_free (MotionRecording *recording)
{
  if (!recording)
    return;
  for (int kind = 0; kind < MOTION_N_KINDS; kind++) {
    motion_array_clear (&recording->shelves[kind].items);
    motion_array_clear (&recording->shelves[kind].keys);
  }
  motion_array_clear (&recording->by_pts);
  motion_array_clear (&recording->by_time);
  g_ptr_array_unref (recording->warnings);
  g_free (recording);
}

bool
motion_recording_add (MotionRecording *recording, MotionKind kind,
    uint64_t frame, size_t line, const void *item, GError **error)
{
  MotionShelf *shelf = &recording->shelves[kind];
  MotionItemKey key = { frame, line, shelf->keys.count };

  return motion_array_append (&shelf->items, item, item_sizes[kind], error) &&
      motion_array_append (&shelf->keys, &key, sizeof key, error);
}

static int
compare_keys (const void *first, const void *second)
{
  const MotionItemKey *a = first, *b = second;

  if (a->frame != b->frame)
    return a->frame < b->frame ? -1 : 1;
  return (a->index > b->index) - (a->index < b->index);
}

static int
compare_times (const void *first, const void *second)
{
  const MotionTimeKey *a = first, *b = second;

  if (a->seconds != b->seconds)
    return a->seconds < b->seconds ? -1 : 1;
  return (a->frame > b->frame) - (a->frame < b->frame);
}

/* The index of the first item that is not before `key`. */
static size_t
lower_bound (const MotionArray *array, size_t item_size, const void *key,
    int (*compare) (const void *, const void *))
{
  size_t low = 0, high = array->count;

  while (low < high) {
    size_t middle = (low + high) / 2;

    if (compare ((char *) array->items + middle * item_size, key) < 0)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static bool
sort_shelf (MotionShelf *shelf, size_t item_size, GError **error)
{
  MotionItemKey *keys = shelf->keys.items;
  size_t count = shelf->keys.count, ordered = 1;
  MotionArray sorted = { 0 };

  while (ordered < count && keys[ordered - 1].frame <= keys[ordered].frame)
    ordered++;
  if (ordered >= count)
    return true;
  if (!motion_array_resize (&sorted, count, item_size, error))
    return false;

  qsort (keys, count, sizeof *keys, compare_keys);
  for (size_t i = 0; i < count; i++)
    memcpy ((char *) sorted.items + i * item_size,
        (char *) shelf->items.items + keys[i].index * item_size, item_size);
  motion_array_clear (&shelf->items);
  shelf->items = sorted;
  return true;
}

static bool
add_time (MotionArray *times, double seconds, uint64_t frame, GError **error)
{
  MotionTimeKey key = { seconds, frame };

  return isnan (seconds) ||
      motion_array_append (times, &key, sizeof key, error);
}

static void
sort_times (MotionArray *times)
{
  if (times->count > 0)
    qsort (times->items, times->count, sizeof (MotionTimeKey), compare_times);
}

bool
motion_recording_sort (MotionRecording *recording, GError **error)
{
  const MotionArray *frames = &recording->shelves[MOTION_KIND_FRAME].items;

  for (int kind = 0; kind < MOTION_N_KINDS; kind++)
    if (!sort_shelf (&recording->shelves[kind], item_sizes[kind], error))
      return false;

  for (size_t i = 0; i < frames->count; i++) {
    const MotionFrameFacts *facts = (MotionFrameFacts *) frames->items + i;

    if (!add_time (&recording->by_pts, facts->pts, facts->frame, error) ||
        !add_time (&recording->by_time, facts->time, facts->frame, error))
      return false;
  }
  sort_times (&recording->by_pts);
  sort_times (&recording->by_time);
  return true;
}

size_t
motion_shelf_run (const MotionShelf *shelf, size_t first)
{
  const MotionItemKey *keys = shelf->keys.items;
  size_t end = first;

  while (end < shelf->keys.count && keys[end].frame == keys[first].frame)
    end++;
  return end - first;
}

static const void *
items_of (const MotionRecording *recording, MotionKind kind, uint64_t frame,
    size_t *count)
{
  const MotionShelf *shelf = &recording->shelves[kind];
  const MotionItemKey *keys = shelf->keys.items, key = { frame };
  size_t first = lower_bound (&shelf->keys, sizeof key, &key, compare_keys);

  *count = 0;
  if (first == shelf->keys.count || keys[first].frame != frame)
    return NULL;
  *count = motion_shelf_run (shelf, first);
  return (char *) shelf->items.items + first * item_sizes[kind];
}

MotionRecord
motion_recording_get (const MotionRecording *recording, uint64_t frame)
{
  MotionRecord record = { .frame = frame, .pts = NAN };

  g_return_val_if_fail (recording, record);

  size_t n_facts, n_cameras, n_motions;
  const MotionFrameFacts *facts =
      items_of (recording, MOTION_KIND_FRAME, frame, &n_facts);
  unsigned kinds = recording->kinds;

  for (size_t i = 0; i < n_facts; i++) {
    kinds |= facts[i].kinds;
    if (!isnan (facts[i].pts))
      record.pts = facts[i].pts;
    if (!isnan (facts[i].time)) {
      record.time = facts[i].time;
      record.has_time = true;
    }
    if (facts[i].points_span >= 0) {
      record.points_span = facts[i].points_span;
      record.has_points_span = true;
    }
    if (facts[i].width > 0) {
      record.width = facts[i].width;
      record.height = facts[i].height;
    }
  }
  record.has_points = kinds >> MOTION_KIND_POINT & 1;
  record.has_boxes = kinds >> MOTION_KIND_BOX & 1;
  record.has_poses = kinds >> MOTION_KIND_POSE & 1;
  record.points =
      items_of (recording, MOTION_KIND_POINT, frame, &record.n_points);
  record.boxes = items_of (recording, MOTION_KIND_BOX, frame, &record.n_boxes);
  record.poses = items_of (recording, MOTION_KIND_POSE, frame, &record.n_poses);
  record.camera = items_of (recording, MOTION_KIND_CAMERA, frame, &n_cameras);

  const MotionTimedCameraMotion *timed =
      items_of (recording, MOTION_KIND_CAMERA_MOTION, frame, &n_motions);
  if (timed) {
    record.camera_motion = &timed->motion;
    record.has_camera_motion_span = timed->span >= 0;
    record.camera_motion_span = timed->span >= 0 ? timed->span : 0;
  }
  return record;
}

static bool
find_nearest (
    const MotionArray *times, double seconds, double tolerance, uint64_t *frame)
{
  const MotionTimeKey *keys = times->items, key = { seconds };
  size_t at = lower_bound (times, sizeof key, &key, compare_times);

  if (times->count == 0)
    return false;
  if (at == times->count ||
      (at > 0 && seconds - keys[at - 1].seconds < keys[at].seconds - seconds))
    at--;
  if (!(fabs (keys[at].seconds - seconds) <= tolerance))
    return false;
  *frame = keys[at].frame;
  return true;
}

bool
motion_recording_find (const MotionRecording *recording, double pts,
    double tolerance, uint64_t *frame)
{
  g_return_val_if_fail (recording && frame, false);

  return find_nearest (&recording->by_pts, pts, tolerance, frame);
}

bool
motion_recording_find_time (const MotionRecording *recording, double time,
    double tolerance, uint64_t *frame)
{
  g_return_val_if_fail (recording && frame, false);

  return find_nearest (&recording->by_time, time, tolerance, frame);
}

uint64_t
motion_recording_get_length (const MotionRecording *recording)
{
  g_return_val_if_fail (recording, 0);

  const MotionArray *keys = &recording->shelves[MOTION_KIND_FRAME].keys;

  return keys->count
      ? ((MotionItemKey *) keys->items)[keys->count - 1].frame + 1
      : 0;
}

const char *const *
motion_recording_get_warnings (const MotionRecording *recording)
{
  g_return_val_if_fail (recording, NULL);
  return (const char *const *) recording->warnings->pdata;
}
