/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "io/text/text.h"

#include <glib/gstdio.h>
#include <sys/stat.h>

#define SAMPLE "frame,label\n1,caf\xc3\xa9 \xe8\xbb\x8a \xf0\x9f\x9a\x97\n"

static void
assert_decodes (const char *data, size_t size, const char *wanted, bool guess)
{
  bool guessed = !guess;
  g_autofree char *text = motion_text_decode (data, size, "a", &guessed, NULL);

  ck_assert_pstr_eq (text, wanted);
  ck_assert (guessed == guess);
}

START_TEST (every_unicode_form_gives_the_same_text)
{
  const char *encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
    "UTF-32BE" };
  const char *ends[] = { "\n", "\r\n", "\r" };

  for (int i = 0; i < 5 * 3 * 2; i++) {
    g_autoptr (GString) text = g_string_new (i % 2 ? "\xef\xbb\xbf" : "");
    gsize size;

    g_string_append (text, SAMPLE);
    g_string_replace (text, "\n", ends[i % 3], 0);
    g_autofree char *data =
        g_convert (text->str, -1, encodings[i % 5], "UTF-8", NULL, &size, NULL);
    assert_decodes (data, size, SAMPLE, false);
  }
  assert_decodes (NULL, 0, "", false);
  assert_decodes ("a\r\n\x1a", 4, "a\n", false);
}
END_TEST

START_TEST (other_bytes_are_read_as_windows_1252)
{
  for (int byte = 0x80; byte <= 0xff; byte++) {
    const char data[] = { 'a', (char) byte, '\0' };
    g_autofree char *wanted =
        g_convert (data, 2, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);

    assert_decodes (data, 2, wanted ? wanted : "a\xef\xbf\xbd", true);
  }
  assert_decodes (
      "\xe9 \xc3\xa9 \x80", 6, "\xc3\xa9 \xc3\xa9 \xe2\x82\xac", true);
}
END_TEST

START_TEST (broken_text_is_refused_by_line)
{
  const struct {
    const char *data;
    size_t size;
    const char *words;
  } cases[] = {
    { "abc\ndef\0gh", 10, "a.csv, line 2: this is not text" },
    { "\xef\xbb\xbf\n\n\xe9", 6, "line 3: this is not valid UTF-8" },
    { "\xff\xfex\0y", 5, "not valid UTF-16" },
    { "\xfe\xff\xd8\x00\0x", 6, "not valid UTF-16" },
    { "\0\0\xfe\xff\0\x11\0\0", 8, "not valid UTF-32" },
  };
  GError *error = NULL;

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    ck_assert (!motion_text_decode (
        cases[i].data, cases[i].size, "a.csv", NULL, &error));
    assert_error_mentions (&error, cases[i].words);
  }
}
END_TEST

START_TEST (only_a_regular_file_within_the_limit_is_read)
{
  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree char *path = g_build_filename (folder, "notes", NULL);
  GError *error = NULL;

  ck_assert (!motion_file_read (path, 9, &error));
  assert_error_mentions (&error, path);
  ck_assert (!motion_file_read (folder, 9, &error));
  assert_error_mentions (&error, "folder");
  ck_assert_int_eq (mkfifo (path, 0600), 0);
  ck_assert (!motion_file_read (path, 9, &error));
  assert_error_mentions (&error, "pipe");
  g_remove (path);

  ck_assert (g_file_set_contents (path, "123456789", -1, NULL));
  ck_assert (!motion_file_read (path, 8, &error));
  assert_error_mentions (&error, "limit of 8 bytes");
  g_autoptr (GBytes) bytes = motion_file_read (path, 9, NULL);
  ck_assert_uint_eq (g_bytes_get_size (bytes), 9);
  ck_assert_mem_eq (g_bytes_get_data (bytes, NULL), "123456789", 9);
  g_remove (path);
  g_rmdir (folder);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, every_unicode_form_gives_the_same_text);
  tcase_add_test (tests, other_bytes_are_read_as_windows_1252);
  tcase_add_test (tests, broken_text_is_refused_by_line);
  tcase_add_test (tests, only_a_regular_file_within_the_limit_is_read);
}
