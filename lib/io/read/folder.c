/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A folder with a file of labels for each picture. */

#include "io/read/formats.h"

#include "core/log.h"

#include <string.h>

#define MAX_FILES 2000000
#define MAX_CLASS_LIST_BYTES (1 << 20)

/* Where Ultralytics, CVAT, VOC, KITTI and VisDrone put the labels. */
static const char *const subfolders[] = { "labels", "obj_train_data",
  "Annotations", "label_2", "annotations" };

static const char *const class_lists[] = { "classes.txt", "obj.names",
  "classes.names", "_darknet.labels", "labels.txt", "data.yaml", "dataset.yaml",
  NULL };

static bool
may_hold_labels (const char *name)
{
  const char *extension = strrchr (name, '.');

  return *name != '.' && extension && !g_strv_contains (class_lists, name) &&
      (g_ascii_strcasecmp (extension, ".txt") == 0 ||
          g_ascii_strcasecmp (extension, ".xml") == 0 ||
          g_ascii_strcasecmp (extension, ".json") == 0);
}

static int
compare_names (const void *first, const void *second)
{
  return strcmp (*(char *const *) first, *(char *const *) second);
}

/* Sorted, so that the messages do not depend on the file system. */
static GPtrArray *
list_files (MotionReader *reader, const char *folder)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GDir) listing = g_dir_open (folder, 0, &error);
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);

  if (!listing)
    motion_file_error (
        &reader->error, MOTION_ERROR_READ, folder, 0, "%s", error->message);
  for (const char *name;
       !reader->error && (name = g_dir_read_name (listing));) {
    if (may_hold_labels (name))
      g_ptr_array_add (names, g_strdup (name));
    if (names->len > MAX_FILES)
      motion_file_error (&reader->error, MOTION_ERROR_LIMIT, folder, 0,
          "the folder has more than the limit of %d files", MAX_FILES);
  }
  g_ptr_array_sort (names, compare_names);
  return names;
}

/* The "names" of Ultralytics' data set: a list, or numbers and names. */
static void
read_yaml_classes (MotionReader *reader, const char *path, GBytes *bytes)
{
  g_auto (MotionDocument) document;

  if (!motion_document_parse (&document, g_bytes_get_data (bytes, NULL),
          g_bytes_get_size (bytes), path, &reader->error))
    return;

  for (guint i = 0; i < document.nodes->len; i++) {
    const MotionNode *node = document.nodes->pdata[i];
    guint64 number = reader->classes->len;

    if (g_strcmp0 (node->parent->key, "names") != 0 ||
        (node->key &&
            !g_ascii_string_to_unsigned (
                node->key, 10, 0, MOTION_RECORDING_MAX_LABELS, &number, NULL)))
      continue;
    if (number >= reader->classes->len)
      g_ptr_array_set_size (reader->classes, (int) number + 1);
    g_free (reader->classes->pdata[number]);
    reader->classes->pdata[number] = g_strdup (node->text);
  }
}

static void
read_text_classes (MotionReader *reader, const char *path, GBytes *bytes)
{
  bool guessed = false;
  g_autofree char *text = motion_text_decode (g_bytes_get_data (bytes, NULL),
      g_bytes_get_size (bytes), path, &guessed, &reader->error);
  g_auto (GStrv) lines = g_strsplit (text ? text : "", "\n", -1);

  for (char **line = lines; *line; line++)
    g_ptr_array_add (reader->classes, g_strdup (g_strstrip (*line)));
  if (guessed)
    motion_read_warn (reader,
        "the list of classes is not UTF-8, so it was read as Windows-1252");
}

/* The list is with the labels, or beside their folder. */
static void
read_classes (MotionReader *reader, const char *folder)
{
  for (int up = 0; up < 2; up++) {
    for (const char *const *name = class_lists; *name; name++) {
      g_autofree char *path =
          g_build_filename (folder, up ? ".." : "", *name, NULL);

      if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
        continue;

      g_autoptr (GBytes) bytes =
          motion_file_read (path, MAX_CLASS_LIST_BYTES, &reader->error);

      if (bytes && g_str_has_suffix (path, ".yaml"))
        read_yaml_classes (reader, path, bytes);
      else if (bytes)
        read_text_classes (reader, path, bytes);
      MOTION_LOG ("%s names %u classes", path, reader->classes->len);
      if (reader->error)
        motion_read_warn (
            reader, "classes have no names: %s", reader->error->message);
      g_clear_error (&reader->error);
      return;
    }
  }
}

static void
read_file (MotionReader *reader, const char *folder, const char *name,
    size_t *bytes_left)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  const char *given = reader->name;
  GBytes *bytes =
      motion_file_read (path, MOTION_RECORDING_MAX_BYTES, &reader->error);

  if (!bytes)
    return;
  if (g_bytes_get_size (bytes) > *bytes_left) {
    motion_file_error (&reader->error, MOTION_ERROR_LIMIT, folder, 0,
        "the files are larger than the limit of %d bytes in all",
        MOTION_RECORDING_MAX_BYTES);
    g_bytes_unref (bytes);
    return;
  }
  *bytes_left -= g_bytes_get_size (bytes);

  reader->name = path;
  reader->picture = motion_read_picture (reader, motion_span_of (name));
  motion_read_frame (reader, reader->picture, 0, 0);
  if (!motion_read_content (reader, bytes))
    motion_read_fail (reader,
        "this is not one picture's labels from YOLO, KITTI, VisDrone, Pascal "
        "VOC or LabelMe; if it is for a whole video, give the file itself");
  reader->name = given;
}

static bool
has_number (const char *name)
{
  return strpbrk (name, "0123456789") != NULL;
}

static char *
find_labels (const char *given)
{
  for (size_t i = 0; i < G_N_ELEMENTS (subfolders); i++) {
    g_autofree char *path = g_build_filename (given, subfolders[i], NULL);

    if (g_file_test (path, G_FILE_TEST_IS_DIR))
      return g_steal_pointer (&path);
  }
  return g_strdup (given);
}

void
motion_read_folder (MotionReader *reader)
{
  g_autofree char *folder = find_labels (reader->name);
  g_autoptr (GPtrArray) names = list_files (reader, folder);
  size_t bytes_left = MOTION_RECORDING_MAX_BYTES;
  bool numbered = false;

  reader->in_folder = true;
  reader->recording->kinds = 1u << MOTION_KIND_BOX;
  if (!reader->error && names->len == 0)
    motion_file_error (&reader->error, MOTION_ERROR_READ, folder, 0,
        "this is a folder with no .txt, .xml or .json files of labels");
  if (!reader->error)
    read_classes (reader, folder);

  for (guint i = 0; i < names->len; i++)
    numbered |= has_number (names->pdata[i]);
  for (guint i = 0; i < names->len && !reader->error; i++) {
    if (numbered && !has_number (names->pdata[i]))
      motion_read_warn (reader,
          "files with no number in their name, such as \"%s\", are left out",
          (char *) names->pdata[i]);
    else
      read_file (reader, folder, names->pdata[i], &bytes_left);
  }
}
