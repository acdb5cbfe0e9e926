/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <check.h>
#include <glib.h>
#include <math.h>

G_BEGIN_DECLS

/* Each test program defines this; suite.c has the main function. */
void add_tests (TCase *tests);

/* Checks that `error` is set and mentions `words`, then clears it. */
void assert_error_mentions (GError **error, const char *words);

G_END_DECLS
