/* SPDX-License-Identifier: LGPL-2.1-or-later */

#define _GNU_SOURCE

#include "support/suite.h"

#include "core/log.h"
#include "core/parallel.h"

#include <dlfcn.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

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

static cpu_set_t
get_affinity (void)
{
  cpu_set_t allowed;

  ck_assert_int_eq (sched_getaffinity (0, sizeof allowed, &allowed), 0);
  return allowed;
}

START_TEST (width_stops_at_the_core_count)
{
  cpu_set_t allowed = get_affinity ();

  ck_assert_int_eq (motion_parallel_width (0), CPU_COUNT (&allowed));
  ck_assert_int_eq (motion_parallel_width (100000), CPU_COUNT (&allowed));
  ck_assert_int_eq (motion_parallel_width (1), 1);
}
END_TEST

START_TEST (a_process_kept_to_one_cpu_starts_no_worker)
{
  cpu_set_t one;
  int before = count_threads ();

  CPU_ZERO (&one);
  CPU_SET (sched_getcpu (), &one);
  ck_assert_int_eq (sched_setaffinity (0, sizeof one, &one), 0);
  ck_assert_ptr_null (count_faults (GINT_TO_POINTER (0)));
  ck_assert_int_eq (count_threads (), before);
}
END_TEST

/* Returns only once every worker has a share of the job. */
static void
meet (void *data, int begin, int end, int worker)
{
  atomic_int *arrived = data;

  MOTION_LOG ("worker %d", worker);
  ++*arrived;
  while (*arrived < motion_parallel_width (0))
    sched_yield ();
}

static void
gather_workers (void)
{
  atomic_int arrived = 0;

  motion_parallel_for (0, motion_parallel_width (0), 1, meet, &arrived);
}

START_TEST (a_forked_child_gets_workers_of_its_own)
{
  int status;

  gather_workers ();

  pid_t child = fork ();
  if (child == 0) {
    (void) signal (SIGALRM, SIG_DFL);
    alarm (60);
    gather_workers ();
    _exit (count_faults (GINT_TO_POINTER (0)) != NULL);
  }
  ck_assert_int_eq (waitpid (child, &status, 0), child);
  ck_assert_int_eq (status, 0);
  gather_workers ();
}
END_TEST

START_TEST (closing_the_library_leaves_the_workers_code)
{
  void *library = dlopen (LIBMOTION, RTLD_NOW);

  ck_assert_ptr_nonnull (library);
  ck_assert_int_eq (dlclose (library), 0);
  ck_assert_ptr_nonnull (dlopen (LIBMOTION, RTLD_NOW | RTLD_NOLOAD));
}
END_TEST

static void
count_line (const char *file, const char *function, int line,
    const char *message, void *lines)
{
  *(atomic_int *) lines += g_str_has_prefix (message, "worker ");
}

START_TEST (workers_report_to_their_callers_listener)
{
  atomic_int lines = 0;

  motion_log_listen (count_line, &lines);
  gather_workers ();
  motion_log_listen (NULL, NULL);
  gather_workers ();
  ck_assert_int_eq (lines, motion_parallel_width (0));
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, one_thread_starts_no_others);
  tcase_add_test (tests, many_callers_each_get_every_item_once);
  tcase_add_test (tests, width_stops_at_the_core_count);
  tcase_add_test (tests, a_process_kept_to_one_cpu_starts_no_worker);
  /* qemu-user itself aborts when a forked child starts a thread. */
  if (!g_getenv ("MOTION_TEST_EMULATED"))
    tcase_add_test (tests, a_forked_child_gets_workers_of_its_own);
  tcase_add_test (tests, closing_the_library_leaves_the_workers_code);
  tcase_add_test (tests, workers_report_to_their_callers_listener);
}
