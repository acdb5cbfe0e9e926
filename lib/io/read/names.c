/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tracks, videos and pictures that a file knows by name. A picture's frame is
 * the number at which the names differ, as in street_12.jpg. */

#include "io/read/read.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

/* Four days at 30 frames a second: a first number above it is a date. */
#define LATEST_FIRST_FRAME 10000000

/* Added to a picture's place, to tell it from a frame. */
#define NAMED (MOTION_LAST_FRAME + 1)

typedef struct {
  const char *name;
  size_t place;
  uint64_t number;
} Picture;

/* How many other names came before this one first did. */
static unsigned
place_among (GHashTable *names, MotionSpan name)
{
  char *key = g_strndup (name.start, name.length);
  gpointer place;

  if (!g_hash_table_lookup_extended (names, key, NULL, &place))
    place = GUINT_TO_POINTER (g_hash_table_size (names));
  g_hash_table_insert (names, key, place);
  return GPOINTER_TO_UINT (place);
}

int32_t
motion_read_track (MotionReader *reader, MotionSpan name)
{
  g_autofree char *text = g_strndup (name.start, name.length);
  char *end;
  double number = g_ascii_strtod (text, &end);
  bool is_number = end > text && !*end && number >= -1 &&
      number <= G_MAXINT32 && number == floor (number);
  int32_t id = is_number ? (int32_t) number
                         : (int32_t) place_among (reader->tracks, name);

  reader->has_numbered_tracks |= is_number && id >= 0;
  if (reader->has_numbered_tracks && g_hash_table_size (reader->tracks) > 0)
    motion_read_warn (reader,
        "some tracks have numbers and others names, so two may share an id");
  return id;
}

void
motion_read_video (MotionReader *reader, MotionSpan name)
{
  if (!reader->video)
    reader->video = g_strndup (name.start, name.length);
  else if (!motion_span_is (name, reader->video))
    motion_read_fail (reader,
        "there are results for several videos, \"%.40s\" and \"%.*s\"; export "
        "each to a file of its own",
        reader->video, MOTION_QUOTE (name));
}

uint64_t
motion_read_picture (MotionReader *reader, MotionSpan name)
{
  return NAMED + place_among (reader->pictures, name);
}

/* Runs of digits are compared by value, so that 2 comes before 10. */
static int
compare_naturally (const void *first, const void *second)
{
  const Picture *one = first, *other = second;
  const char *a = one->name, *b = other->name;

  while (*a && *b) {
    size_t length = 1;

    if (g_ascii_isdigit (*a) && g_ascii_isdigit (*b)) {
      a += strspn (a, "0");
      b += strspn (b, "0");
      length = strspn (a, DIGITS);
      if (length != strspn (b, DIGITS))
        return length < strspn (b, DIGITS) ? -1 : 1;
    }

    int order = strncmp (a, b, length);
    if (order != 0)
      return order;
    a += length;
    b += length;
  }
  return *a || *b ? strcmp (a, b) : strcmp (one->name, other->name);
}

/* Where the names start to differ; in a single name, at its last number. */
static size_t
find_number (const Picture *pictures, size_t count)
{
  const char *name = pictures[0].name, *roboflow_hash = strstr (name, ".rf.");
  size_t at = strlen (name);

  if (count == 1 && roboflow_hash)
    at = roboflow_hash - name;
  while (count == 1 && at > 0 && !g_ascii_isdigit (name[at - 1]))
    at--;
  for (size_t i = 1; i < count; i++) {
    size_t same = 0;

    while (same < at && pictures[i].name[same] == name[same])
      same++;
    at = same;
  }
  while (at > 0 && g_ascii_isdigit (name[at - 1]))
    at--;
  return at;
}

/* Returns the first picture that has no number of its own, or NULL. */
static const Picture *
read_numbers (Picture *pictures, size_t count)
{
  size_t at = find_number (pictures, count);

  for (size_t i = 0; i < count; i++) {
    const char *digits = pictures[i].name + at;

    pictures[i].number = g_ascii_strtoull (digits, NULL, 10);
    if (!g_ascii_isdigit (*digits) ||
        pictures[i].number > (i ? MOTION_LAST_FRAME : LATEST_FIRST_FRAME) ||
        (i > 0 && pictures[i].number == pictures[i - 1].number))
      return &pictures[i];
  }
  return NULL;
}

/* Ultralytics and FFmpeg count from 1; most that count from 0 write a 0. */
static uint64_t
choose_first_number (MotionReader *reader, const Picture *first)
{
  if (first->number == 0 || reader->first_number == MOTION_FIRST_ZERO)
    return 0;
  if (first->number > 1 || reader->first_number == MOTION_FIRST_UNKNOWN)
    motion_read_warn (reader,
        "the first picture is \"%.80s\", and the video's are taken to count "
        "from 1; if they count from 0, set frame-offset=-1",
        first->name);
  return 1;
}

static void
renumber (MotionReader *reader, const uint64_t *frames)
{
  for (int kind = 0; kind < MOTION_N_KINDS; kind++) {
    MotionShelf *shelf = &reader->recording->shelves[kind];
    MotionItemKey *keys = shelf->keys.items;

    for (size_t i = 0; i < shelf->keys.count; i++) {
      if (keys[i].frame < NAMED) {
        reader->line = keys[i].line;
        motion_read_fail (
            reader, "this frame has a number, and others only names");
        return;
      }
      keys[i].frame = frames[keys[i].frame - NAMED];
      if (kind == MOTION_KIND_FRAME)
        ((MotionFrameFacts *) shelf->items.items)[i].frame = keys[i].frame;
    }
  }
}

static bool
has_named_frames (const MotionReader *reader)
{
  const MotionArray *all = &reader->recording->shelves[MOTION_KIND_FRAME].keys;
  const MotionItemKey *keys = all->items;

  for (size_t i = 0; i < all->count; i++)
    if (keys[i].frame >= NAMED)
      return true;
  return false;
}

void
motion_read_number_pictures (MotionReader *reader)
{
  if (reader->error || !has_named_frames (reader))
    return;

  size_t count = g_hash_table_size (reader->pictures);
  g_autofree Picture *pictures = g_new0 (Picture, count);
  uint64_t *frames = g_new (uint64_t, count);
  GHashTableIter names;
  gpointer name, place;

  g_hash_table_iter_init (&names, reader->pictures);
  for (size_t i = 0; g_hash_table_iter_next (&names, &name, &place); i++)
    pictures[i] = (Picture){ name, GPOINTER_TO_UINT (place) };
  qsort (pictures, count, sizeof *pictures, compare_naturally);

  const Picture *unnumbered = read_numbers (pictures, count);
  uint64_t first = unnumbered ? 0 : choose_first_number (reader, pictures);

  if (unnumbered)
    motion_read_warn (reader,
        "names such as \"%.80s\" do not number the frames of one video, so the "
        "pictures are taken in order of name, one for each frame",
        unnumbered->name);
  for (size_t i = 0; i < count; i++)
    frames[pictures[i].place] = unnumbered ? i : pictures[i].number - first;
  renumber (reader, frames);
  g_free (frames);
}
