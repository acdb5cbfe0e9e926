/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* COCO's annotations: lists of images, categories and annotations, joined by
 * their ids. Its results are rows of JSON. */

#include "io/read/formats.h"

#include "io/read/members.h"

#include <math.h>

static bool
recognise (MotionSource *source)
{
  return motion_json_find (source->record, "images") &&
      motion_json_find (source->record, "annotations");
}

/* An id is a number or a string. */
static char *
copy_id (MotionReader *reader, MotionValue object, const char *name)
{
  MotionValue id = motion_json_find (object, name);

  if (!id)
    motion_read_fail (reader, "\"%s\" is missing", name);
  return id ? g_strndup (id->text.start, id->text.length) : g_strdup ("");
}

static GHashTable *
index_by_id (MotionReader *reader, MotionValue record, const char *name)
{
  GHashTable *index =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  MotionValue list =
      motion_json_member (reader, record, name, MOTION_JSON_ARRAY);

  MOTION_JSON_FOR_EACH (reader, item, list)
    if (!g_hash_table_insert (
            index, copy_id (reader, item, "id"), (gpointer) item))
      motion_read_fail (reader, "two %s have this id", name);
  return index;
}

/* Ids follow the order in which a tool met the pictures, so names come first.
 */
static uint64_t
frame_of (MotionReader *reader, MotionValue image)
{
  MotionValue name = motion_json_find (image, "file_name");

  return motion_read_picture (
      reader, (name ? name : motion_json_find (image, "id"))->text);
}

static void
read_images (MotionReader *reader, MotionValue images)
{
  MOTION_JSON_FOR_EACH (reader, image, images) {
    MotionValue video = motion_json_find (image, "video_id");
    int width = motion_json_whole_or (reader, image, "width", 0, G_MAXINT32, 0);
    int height =
        motion_json_whole_or (reader, image, "height", 0, G_MAXINT32, 0);

    if (video)
      motion_read_video (reader, video->text);
    motion_read_frame (reader, frame_of (reader, image), width, height);
  }
}

/* CVAT has the track among the attributes. */
static int32_t
track_of (MotionReader *reader, MotionValue annotation)
{
  MotionValue track = motion_json_find (annotation, "track_id");

  if (!track)
    track = motion_json_find (annotation, "instance_id");
  if (!track)
    track = motion_json_find (
        motion_json_find (annotation, "attributes"), "track_id");
  return track ? motion_read_track (reader, track->text) : -1;
}

static void
read_annotation (MotionReader *reader, MotionValue annotation,
    GHashTable *images, GHashTable *categories)
{
  g_autofree char *image_id = copy_id (reader, annotation, "image_id");
  g_autofree char *category_id = copy_id (reader, annotation, "category_id");
  MotionValue image = g_hash_table_lookup (images, image_id);
  MotionValue name =
      motion_json_find (g_hash_table_lookup (categories, category_id), "name");
  MotionBox box = { .id = track_of (reader, annotation) };
  double values[4] = { 0 };

  if (!image) {
    motion_read_fail (reader, "there is no image with id %.40s", image_id);
    return;
  }
  motion_json_unpack (reader,
      motion_json_required (reader, annotation, "bbox", MOTION_JSON_ARRAY),
      "bbox", values, 4);
  box.rect = motion_rect_from (values, MOTION_BOX_CORNER_SIZE);
  box.label = name ? motion_json_label (reader, name)
                   : motion_read_label (reader, category_id);
  box.confidence = motion_json_real_or (reader, annotation, "score", NAN);
  motion_read_box (reader, frame_of (reader, image), box);
}

static void
read_record (MotionReader *reader, MotionValue record)
{
  g_autoptr (GHashTable) images = index_by_id (reader, record, "images");
  g_autoptr (GHashTable) categories =
      index_by_id (reader, record, "categories");
  MotionValue annotations =
      motion_json_required (reader, record, "annotations", MOTION_JSON_ARRAY);

  read_images (reader,
      motion_json_required (reader, record, "images", MOTION_JSON_ARRAY));
  MOTION_JSON_FOR_EACH (reader, annotation, annotations)
    read_annotation (reader, annotation, images, categories);
}

static void
read_records (MotionSource *source)
{
  do
    read_record (source->reader, source->record);
  while (motion_source_next_record (source));
}

const MotionFileFormat motion_coco_format = { "COCO annotations",
  MOTION_SYNTAX_JSON, recognise, read_records };
