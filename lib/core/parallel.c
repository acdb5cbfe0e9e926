/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifdef __linux__
#define _GNU_SOURCE
#endif

#include "core/parallel.h"

#include "core/log.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

/* A frame's stages follow each other faster than a sleeping thread wakes, so a
 * thread polls for this long first, yielding to anything else that can run. It
 * outlasts the coarse levels of a pyramid, which one thread does alone. */
#define POLL_MICROSECONDS 500

typedef struct Job {
  MotionTask task;
  void *data;
  MotionListener listener;
  int count;
  int grain;
  int width;
  atomic_int runs_left; /* Unclaimed; it ends below 0. */
  atomic_int back; /* Pool threads have claimed the runs from this one on. */
  atomic_int helpers; /* Pool threads now inside the job. */
  int workers; /* Worker numbers given out. */
  struct Job *next;
} Job;

/* POSIX locks rather than GLib's, which ThreadSanitizer cannot see. */
static struct {
  pthread_mutex_t lock;
  pthread_cond_t job_posted;
  pthread_cond_t helper_left;
  Job *jobs;
  atomic_uint posts;
  int threads;
} pool = { PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
  PTHREAD_COND_INITIALIZER };

static int cores;

/* GLib before 2.78 counts the CPUs that taskset or a container forbids too. The
 * main thread's affinity is taken as the process's, since a streaming thread
 * may have been pinned. */
static int
count_cores (void)
{
#ifdef __linux__
  cpu_set_t allowed;

  if (sched_getaffinity (getpid (), sizeof allowed, &allowed) == 0)
    return CPU_COUNT (&allowed);
#endif
  return (int) g_get_num_processors ();
}

static void
lock_pool (void)
{
  pthread_mutex_lock (&pool.lock);
}

static void
unlock_pool (void)
{
  pthread_mutex_unlock (&pool.lock);
}

/* A child has only the thread that forked: no workers, no other caller's job,
 * and none of the waiters that the conditions remember. */
static void
empty_pool_in_child (void)
{
  pool.jobs = NULL;
  pool.threads = 0;
  pthread_cond_init (&pool.job_posted, NULL);
  pthread_cond_init (&pool.helper_left, NULL);
  unlock_pool ();
}

static void
set_up (void)
{
  cores = count_cores ();
  pthread_atfork (lock_pool, unlock_pool, empty_pool_in_child);
}

int
motion_parallel_width (int threads)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;

  pthread_once (&once, set_up);
  return threads > 0 && threads < cores ? threads : cores;
}

/* The caller works from the front and pool threads from the back, so that from
 * stage to stage each end of a picture stays in the same cores' caches. */
static void
work (Job *job, int worker)
{
  for (int front = 0; atomic_fetch_sub (&job->runs_left, 1) > 0; front++) {
    int begin = job->grain * (worker == 0 ? front : --job->back);

    job->task (job->data, begin, MIN (begin + job->grain, job->count), worker);
  }
}

static bool
poll_until (gint64 deadline)
{
  sched_yield ();
  return g_get_monotonic_time () < deadline;
}

static Job *
find_open_job (void)
{
  Job *job = pool.jobs;

  while (job && (job->workers == job->width || job->runs_left <= 0))
    job = job->next;
  return job;
}

/* Called, and returns, with the lock held. */
static void
wait_for_post (void)
{
  unsigned seen = pool.posts;
  gint64 deadline = g_get_monotonic_time () + POLL_MICROSECONDS;

  pthread_mutex_unlock (&pool.lock);
  while (pool.posts == seen && poll_until (deadline))
    continue;
  pthread_mutex_lock (&pool.lock);
  while (pool.posts == seen)
    pthread_cond_wait (&pool.job_posted, &pool.lock);
}

static gpointer
help (gpointer unused)
{
  pthread_mutex_lock (&pool.lock);
  for (;;) {
    Job *job = find_open_job ();
    if (!job) {
      wait_for_post ();
      continue;
    }

    int worker = job->workers++;
    job->helpers++;
    pthread_mutex_unlock (&pool.lock);
    motion_listener = job->listener;
    work (job, worker);
    pthread_mutex_lock (&pool.lock);
    if (--job->helpers == 0)
      pthread_cond_broadcast (&pool.helper_left);
  }
  return NULL;
}

static void
post (Job *job)
{
  pthread_mutex_lock (&pool.lock);
  while (pool.threads < job->width - 1) {
    /* If the system refuses a thread, the caller does that share itself. */
    GThread *thread = g_thread_try_new ("motion-worker", help, NULL, NULL);
    if (!thread)
      break;
    g_thread_unref (thread);
    pool.threads++;
  }
  job->next = pool.jobs;
  pool.jobs = job;
  pool.posts++;
  pthread_cond_broadcast (&pool.job_posted);
  pthread_mutex_unlock (&pool.lock);
}

static void
withdraw (Job *job)
{
  gint64 deadline = g_get_monotonic_time () + POLL_MICROSECONDS;

  while (job->helpers > 0 && poll_until (deadline))
    continue;

  pthread_mutex_lock (&pool.lock);
  Job **link = &pool.jobs;
  while (*link != job)
    link = &(*link)->next;
  *link = job->next;
  while (job->helpers > 0)
    pthread_cond_wait (&pool.helper_left, &pool.lock);
  pthread_mutex_unlock (&pool.lock);
}

void
motion_parallel_for (
    int threads, int count, int grain, MotionTask task, void *data)
{
  int runs = (count + grain - 1) / grain;
  int width = motion_parallel_width (threads);
  Job job = { .task = task,
    .data = data,
    .listener = motion_listener,
    .count = count,
    .grain = grain,
    .width = MIN (width, runs),
    .runs_left = runs,
    .back = runs,
    .workers = 1 };

  if (job.width > 1)
    post (&job);
  work (&job, 0);
  if (job.width > 1)
    withdraw (&job);
}
