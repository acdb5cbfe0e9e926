/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionneighbours.h"

#include <gst/video/video.h>

/* Ends the walk in a pipeline that has a loop, or very many paths. */
#define MAX_PADS 1000

/* Room beyond the hold, for the frame that ends it and one in passing. */
#define SPARE_FRAMES 2

/* For rows and planes that are padded. */
#define PADDING_FACTOR 1.25

typedef struct {
  GstMotionHoldFunc get_hold;
  GstDebugCategory *category;
  gint pads_left;
} Walk;

static void
append_pad (const GValue *pad, gpointer pads)
{
  g_ptr_array_add (pads, g_value_dup_object (pad));
}

/* The pads on the other side of `pad`'s element or ghost pad. */
static GPtrArray *
get_links (GstPad *pad, Walk *walk)
{
  GPtrArray *links = g_ptr_array_new_with_free_func (gst_object_unref);
  GstIterator *iterator = pad && walk->pads_left-- > 0
      ? gst_pad_iterate_internal_links (pad)
      : NULL;

  while (iterator &&
      gst_iterator_foreach (iterator, append_pad, links) ==
          GST_ITERATOR_RESYNC) {
    g_ptr_array_set_size (links, 0);
    gst_iterator_resync (iterator);
  }
  g_clear_pointer (&iterator, gst_iterator_free);
  return links;
}

static gboolean
is_queue (GstElement *element)
{
  const gchar *type = element ? G_OBJECT_TYPE_NAME (element) : "";

  return g_str_equal (type, "GstQueue") || g_str_equal (type, "GstQueue2");
}

static gboolean
is_leaky (GstElement *queue)
{
  gint leaky = 0;

  if (g_object_class_find_property (G_OBJECT_GET_CLASS (queue), "leaky"))
    g_object_get (queue, "leaky", &leaky, NULL);
  return leaky != 0;
}

/* A limit of 0 is none. */
static guint64
raise_limit (guint64 limit, gdouble needed, guint64 most)
{
  if (limit == 0 || needed <= (gdouble) limit)
    return limit;
  return needed < (gdouble) most ? (guint64) (needed + 0.5) : 0;
}

static void
widen_queue (GstElement *queue, GstPad *sinkpad, GstMotionHold hold, Walk *walk)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (sinkpad);
  gdouble frames = hold.frames + SPARE_FRAMES, frame_size = 0;
  gdouble seconds = hold.seconds * frames / hold.frames;
  guint buffers, bytes;
  GstVideoInfo info;
  guint64 time;

  g_object_get (queue, "max-size-buffers", &buffers, "max-size-bytes", &bytes,
      "max-size-time", &time, NULL);

  /* This branch may have another rate, or carry sound. */
  if (caps &&
      gst_structure_has_name (
          gst_caps_get_structure (caps, 0), "video/x-raw") &&
      gst_video_info_from_caps (&info, caps)) {
    frames = MAX (frames, seconds * info.fps_n / info.fps_d);
    frame_size = PADDING_FACTOR * (gdouble) info.size;
  } else if (time > 0) {
    frames = MAX (frames, buffers * seconds * GST_SECOND / (gdouble) time);
  }

  guint new_buffers = raise_limit (buffers, frames, G_MAXUINT);
  guint new_bytes = raise_limit (bytes, frames * frame_size, G_MAXUINT);
  guint64 new_time = raise_limit (time, seconds * GST_SECOND, G_MAXINT64);

  if (new_buffers == buffers && new_bytes == bytes && new_time == time)
    return;
  GST_CAT_INFO_OBJECT (walk->category, queue,
      "another branch looks %u frames ahead: raising the limits to %u buffers, "
      "%u bytes and %" GST_TIME_FORMAT,
      hold.frames, new_buffers, new_bytes, GST_TIME_ARGS (new_time));
  g_object_set (queue, "max-size-buffers", new_buffers, "max-size-bytes",
      new_bytes, "max-size-time", new_time, NULL);
}

/* Widens the first queue on every path from `srcpad`. */
static void
widen_branch (GstPad *srcpad, GstMotionHold hold, Walk *walk)
{
  g_autoptr (GstPad) peer = gst_pad_get_peer (srcpad);
  g_autoptr (GstElement) element =
      peer ? gst_pad_get_parent_element (peer) : NULL;

  if (is_queue (element)) {
    if (!is_leaky (element))
      widen_queue (element, peer, hold, walk);
    return;
  }

  g_autoptr (GPtrArray) outputs = get_links (peer, walk);
  for (guint i = 0; i < outputs->len; i++)
    widen_branch (outputs->pdata[i], hold, walk);
}

/* `hold` is that of the elements after `sinkpad`'s own. */
static void
find_forks (GstPad *sinkpad, GstMotionHold hold, Walk *walk)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (sinkpad);
  g_autoptr (GstPad) peer = gst_pad_get_peer (sinkpad);
  g_autoptr (GPtrArray) inputs = get_links (peer, walk);
  GstMotionHold own = element ? walk->get_hold (element) : (GstMotionHold){ 0 };

  hold.frames += own.frames;
  hold.seconds += own.seconds;
  for (guint i = 0; hold.frames > 0 && i < inputs->len; i++) {
    g_autoptr (GPtrArray) outputs = get_links (inputs->pdata[i], walk);

    for (guint k = 0; k < outputs->len; k++)
      if (outputs->pdata[k] != peer)
        widen_branch (outputs->pdata[k], hold, walk);
    find_forks (inputs->pdata[i], hold, walk);
  }
}

void
gst_motion_neighbours_make_room (
    GstPad *sinkpad, GstMotionHoldFunc get_hold, GstDebugCategory *category)
{
  find_forks (
      sinkpad, (GstMotionHold){ 0 }, &(Walk){ get_hold, category, MAX_PADS });
}

static gboolean
find_turn (GstPad *sinkpad, Walk *walk)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (sinkpad);
  g_autoptr (GstPad) peer = gst_pad_get_peer (sinkpad);
  g_autoptr (GPtrArray) inputs = get_links (peer, walk);
  GstVideoOrientationMethod direction = GST_VIDEO_ORIENTATION_IDENTITY;

  if (GST_IS_VIDEO_DIRECTION (element))
    g_object_get (element, "video-direction", &direction, NULL);

  gboolean found = direction != GST_VIDEO_ORIENTATION_IDENTITY;
  for (guint i = 0; !found && i < inputs->len; i++)
    found = find_turn (inputs->pdata[i], walk);
  return found;
}

gboolean
gst_motion_neighbours_turn_picture (GstPad *sinkpad)
{
  return find_turn (sinkpad, &(Walk){ .pads_left = MAX_PADS });
}
