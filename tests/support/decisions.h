/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Keeps what the library logs, for a test to look through. */

#pragma once

#include <check.h>
#include <motion/log.h>
#include <string.h>

typedef GString Decisions;

static inline void
decisions_append (const char *file, const char *function, int line,
    const char *message, void *decisions)
{
  static GMutex lock;

  g_mutex_lock (&lock);
  g_string_append_printf (decisions, "%s\n", message);
  g_mutex_unlock (&lock);
}

static inline Decisions *
decisions_listen (void)
{
  Decisions *decisions = g_string_new (NULL);

  motion_log_listen (decisions_append, decisions);
  return decisions;
}

static inline void
decisions_free (Decisions *decisions)
{
  motion_log_listen (NULL, NULL);
  g_string_free (decisions, TRUE);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Decisions, decisions_free)

/* Checks that `words` were logged, and forgets all up to their end. */
static inline void
assert_decided (Decisions *decisions, const char *words)
{
  const char *found = strstr (decisions->str, words);

  ck_assert_msg (found, "No \"%s\" in:\n%.1500s", words, decisions->str);
  g_string_erase (decisions, 0, found + strlen (words) - decisions->str);
}
