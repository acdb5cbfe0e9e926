/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A repeat and a still scene look alike, so they are told apart by what comes
 * before: a repeat is a short lull in a picture that was moving. After lossy
 * coding it is no exact copy, so a lull is judged against that movement. */

#include <motion/cadence.h>

#include "core/log.h"
#include "core/params.h"
#include "image/change.h"

#include <math.h>
#include <string.h>

/* A lull is a change below this share of the movement's. H.264 leaves a repeat
 * with under 0.1 at ordinary quality, and hand-held footage slows by no more
 * than a factor of 5 from one frame to the next. Where the pattern says that a
 * repeat is due, a key frame or coarse coding is allowed the second share. */
#define LULL_SHARE 0.2f
#define DUE_LULL_SHARE 0.5f

/* Movement changes a block by at least this share of the picture's range, and
 * by this many stored steps. Less is a codec's flicker on a still scene. */
#define MOVEMENT_SHARE (1.0f / 64)
#define MOVEMENT_STEPS 2.0f

/* Even coarse coding changes a repeat by less than this share of the range. */
#define CODING_SHARE (1.0f / 16)

/* Seconds. A longer lull is a scene that stands still: few videos have under
 * four pictures a second. */
#define LONGEST_LULL 0.25

/* Seconds for which a lull's length is expected again. */
#define LULL_MEMORY 2.0

/* Movement has lasted if three changes in this many seconds show it: a key
 * frame makes one, and a flash or a lost frame two. */
#define MOVEMENT_MEMORY (2.5 * LONGEST_LULL)
#define MOVEMENTS 48

/* The picture rate is a mean over this many cycles at most. An even number
 * suits 3:2 pulldown. */
#define CYCLES 16

/* The first new picture after a run of repeats, which ends a cycle. */
typedef struct {
  double time;
  int64_t picture;
} CycleEnd;

typedef struct {
  float difference;
  double time;
} Movement;

struct MotionCadence {
  MotionChangeMeter meter;
  Movement movements[MOVEMENTS]; /* Into the last pictures, newest first. */

  int lull_frames;
  double lull_seconds;
  int expected_lull; /* Frames: the longest of the recent short lulls. */
  double expected_until;

  double time; /* By the timestamps, from the first frame. */
  double since_picture; /* Seconds since the last new picture. */
  int64_t picture; /* Its number. */
  double frame_period; /* The step into the last repeat. */
  double lead; /* Of the last picture's estimated time over its timestamp. */
  CycleEnd ends[CYCLES + 1]; /* Of cycles of one length, newest first. */
  int n_ends;
  bool was_repeat;
};

MotionCadence *
motion_cadence_new (void)
{
  return g_new0 (MotionCadence, 1);
}

void
motion_cadence_free (MotionCadence *cadence)
{
  g_free (cadence);
}

void
motion_cadence_reset (MotionCadence *cadence)
{
  g_return_if_fail (cadence != NULL);

  *cadence = (MotionCadence){ 0 };
}

/* Pictures in the cycle that ended `age` cycles ago. */
static int64_t
cycle_length (const MotionCadence *cadence, int age)
{
  return cadence->ends[age].picture - cadence->ends[age + 1].picture;
}

static int64_t
pictures_in_this_cycle (const MotionCadence *cadence)
{
  return cadence->picture - cadence->ends[0].picture + 1;
}

/* Two cycles of about one length, and no sign yet that the third differs. */
static bool
is_regular (const MotionCadence *cadence)
{
  return cadence->n_ends > 2 &&
      pictures_in_this_cycle (cadence) <= cycle_length (cadence, 0) + 1;
}

/* The last change, or the third largest of the recent ones if that is less. */
static float
get_movement (const MotionCadence *cadence)
{
  const Movement *movements = cadence->movements;
  float first = 0, second = 0, third = 0;

  for (int i = 0;
       i < MOVEMENTS && movements[0].time - movements[i].time < MOVEMENT_MEMORY;
       i++) {
    third = fmaxf (third, fminf (second, movements[i].difference));
    second = fmaxf (second, fminf (first, movements[i].difference));
    first = fmaxf (first, movements[i].difference);
  }
  return fminf (movements[0].difference, third);
}

