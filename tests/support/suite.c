/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "suite.h"

#include <string.h>

void
assert_error_mentions (GError **error, const char *words)
{
  ck_assert_msg (*error != NULL, "expected an error about \"%s\"", words);
  ck_assert_msg (strstr ((*error)->message, words), "\"%s\" lacks \"%s\"",
      (*error)->message, words);
  g_clear_error (error);
}

int
main (int argc, char **argv)
{
  g_autofree char *name = g_path_get_basename (argv[0]);
  Suite *suite = suite_create (name);
  TCase *tests = tcase_create (name);

  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  /* Only a hang should reach this, even under a sanitizer or an emulator. */
  tcase_set_timeout (tests, 300);
  add_tests (tests);
  suite_add_tcase (suite, tests);

  SRunner *runner = srunner_create (suite);
  srunner_run_all (runner, CK_ENV);
  int failed = srunner_ntests_failed (runner);
  srunner_free (runner);
  return failed > 0;
}
