/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells a file's format from its content. */

#include "io/read/formats.h"

#include "core/log.h"
#include "io/read/members.h"
#include "io/read/table.h"

#include <string.h>

/* A tree takes some 100 bytes for each. */
#define MAX_XML_ELEMENTS 5000000

/* Above the rows of another program's format. */
#define MAX_TITLE_LINES 10

/* The first that recognises a file reads it. What none does is a table with
 * named columns, MOTChallenge text, or JSON lines. */
static const MotionFileFormat *const formats[] = {
  &motion_deeplabcut_format,
  &motion_sleap_format,
  &motion_kitti_tracking_format,
  &motion_kitti_object_format,
  &motion_vatic_format,
  &motion_visdrone_video_format,
  &motion_visdrone_picture_format,
  &motion_yolo_format,
  &motion_coco_format,
  &motion_label_studio_format,
  &motion_labelme_format,
  &motion_scalabel_format,
  &motion_json_rows_format,
  &motion_cvat_format,
  &motion_detrac_format,
  &motion_voc_format,
};

static bool
restart_rows (MotionSource *source)
{
  motion_source_rewind (source);
  return motion_source_next_row (source) && !source->row.fault;
}

static void
read_as (MotionSource *source, const MotionFileFormat *format)
{
  MotionReader *reader = source->reader;

  if (!reader->format)
    MOTION_LOG ("%s is read as %s", reader->name, format->name);
  else if (reader->format != format)
    motion_read_fail (reader, "this is %s, and the files before it are %s",
        format->name, reader->format->name);
  if (format->one_picture && !reader->in_folder)
    motion_read_warn (reader,
        "this is %s of one picture, taken as the first frame; for a video, "
        "give the folder",
        format->name);
  reader->format = format;
  reader->percent_scores = true;
  format->read (source);
}

static bool
read_if_recognised (MotionSource *source, MotionSyntax syntax)
{
  bool in_rows = syntax == MOTION_SYNTAX_ROWS;

  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    if (formats[i]->syntax == syntax &&
        (formats[i]->one_picture || !source->reader->in_folder) &&
        (!in_rows || restart_rows (source)) && formats[i]->recognise (source) &&
        (!in_rows || restart_rows (source))) {
      read_as (source, formats[i]);
      return true;
    }
  }
  return false;
}

static bool
read_rows (MotionSource *source)
{
  MotionReader *reader = source->reader;
  const char *text = source->start;

  while (*source->start && source->start_line <= MAX_TITLE_LINES + 1) {
    size_t length = strcspn (source->start, "\n");

    for (const char *c = MOTION_DELIMITERS; *c && length > 0; c++) {
      source->delimiter = *c;
      if (read_if_recognised (source, MOTION_SYNTAX_ROWS))
        return true;
    }
    if (length > 0 &&
        (reader->in_folder ||
            !motion_layout_is_title (source->start, &source->row)))
      break;
    source->start += length + (source->start[length] == '\n');
    source->start_line++;
  }
  if (reader->in_folder)
    return !text[strspn (text, MOTION_BLANKS)];
  reader->line = 1;
  motion_read_table (reader, text);
  return true;
}

static bool
is_ours (MotionValue record)
{
  return motion_json_find (record, "frame") &&
      (motion_json_find (record, "version") ||
          motion_json_find (record, "points") ||
          motion_json_find (record, "boxes") ||
          motion_json_find (record, "poses"));
}

static bool
read_json (MotionSource *source)
{
  /* Python writes NaN. */
  source->parser.non_finite = true;
  motion_source_rewind (source);
  if (motion_source_next_record (source) && !is_ours (source->record) &&
      read_if_recognised (source, MOTION_SYNTAX_JSON))
    return true;
  if (!source->reader->in_folder)
    motion_read_json (source);
  return !source->reader->in_folder;
}

static bool
read_xml (MotionSource *source)
{
  MotionReader *reader = source->reader;
  g_auto (MotionDocument) document;

  motion_document_init (&document, reader->name, MAX_XML_ELEMENTS);
  if (!motion_document_read_xml (&document, source->start, &reader->error))
    return false;
  source->root = document.root.first;
  if (source->root && source->root->key &&
      read_if_recognised (source, MOTION_SYNTAX_XML))
    return true;
  if (!reader->in_folder)
    motion_read_fail (
        reader, "this XML is not that of CVAT, Pascal VOC or UA-DETRAC");
  return false;
}

static bool
ends_with_tag (const char *text)
{
  const char *last = strrchr (text, '>');

  return last && !last[1 + strspn (last + 1, MOTION_BLANKS)];
}

/* A title may be in brackets too, but then no brace follows; or in angle
 * brackets, but then rows follow. */
static MotionSyntax
find_syntax (const char *text)
{
  text += strspn (text, MOTION_BLANKS);
  if (*text == '<' && (text[1] == '?' || ends_with_tag (text)))
    return MOTION_SYNTAX_XML;
  if (*text == '[') {
    text += 1 + strspn (text + 1, MOTION_BLANKS);
    if (*text == ']' && !text[1 + strspn (text + 1, MOTION_BLANKS)])
      return MOTION_SYNTAX_JSON;
  }
  return *text == '{' ? MOTION_SYNTAX_JSON : MOTION_SYNTAX_ROWS;
}

static void
warn_of_code_page (MotionReader *reader)
{
  GHashTableIter labels;
  gpointer label;

  g_hash_table_iter_init (&labels, reader->labels);
  while (g_hash_table_iter_next (&labels, &label, NULL))
    if (!g_str_is_ascii (label))
      motion_read_warn (reader,
          "the text is not UTF-8, so labels such as \"%s\" were read as "
          "Windows-1252; save it as UTF-8 if they are wrong",
          (char *) label);
}

bool
motion_read_content (MotionReader *reader, GBytes *bytes)
{
  static bool (*const readers[]) (MotionSource *) = {
    [MOTION_SYNTAX_ROWS] = read_rows,
    [MOTION_SYNTAX_JSON] = read_json,
    [MOTION_SYNTAX_XML] = read_xml,
  };
  bool guessed = false;
  g_autofree char *text = motion_text_decode (g_bytes_get_data (bytes, NULL),
      g_bytes_get_size (bytes), reader->name, &guessed, &reader->error);

  g_bytes_unref (bytes);
  if (!text)
    return false;

  g_autofree MotionSource *source = g_new0 (MotionSource, 1);

  source->reader = reader;
  source->start = text;
  source->start_line = reader->line = 1;
  source->parser.name = reader->name;

  bool known = readers[find_syntax (text)](source);

  motion_array_clear (&source->parser.tokens);
  if (guessed)
    warn_of_code_page (reader);
  return known;
}
