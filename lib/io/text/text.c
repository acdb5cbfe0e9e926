/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/text/text.h"

#include "core/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BYTE_ORDER_MARK 0xfeff
#define DOS_END_OF_FILE 0x1a
#define BAD_CHARACTER ((gunichar) -1)

bool
motion_file_error (GError **error, MotionError code, const char *name,
    size_t line, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  /* A quoted value may have been cut inside a character. */
  g_autofree char *valid = g_utf8_make_valid (message, -1);
  g_autofree char *shown = g_filename_display_name (name);

  if (line)
    g_set_error (
        error, MOTION_ERROR, code, "%s, line %zu: %s", shown, line, valid);
  else
    g_set_error (error, MOTION_ERROR, code, "%s: %s", shown, valid);
  return false;
}

static GBytes *
refuse (const char *path, const char *reason, GError **error)
{
  motion_file_error (error, MOTION_ERROR_READ, path, 0, "%s", reason);
  return NULL;
}

static GBytes *
read_open_file (int fd, const char *path, size_t size, GError **error)
{
  uint8_t *data = motion_alloc (size, 1, NULL);
  size_t done = 0;

  if (!data)
    return refuse (path, g_strerror (ENOMEM), error);
  while (done < size) {
    ssize_t count = read (fd, data + done, size - done);

    if (count == 0)
      break;
    if (count > 0) {
      done += count;
    } else if (errno != EINTR) {
      refuse (path, g_strerror (errno), error);
      motion_free (data);
      return NULL;
    }
  }
  return g_bytes_new_with_free_func (data, done, motion_free, data);
}

