/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "core/parallel.h"

#include <stdatomic.h>

#define ITEMS 1003
#define GRAIN 7

typedef struct {
  int visits[ITEMS];
  atomic_int busy[1024];
  atomic_int faults;
  int width;
} Tally;

static void
visit (void *data, int begin, int end, int worker)
{
  Tally *tally = data;

  tally->faults += worker >= tally->width || begin % GRAIN != 0 ||
      end != MIN (begin + GRAIN, ITEMS);
  tally->faults += tally->busy[worker]++ != 0;
  for (int i = begin; i < end; i++)
    tally->visits[i]++;
  tally->busy[worker]--;
}

static gpointer
count_faults (gpointer threads)
{
  const int rounds = 2000;
  Tally tally = { .width = motion_parallel_width (GPOINTER_TO_INT (threads)) };

  for (int round = 0; round < rounds; round++)
    motion_parallel_for (
        GPOINTER_TO_INT (threads), ITEMS, GRAIN, visit, &tally);
  for (int i = 0; i < ITEMS; i++)
    tally.faults += tally.visits[i] != rounds;
  return GINT_TO_POINTER (tally.faults);
}

static int
count_threads (void)
{
  g_autoptr (GDir) tasks = g_dir_open ("/proc/self/task", 0, NULL);
  int count = 0;

  while (g_dir_read_name (tasks))
    count++;
  return count;
}

START_TEST (one_thread_starts_no_others)
{
  int before = count_threads ();

  ck_assert_ptr_null (count_faults (GINT_TO_POINTER (1)));
  ck_assert_int_eq (count_threads (), before);
}
END_TEST

START_TEST (many_callers_each_get_every_item_once)
{
  GThread *callers[6];

  for (size_t i = 0; i < G_N_ELEMENTS (callers); i++)
    callers[i] = g_thread_new (NULL, count_faults, GINT_TO_POINTER (i));
  for (size_t i = 0; i < G_N_ELEMENTS (callers); i++)
    ck_assert_ptr_null (g_thread_join (callers[i]));
}
END_TEST

START_TEST (width_stops_at_the_core_count)
{
  ck_assert_int_eq (motion_parallel_width (0), g_get_num_processors ());
  ck_assert_int_eq (motion_parallel_width (100000), g_get_num_processors ());
  ck_assert_int_eq (motion_parallel_width (1), 1);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, one_thread_starts_no_others);
  tcase_add_test (tests, many_callers_each_get_every_item_once);
  tcase_add_test (tests, width_stops_at_the_core_count);
}
