/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/text/text.h"

#include "core/memory.h"
#include "io/text/binary.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BYTE_ORDER_MARK 0xfeff
#define UTF8_MARK "\xef\xbb\xbf"
#define UTF8_REPLACEMENT "\xef\xbf\xbd"
#define DOS_END_OF_FILE 0x1a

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
  const char *charset; /* For iconv. */
  size_t unit_size;
  bool big_endian;
} Encoding;

/* The mark of UTF-32LE starts with that of UTF-16LE, so it comes first. */
static const Encoding wide_encodings[] = {
  { "UTF-32LE", 4, false },
  { "UTF-32BE", 4, true },
  { "UTF-16LE", 2, false },
  { "UTF-16BE", 2, true },
};

/* UTF-8, with a code page for the bytes that are not. */
static const Encoding narrow_encoding = { "WINDOWS-1252", 1 };

static uint32_t
unit_at (const Encoding *encoding, const uint8_t *at)
{
  return (uint32_t) motion_binary_unsigned (
      at, encoding->unit_size, encoding->big_endian);
}

/* Our files are mostly digits and punctuation in any language, and only the
 * right encoding reads most of its units as ASCII. */
static bool
reads_as_ascii (const Encoding *encoding, const uint8_t *data, size_t size)
{
  size_t units = MIN (size, 4096) / encoding->unit_size;
  size_t ascii = 0;

  for (size_t i = 0; i < units; i++) {
    uint32_t unit = unit_at (encoding, data + i * encoding->unit_size);

    ascii += unit > 0 && unit < 0x80;
  }
  return ascii > units / 2;
}

static const Encoding *
detect_encoding (const uint8_t *data, size_t size)
{
  for (int by_mark = 1; by_mark >= 0; by_mark--) {
    for (size_t i = 0; i < G_N_ELEMENTS (wide_encodings); i++) {
      const Encoding *wide = &wide_encodings[i];

      if (size >= wide->unit_size &&
          (by_mark ? unit_at (wide, data) == BYTE_ORDER_MARK
                   : reads_as_ascii (wide, data, size)))
        return wide;
    }
  }
  return &narrow_encoding;
}

/* The arguments of g_iconv. Unlike g_convert, it fills a buffer of ours, so a
 * file too large for memory is an error and not an abort. */
typedef struct {
  char *in;
  gsize in_left;
  char *out;
  gsize out_left;
} Conversion;

static void
put (Conversion *conversion, const char *bytes, size_t size)
{
  memcpy (conversion->out, bytes, size);
  conversion->out += size;
  conversion->out_left -= size;
}

static void
copy_utf8 (Conversion *conversion)
{
  const char *end;

  g_utf8_validate_len (conversion->in, conversion->in_left, &end);

  /* A NUL ends what is valid, but is left for tidy() to report. */
  size_t size = end - conversion->in;
  size += size < conversion->in_left && !*end;
  put (conversion, conversion->in, size);
  conversion->in += size;
  conversion->in_left -= size;
}

/* Byte by byte, since a file that was edited in two programs may mix the code
 * page with UTF-8. */
static void
convert_mixed (Conversion *conversion, GIConv code_page)
{
  while (conversion->in_left > 0) {
    char *byte = conversion->in++;
    gsize one = 1;

    conversion->in_left--;
    if (g_iconv (code_page, &byte, &one, &conversion->out,
            &conversion->out_left) == (gsize) -1)
      put (conversion, UTF8_REPLACEMENT, 3);
    copy_utf8 (conversion);
  }
}

/* Stops at the first invalid character. False if iconv lacks the encoding. */
static bool
convert (Conversion *conversion, const Encoding *encoding)
{
  GIConv converter = g_iconv_open ("UTF-8", encoding->charset);

  if ((gintptr) converter == -1)
    return false;
  if (encoding == &narrow_encoding)
    convert_mixed (conversion, converter);
  else
    g_iconv (converter, &conversion->in, &conversion->in_left, &conversion->out,
        &conversion->out_left);
  g_iconv_close (converter);
  return true;
}

/* Makes every line end \n and drops the marks, which files joined end to end
 * also have in the middle. Counts lines, and returns false at a NUL. */
static bool
tidy (char *text, char *end, size_t *line)
{
  char *out = text;

  end -= end > text && end[-1] == DOS_END_OF_FILE;
  *end = '\0';
  for (const char *at = text; at < end; at++) {
    if (!*at)
      return false;
    if (*at == *UTF8_MARK && strncmp (at, UTF8_MARK, 3) == 0) {
      at += 2;
    } else if (*at == '\r' || *at == '\n') {
      at += at[0] == '\r' && at[1] == '\n';
      *out++ = '\n';
      ++*line;
    } else {
      *out++ = *at;
    }
  }
  *out = '\0';
  return true;
}

char *
motion_text_decode (const void *data, size_t size, const char *name,
    bool *guessed, GError **error)
{
  const Encoding *encoding = detect_encoding (data, size);
  bool narrow = encoding == &narrow_encoding;
  bool is_utf8 =
      size == 0 || (narrow && g_utf8_validate_len (data, size, NULL));
  bool marked = narrow && size >= 3 && memcmp (data, UTF8_MARK, 3) == 0;

  /* A converted unit takes at most 3 bytes of UTF-8, or 4 for UTF-32. */
  size_t units = size / encoding->unit_size;
  size_t growth = is_utf8 ? 1 : MAX (3, encoding->unit_size);
  char *text = g_try_malloc_n (units + 1, growth);
  Conversion conversion = { size ? (char *) data : "", size, text,
    units * growth };
  size_t line = 1;

  if (!text) {
    motion_file_error (
        error, MOTION_ERROR_NO_MEMORY, name, 0, "%s", g_strerror (ENOMEM));
    return NULL;
  }
  if (narrow)
    copy_utf8 (&conversion);

  if (!is_utf8 && !marked && !convert (&conversion, encoding)) {
    motion_file_error (error, MOTION_ERROR_FORMAT, name, 0,
        "this system cannot convert %s; save the file as UTF-8",
        encoding->charset);
  } else if (!tidy (text, conversion.out, &line)) {
    motion_file_error (error, MOTION_ERROR_FORMAT, name, line,
        "this is not text: it holds a NUL character");
  } else if (conversion.in_left > 0) {
    motion_file_error (error, MOTION_ERROR_FORMAT, name, line,
        "this is not valid UTF-%zu text", 8 * encoding->unit_size);
  } else {
    if (guessed)
      *guessed = narrow && !is_utf8;
    return text;
  }
  g_free (text);
  return NULL;
}