GBytes *
motion_file_read (const char *path, size_t limit, GError **error)
{
  struct stat status;

  /* Looking first spares a device the effects of being opened. */
  if (stat (path, &status) != 0)
    return refuse (path, g_strerror (errno), error);
  if (S_ISDIR (status.st_mode))
    return refuse (path, "this is a folder, not a file", error);
  if (!S_ISREG (status.st_mode))
    return refuse (path, "this is a pipe or a device, not a file", error);
  if ((uint64_t) status.st_size > limit) {
    g_autofree char *most = g_format_size_full (limit, G_FORMAT_SIZE_IEC_UNITS);

    motion_file_error (error, MOTION_ERROR_LIMIT, path, 0,
        "the file is larger than the limit of %s", most);
    return NULL;
  }

  int fd = open (path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  if (fd < 0)
    return refuse (path, g_strerror (errno), error);

  GBytes *bytes = read_open_file (fd, path, status.st_size, error);
  close (fd);
  return bytes;
}

typedef struct {
  const uint8_t *at;
  const uint8_t *end;
  int unit_size; /* 1, 2 or 4 bytes. */
  bool big_endian;
  bool marked;
  bool guessed;
} Decoder;

static uint32_t
unit_at (const Decoder *decoder, const uint8_t *at)
{
  uint32_t unit = 0;

  for (int i = 0; i < decoder->unit_size; i++)
    unit = unit << 8 | at[decoder->big_endian ? i : decoder->unit_size - 1 - i];
  return unit;
}

/* Our files are mostly digits and punctuation in any language, and only the
 * right encoding reads most of its units as ASCII. */
static bool
reads_as_ascii (const Decoder *decoder)
{
  size_t units = MIN (decoder->end - decoder->at, 4096) / decoder->unit_size;
  size_t ascii = 0;

  for (size_t i = 0; i < units; i++) {
    uint32_t unit = unit_at (decoder, decoder->at + i * decoder->unit_size);

    ascii += unit > 0 && unit < 0x80;
  }
  return ascii > units / 2;
}

static Decoder
detect_encoding (const uint8_t *data, size_t size)
{
  for (int by_mark = 1; by_mark >= 0; by_mark--) {
    for (int i = 0; i < 4; i++) {
      Decoder wide = { data, data + size, i < 2 ? 4 : 2, i % 2, by_mark };

      if (size >= (size_t) wide.unit_size &&
          (by_mark ? unit_at (&wide, data) == BYTE_ORDER_MARK
                   : reads_as_ascii (&wide)))
        return wide;
    }
  }
  return (Decoder){ data, data + size, 1,
    .marked = size >= 3 && memcmp (data, "\xef\xbb\xbf", 3) == 0 };
}

static gunichar
next_narrow (Decoder *decoder)
{
  /* Windows-1252 from 0x80 to 0x9f; above that it is Latin-1. */
  static const uint16_t windows[32] = { 0x20ac, 0xfffd, 0x201a, 0x192, 0x201e,
    0x2026, 0x2020, 0x2021, 0x2c6, 0x2030, 0x160, 0x2039, 0x152, 0xfffd, 0x17d,
    0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
    0x2dc, 0x2122, 0x161, 0x203a, 0x153, 0xfffd, 0x17e, 0x178 };
  const char *start = (const char *) decoder->at;
  uint8_t byte = *decoder->at++;

  if (byte < 0x80)
    return byte;

  gunichar c = g_utf8_get_char_validated (
      start, MIN (decoder->end - decoder->at + 1, 4));
  if (g_unichar_validate (c)) {
    decoder->at += g_utf8_skip[byte] - 1;
    return c;
  }
  if (decoder->marked)
    return BAD_CHARACTER;
  decoder->guessed = true;
  return byte < 0xa0 ? windows[byte - 0x80] : byte;
}

static gunichar
next_unit (Decoder *decoder)
{
  if (decoder->end - decoder->at < decoder->unit_size)
    return BAD_CHARACTER;
  decoder->at += decoder->unit_size;
  return unit_at (decoder, decoder->at - decoder->unit_size);
}

static gunichar
next_wide (Decoder *decoder)
{
  gunichar c = next_unit (decoder);

  if (decoder->unit_size == 2 && c >= 0xd800 && c < 0xdc00) {
    gunichar low = next_unit (decoder);

    if (low >= 0xdc00 && low < 0xe000)
      c = 0x10000 + ((c - 0xd800) << 10) + (low - 0xdc00);
  }
  return g_unichar_validate (c) ? c : BAD_CHARACTER;
}

/* With `out` NULL it only measures. */
static bool
convert (Decoder *decoder, char *out, size_t *length, const char *name,
    GError **error)
{
  size_t line = 1, done = 0;
  gunichar before = 0;

  while (decoder->at < decoder->end) {
    gunichar c =
        decoder->unit_size == 1 ? next_narrow (decoder) : next_wide (decoder);
    bool ends_crlf = c == '\n' && before == '\r';

    if (c == 0)
      return motion_file_error (error, MOTION_ERROR_FORMAT, name, line,
          "this is not text: it holds a NUL character");
    if (c == BAD_CHARACTER)
      return motion_file_error (error, MOTION_ERROR_FORMAT, name, line,
          "this is not valid UTF-%d text", 8 * decoder->unit_size);

    before = c;
    /* Files joined end to end have marks in the middle. */
    if (ends_crlf || c == BYTE_ORDER_MARK ||
        (c == DOS_END_OF_FILE && decoder->at == decoder->end))
      continue;
    c = c == '\r' ? '\n' : c;
    line += c == '\n';
    if (c >= 0x80)
      done += g_unichar_to_utf8 (c, out ? out + done : NULL);
    else if (out)
      out[done++] = c;
    else
      done++;
  }
  *length = done;
  return true;
}

char *
motion_text_decode (const void *data, size_t size, const char *name,
    bool *guessed, GError **error)
{
  Decoder decoder = detect_encoding (size ? data : "", size);
  Decoder trial = decoder;
  size_t length = 0;

  if (!convert (&trial, NULL, &length, name, error))
    return NULL;

  char *text = g_try_malloc0 (length + 1);
  if (!text) {
    motion_file_error (
        error, MOTION_ERROR_NO_MEMORY, name, 0, "%s", g_strerror (ENOMEM));
    return NULL;
  }
  convert (&decoder, text, &length, name, NULL);
  if (guessed)
    *guessed = decoder.guessed;
  return text;
}
