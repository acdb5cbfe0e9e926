/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "clip.h"

#include "suite.h"

Clip *
clip_new (int length, double fps)
{
  Clip clip = { g_new (ClipFrame, length), length };

  motion_random_init (&clip.random, length);
  for (int i = 0; i < length; i++)
    clip.frames[i] = (ClipFrame){
      .time = i / fps,
      .points = g_array_new (FALSE, FALSE, sizeof (MotionPoint)),
      .boxes = g_array_new (FALSE, FALSE, sizeof (MotionBox)),
      .out_points = g_array_new (FALSE, FALSE, sizeof (MotionPoint)),
      .out_boxes = g_array_new (FALSE, FALSE, sizeof (MotionBox)),
      .sources = g_array_new (FALSE, FALSE, sizeof (int)),
      .params = motion_steady_params_default (),
    };
  return g_memdup2 (&clip, sizeof clip);
}

void
clip_free (Clip *clip)
{
  for (int i = 0; i < clip->length; i++) {
    g_array_unref (clip->frames[i].points);
    g_array_unref (clip->frames[i].boxes);
    g_array_unref (clip->frames[i].out_points);
    g_array_unref (clip->frames[i].out_boxes);
    g_array_unref (clip->frames[i].sources);
  }
  g_free (clip->frames);
  g_free (clip);
}

double
clip_noise (Clip *clip, double sigma)
{
  return sigma * motion_random_normal (&clip->random);
}

MotionPoint *
clip_add_point (Clip *clip, int frame, int64_t id, double x, double y)
{
  GArray *points = clip->frames[frame].points;
  MotionPoint point = { id, x, y, .age = frame };

  g_array_append_val (points, point);
  return &g_array_index (points, MotionPoint, points->len - 1);
}

MotionBox *
clip_add_detection (Clip *clip, int frame, MotionRect rect, double noise)
{
  GArray *boxes = clip->frames[frame].boxes;
  MotionBox box = { .id = -1, .confidence = 1, .rect = rect };

  box.rect.x += clip_noise (clip, noise);
  box.rect.y += clip_noise (clip, noise);
  box.rect.width += clip_noise (clip, noise);
  box.rect.height += clip_noise (clip, noise);
  g_array_append_val (boxes, box);
  return &g_array_index (boxes, MotionBox, boxes->len - 1);
}

static void
replace (GArray *array, const void *items, size_t count)
{
  g_array_append_vals (g_array_set_size (array, 0), items, count);
}

void
clip_run (Clip *clip, int lag)
{
  g_autoptr (MotionPointFilter) points = motion_point_filter_new ();
  g_autoptr (MotionBoxFilter) boxes = motion_box_filter_new ();

  for (int i = 0; i < clip->length + lag; i++) {
    MotionRecord record = { .width = CLIP_WIDTH, .height = CLIP_HEIGHT };

    if (i < clip->length) {
      const ClipFrame *in = &clip->frames[i];
      double dt = i > 0 ? in->time - in[-1].time : 0;

      record.points = (MotionPoint *) in->points->data;
      record.n_points = in->points->len;
      record.boxes = (MotionBox *) in->boxes->data;
      record.n_boxes = in->boxes->len;
      ck_assert (
          motion_point_filter_push (points, &in->params, &record, dt, NULL) &&
          motion_box_filter_push (boxes, &in->params, &record, dt, NULL));
    }
    if (i >= lag) {
      const ClipFrame *out = &clip->frames[i - lag];
      const int *sources = motion_box_filter_pop (boxes, &record);

      motion_point_filter_pop (points, &record);
      replace (out->out_points, record.points, record.n_points);
      replace (out->out_boxes, record.boxes, record.n_boxes);
      replace (out->sources, sources, record.n_boxes);
    }
  }
}

static const void *
only_item (const GArray *items, int frame)
{
  ck_assert_msg (items->len <= 1, "%u results on frame %d", items->len, frame);
  return items->len ? items->data : NULL;
}

const MotionPoint *
clip_point (const Clip *clip, int frame)
{
  return only_item (clip->frames[frame].out_points, frame);
}

const MotionBox *
clip_box (const Clip *clip, int frame)
{
  return only_item (clip->frames[frame].out_boxes, frame);
}

const MotionBox *
clip_box_from (const Clip *clip, int frame, int source)
{
  const ClipFrame *out = &clip->frames[frame];

  for (guint i = 0; i < out->sources->len; i++)
    if (g_array_index (out->sources, int, i) == source)
      return &g_array_index (out->out_boxes, MotionBox, i);
  return NULL;
}