static bool
is_lull (const MotionCadence *cadence, MotionChange change)
{
  float movement = get_movement (cadence);
  bool is_due = is_regular (cadence) && !cadence->was_repeat &&
      pictures_in_this_cycle (cadence) == cycle_length (cadence, 0);

  return change.difference < CODING_SHARE * change.range &&
      movement >= fmaxf (MOVEMENT_SHARE * change.range, MOVEMENT_STEPS) &&
      change.difference < (is_due ? DUE_LULL_SHARE : LULL_SHARE) * movement;
}

static void
end_lull (MotionCadence *cadence, MotionChange change)
{
  if (cadence->time > cadence->expected_until)
    cadence->expected_lull = 0;
  if (cadence->lull_frames >= MAX (cadence->expected_lull, 1)) {
    cadence->expected_lull = cadence->lull_frames;
    cadence->expected_until = cadence->time + LULL_MEMORY;
  }
  cadence->lull_frames = 0;
  cadence->lull_seconds = 0;

  memmove (cadence->movements + 1, cadence->movements,
      (MOVEMENTS - 1) * sizeof (Movement));
  cadence->movements[0] =
      (Movement){ isnan (change.difference) ? 0 : change.difference,
        cadence->time };
}

/* A lull counts for one frame more than lulls have lately lasted, so that a
 * scene that stops dead is soon seen to have. */
static bool
is_repeat (MotionCadence *cadence, MotionChange change, double dt, bool flagged)
{
  if (flagged && !(change.difference > 0))
    return true;
  if (!is_lull (cadence, change)) {
    end_lull (cadence, change);
    return false;
  }

  cadence->lull_frames++;
  cadence->lull_seconds += dt;
  if (flagged)
    return true;
  if (cadence->lull_seconds <= LONGEST_LULL)
    return cadence->lull_frames <= cadence->expected_lull + 1;

  cadence->lull_frames = 0;
  end_lull (cadence, change);
  return false;
}

static void
end_cycle (MotionCadence *cadence)
{
  cadence->n_ends = MIN (cadence->n_ends + 1, CYCLES + 1);
  for (int i = cadence->n_ends - 1; i > 0; i--)
    cadence->ends[i] = cadence->ends[i - 1];
  cadence->ends[0] = (CycleEnd){ cadence->time, cadence->picture };

  if (cadence->n_ends > 2 &&
      ABS (cycle_length (cadence, 0) - cycle_length (cadence, 1)) > 1)
    cadence->n_ends = 2;
}

/* Regular repeats come from evenly spaced pictures whose times were rounded to
 * those of the frames. The rounding is undone: each picture is put one mean
 * period after the last, but never further from its timestamp than rounding
 * could go. */
static double
time_new_picture (MotionCadence *cadence)
{
  double stamped = cadence->since_picture;
  double lead = cadence->lead, limit = cadence->frame_period / 2;

  cadence->picture++;
  cadence->since_picture = 0;
  if (cadence->was_repeat)
    end_cycle (cadence);
  if (!is_regular (cadence)) {
    cadence->lead = 0;
    return stamped;
  }

  CycleEnd last = cadence->ends[0], first = cadence->ends[cadence->n_ends - 1];
  double period =
      (last.time - first.time) / (double) (last.picture - first.picture);

  cadence->lead = CLAMP (lead + period - stamped, -limit, limit);
  return CLAMP (stamped + cadence->lead - lead, MIN (period, stamped),
      MAX (period, stamped));
}

bool
motion_cadence_advance (MotionCadence *cadence, const MotionImage *image,
    double dt, bool flagged, double *elapsed, GError **error)
{
  g_return_val_if_fail (cadence != NULL && elapsed != NULL, false);

  *elapsed = 0;
  if (!motion_check_range ("dt", dt, 0, (double) G_MAXUINT64, error) ||
      (image && !motion_image_check (image, error)))
    return false;
  if (dt == 0)
    motion_cadence_reset (cadence);

  MotionChange change = motion_change_measure (&cadence->meter, image);
  if (dt == 0)
    return true;

  /* Pictures cannot be counted across frames that were dropped. */
  if (dt > 1.5 * cadence->frame_period)
    cadence->n_ends = 0;
  cadence->time += dt;
  cadence->since_picture += dt;

  bool repeats = is_repeat (cadence, change, dt, flagged);

  if (repeats) {
    MOTION_LOG ("a repeated picture%s: it changed by %.2f, after %.2f",
        flagged ? ", flagged as one" : "", change.difference,
        get_movement (cadence));
    cadence->frame_period = dt;
  } else {
    *elapsed = time_new_picture (cadence);
  }
  cadence->was_repeat = repeats;
  return true;
}
