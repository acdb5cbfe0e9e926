/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/document/opencv.h"

#include "io/text/binary.h"

#include <string.h>

/* Packed data starts with its type, such as "1d", padded with spaces. */
#define HEADER_SIZE 24

typedef struct {
  const char *at;
  GString *out;
  int depth; /* Of brackets and braces. */
  bool has_key; /* On this line, outside them. */
} Tidier;

/* Any control character but a line's end becomes a space, and those in `banned`
 * become underscores. */
static void
copy (Tidier *self, size_t length, const char *banned)
{
  for (const char *end = self->at + length; self->at < end; self->at++) {
    char c = *self->at;

    if (strchr (banned, c))
      c = '_';
    g_string_append_c (self->out, g_ascii_iscntrl (c) && c != '\n' ? ' ' : c);
  }
}

/* It has escapes that YAML lacks, such as \'. */
static void
copy_quoted (Tidier *self)
{
  char quote = *self->at;

  copy (self, 1, "");
  while (*self->at && *self->at != '\n' && *self->at != quote) {
    bool escape = quote == '"' && self->at[0] == '\\' && self->at[1] &&
        self->at[1] != '\n';

    copy (self, escape ? 2 : 1, escape ? "\\\"" : "");
  }
  if (*self->at == quote)
    copy (self, 1, "");
}

/* A key needs no space after its colon, and a value may hold anything. */
static void
copy_plain (Tidier *self)
{
  size_t length = strcspn (self->at,
      self->depth > 0     ? ":,[]{}#\n"
          : self->has_key ? "#\n"
                          : ":#\n");

  if (self->at[length] == ':') {
    copy (self, length + 1, "");
    g_string_append_c (self->out, ' ');
    self->has_key = true;
  } else {
    bool dash = self->at[0] == '-' && g_ascii_isspace (self->at[1]);

    copy (self, length, dash ? "-:" : ":@`%*&|>?,]}");
  }
}

/* A tag, an anchor, an alias, the start of a block of text, or dashes. */
static bool
is_mark (const Tidier *self)
{
  const char *at = self->at;

  if (*at == '|' || *at == '>')
    return at[1 + strspn (at + 1, "+- \t")] == '\n';
  if (*at == '-')
    return !self->has_key && self->depth == 0 &&
        strchr (" \t\n", at[strspn (at, "-")]);
  return *at == '!' || ((*at == '&' || *at == '*') && g_ascii_isalnum (at[1]));
}

static void
copy_token (Tidier *self)
{
  const char *at = self->at;
  bool starts_line = self->out->len == 0 || at[-1] == '\n';

  if (*at == '#' || (*at == '%' && starts_line)) {
    self->at += strcspn (at, "\n");
  } else if (*at == '"' || *at == '\'') {
    copy_quoted (self);
  } else if (strchr (self->depth > 0 ? "[]{}," : "[{", *at)) {
    self->depth += strchr ("[{", *at) ? 1 : *at == ',' ? 0 : -1;
    copy (self, 1, "");
  } else if (g_ascii_isspace (*at)) {
    self->has_key &= *at != '\n';
    copy (self, 1, "");
  } else if (is_mark (self)) {
    copy (self, strcspn (at, self->depth > 0 ? " \t\n,[]{}" : " \t\n"),
        *at == '!' ? "^" : ".");
  } else {
    copy_plain (self);
  }
}

char *
motion_opencv_tidy_yaml (const char *text)
{
  Tidier self = { text, g_string_new (NULL) };

  while (*self.at)
    copy_token (&self);
  return g_string_free (self.out, FALSE);
}

char *
motion_opencv_unpack (const char *base64, int limit)
{
  /* OpenCV's letter for each type, and NumPy's. */
  static const char types[] = "ucwsifd", kinds[] = "uiuiiff";
  static const size_t sizes[] = { 1, 1, 2, 2, 4, 4, 8 };
  gsize length;
  g_autofree uint8_t *bytes = g_base64_decode (base64, &length);

  if (length < HEADER_SIZE)
    return NULL;

  g_autofree char *header = g_strndup ((const char *) bytes, HEADER_SIZE);
  const char *type = header + strspn (g_strstrip (header), G_CSET_DIGITS);
  const char *known = strlen (type) == 1 ? strchr (types, *type) : NULL;
  if (!known || (length - HEADER_SIZE) % sizes[known - types] != 0)
    return NULL;

  GString *text = g_string_new (NULL);
  size_t size = sizes[known - types];
  char digits[G_ASCII_DTOSTR_BUF_SIZE];

  for (size_t at = HEADER_SIZE; at < length && limit-- > 0; at += size)
    g_string_append_printf (text, "%s ",
        g_ascii_dtostr (digits, sizeof digits,
            motion_binary_number (
                bytes + at, kinds[known - types], size, false)));
  return g_string_free (text, FALSE);
}
