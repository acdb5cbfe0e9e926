/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "field/field.h"

#include <pthread.h>
#include <stdatomic.h>

/* More than this are idle only after a burst, such as a queue emptying. */
#define MAX_IDLE 4

struct MotionFieldPool {
  pthread_mutex_t lock;
  MotionField *idle;
  int n_idle;
  atomic_int references;
};

MotionFieldPool *
motion_field_pool_new (void)
{
  MotionFieldPool *pool = g_new0 (MotionFieldPool, 1);

  pthread_mutex_init (&pool->lock, NULL);
  pool->references = 1;
  return pool;
}

static void
destroy (MotionField *field)
{
  motion_planes_clear (field->planes, MOTION_FIELD_PLANES);
  g_free (field);
}

static MotionField *
take_idle (MotionFieldPool *pool)
{
  pthread_mutex_lock (&pool->lock);
  MotionField *field = pool->idle;
  if (field) {
    pool->idle = field->next_idle;
    pool->n_idle--;
  }
  pthread_mutex_unlock (&pool->lock);
  return field;
}

void
motion_field_pool_unref (MotionFieldPool *pool)
{
  if (!pool || atomic_fetch_sub (&pool->references, 1) > 1)
    return;

  for (MotionField *field; (field = take_idle (pool));)
    destroy (field);
  pthread_mutex_destroy (&pool->lock);
  g_free (pool);
}

MotionField *
motion_field_pool_acquire (
    MotionFieldPool *pool, const MotionFieldLayout *layout, GError **error)
{
  MotionField *field = take_idle (pool);

  if (!field)
    field = g_new0 (MotionField, 1);
  if (!motion_planes_resize (field->planes, MOTION_FIELD_PLANES, layout->width,
          layout->height, error)) {
    destroy (field);
    return NULL;
  }

  field->layout = *layout;
  field->pool = pool;
  field->references = 1;
  pool->references++;
  return field;
}

MotionField *
motion_field_ref (MotionField *field)
{
  g_return_val_if_fail (field != NULL, NULL);

  field->references++;
  return field;
}

void
motion_field_unref (MotionField *field)
{
  if (!field || atomic_fetch_sub (&field->references, 1) > 1)
    return;

  MotionFieldPool *pool = field->pool;
  pthread_mutex_lock (&pool->lock);
  bool keep = pool->n_idle < MAX_IDLE;
  if (keep) {
    field->next_idle = pool->idle;
    pool->idle = field;
    pool->n_idle++;
  }
  pthread_mutex_unlock (&pool->lock);

  if (!keep)
    destroy (field);
  motion_field_pool_unref (pool);
}
