/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looking ahead runs the same filter backwards from the furthest field, and
 * fuses the two estimates. */

#include <motion/steady.h>

#include "core/params.h"
#include "field/cut.h"
#include "smooth/field/fusion.h"

/* Its field is owned, or NULL. */
typedef MotionTimedField Entry;

struct MotionFieldFilter {
  GArray *waiting; /* Of Entry. */
  Entry state;
  MotionFusion fusion;
  MotionFieldPool *pool;
};

MotionFieldFilterParams
motion_field_filter_params_default (void)
{
  return (MotionFieldFilterParams){ 0 };
}

MotionFieldFilter *
motion_field_filter_new (void)
{
  MotionFieldFilter *filter = g_new0 (MotionFieldFilter, 1);

  filter->waiting = g_array_new (FALSE, FALSE, sizeof (Entry));
  filter->pool = motion_field_pool_new ();
  return filter;
}

void
motion_field_filter_reset (MotionFieldFilter *filter)
{
  g_return_if_fail (filter != NULL);

  for (guint i = 0; i < filter->waiting->len; i++)
    motion_field_unref (g_array_index (filter->waiting, Entry, i).field);
  g_array_set_size (filter->waiting, 0);
  g_clear_pointer (&filter->state.field, motion_field_unref);
}

void
motion_field_filter_free (MotionFieldFilter *filter)
{
  if (!filter)
    return;

  motion_field_filter_reset (filter);
  g_array_unref (filter->waiting);
  motion_fusion_clear (&filter->fusion);
  motion_field_pool_unref (filter->pool);
  g_free (filter);
}

void
motion_field_filter_push (
    MotionFieldFilter *filter, MotionField *field, double dt)
{
  g_return_if_fail (filter != NULL && dt >= 0);

  Entry entry = { field ? motion_field_ref (field) : NULL, dt };
  g_array_append_val (filter->waiting, entry);
}

static bool
same_grid (const MotionFieldLayout *a, const MotionFieldLayout *b)
{
  return a->frame_width == b->frame_width &&
      a->frame_height == b->frame_height && a->width == b->width &&
      a->height == b->height;
}

static bool
are_related (Entry a, Entry b)
{
  return a.field && b.field && !motion_field_is_cut (a.field) &&
      !motion_field_is_cut (b.field) &&
      same_grid (&a.field->layout, &b.field->layout) &&
      MAX (a.dt / b.dt, b.dt / a.dt) < MOTION_MAX_STEP_RATIO;
}

/* `measured`, improved by whichever neighbours are related to it. */
static bool
fuse (MotionFieldFilter *filter, Entry before, Entry measured, Entry after,
    const MotionFieldFilterParams *params, MotionField **result, GError **error)
{
  if (!are_related (measured, before))
    before.field = NULL;
  if (!are_related (measured, after))
    after.field = NULL;
  if (!before.field && !after.field) {
    *result = measured.field ? motion_field_ref (measured.field) : NULL;
    return true;
  }

  *result =
      motion_field_pool_acquire (filter->pool, &measured.field->layout, error);
  if (*result &&
      !motion_fuse_fields (
          &filter->fusion, before, measured, after, params, *result, error))
    g_clear_pointer (result, motion_field_unref);
  return *result != NULL;
}

/* The backward estimate of the first waiting field. */
static bool
look_ahead (MotionFieldFilter *filter, const MotionFieldFilterParams *params,
    Entry *estimate, GError **error)
{
  Entry ahead[MOTION_FIELD_FILTER_LOOK_AHEAD];
  int count = 0;
  bool done = true;

  for (guint i = 0;
       i < filter->waiting->len && count < MOTION_FIELD_FILTER_LOOK_AHEAD;
       i++) {
    ahead[count] = g_array_index (filter->waiting, Entry, i);
    count += ahead[count].dt > 0;
  }
  while (done && count-- > 0) {
    Entry later = *estimate;

    estimate->dt = ahead[count].dt;
    done = fuse (filter, (Entry){ 0 }, ahead[count], later, params,
        &estimate->field, error);
    motion_field_unref (later.field);
  }
  return done;
}

static bool
filter_field (MotionFieldFilter *filter, Entry measured,
    const MotionFieldFilterParams *params, MotionField **result, GError **error)
{
  Entry before = filter->state, after = { 0 };

  filter->state.dt = measured.dt;
  bool done = fuse (filter, before, measured, after, params,
                  &filter->state.field, error) &&
      look_ahead (filter, params, &after, error);

  if (done && are_related (measured, after))
    done = fuse (filter, before, measured, after, params, result, error);
  else if (done && filter->state.field)
    *result = motion_field_ref (filter->state.field);
  motion_field_unref (before.field);
  motion_field_unref (after.field);
  return done;
}

bool
motion_field_filter_pop (MotionFieldFilter *filter,
    const MotionFieldFilterParams *params, MotionField **field, GError **error)
{
  g_return_val_if_fail (
      filter != NULL && field != NULL && filter->waiting->len > 0, false);

  MotionFieldFilterParams settings =
      params ? *params : motion_field_filter_params_default ();
  Entry oldest = g_array_index (filter->waiting, Entry, 0);

  g_array_remove_index (filter->waiting, 0);
  if (oldest.dt == 0) {
    *field = oldest.field;
    return true;
  }

  *field = NULL;
  bool done = MOTION_CHECK_PARAM (&settings, process_noise, 0,
                  MOTION_STEADY_MAX_NOISE, error) &&
      MOTION_CHECK_PARAM (
          &settings, measurement_noise, 0, MOTION_STEADY_MAX_NOISE, error) &&
      filter_field (filter, oldest, &settings, field, error);
  motion_field_unref (oldest.field);
  return done;
}
