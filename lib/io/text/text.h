/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The one place that loads a user's file. Every error names the file. */

#pragma once

#include <motion/core.h>

/* A piece of the text, with no NUL at its end. */
typedef struct {
  const char *start;
  size_t length;
} MotionSpan;

/* The white space of decoded text. */
#define MOTION_BLANKS " \t\n"

/* For "%.*s" in a message. */
#define MOTION_QUOTE(span) (int) MIN ((span).length, 40), (span).start

/* The content of a regular file of at most `limit` bytes. Anything else, such
 * as a pipe that might never end, is refused without waiting. */
GBytes *motion_file_read (const char *path, size_t limit, GError **error);

/* Gives valid UTF-8 with \n line ends and no byte-order mark or NUL, to be
 * freed with g_free. Reads UTF-8, and UTF-16 and UTF-32 with or without a mark.
 * In a file with no mark, bytes that are not UTF-8 are taken as Windows-1252,
 * which sets `guessed` (may be NULL). `name` is for errors. */
char *motion_text_decode (const void *data, size_t size, const char *name,
    bool *guessed, GError **error);

/* Sets a MOTION_ERROR that reads "name, line 3: message", or "name: message" if
 * `line` is 0, and returns false. */
bool motion_file_error (GError **error, MotionError code, const char *name,
    size_t line, const char *format, ...) G_GNUC_PRINTF (5, 6);
