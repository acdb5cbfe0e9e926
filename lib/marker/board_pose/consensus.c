/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board_pose/consensus.h"

#include "core/log.h"
#include "marker/board/layout.h"

#include <math.h>

/* A corner may miss its place by this share of the marker's side. A marker that
 * is a place out, or turned, misses by a whole side or more. */
#define MAX_MISS 0.4f

/* A board with other columns or rows than it is said to have still agrees in
 * strips, but those hold about half of its markers at most. */
#define MIN_SHARE_AGREEING (2.0 / 3)

/* If two thirds agree, this many seeds all miss once in 700 times. */
#define MAX_SEEDS 6

typedef struct {
  const MotionOutline *outline;
  double corners[4][2]; /* On the board. */
  double distance; /* From the seed. */
  bool agrees;
} Member;

static int
compare_distances (gconstpointer a, gconstpointer b)
{
  double first = ((const Member *) a)->distance;
  double second = ((const Member *) b)->distance;

  return (first > second) - (first < second);
}

static bool
is_in_place (const Member *member, const MotionHomography *homography,
    const MotionCamera *camera)
{
  const MotionVec2 *seen = member->outline->corners;
  float side = fminf (hypotf (seen[0].x - seen[2].x, seen[0].y - seen[2].y),
                   hypotf (seen[1].x - seen[3].x, seen[1].y - seen[3].y)) /
      (float) G_SQRT2;

  for (int i = 0; i < 4; i++) {
    double pixel[2];

    if (!motion_homography_project (homography, camera, member->corners[i][0],
            member->corners[i][1], pixel) ||
        hypot (pixel[0] - seen[i].x, pixel[1] - seen[i].y) > MAX_MISS * side)
      return false;
  }
  return true;
}

/* A marker's own perspective holds only near it, so the others join nearest
 * first, and the fit is renewed as their number grows. Returns that number. */
static guint
grow (const MotionBoardView *view, GArray *members, const MotionOutline *seed,
    GArray *clues, MotionPlaneFit *fit)
{
  double centre[2], half = view->board.marker / 2;
  guint count = 0, fitted = 1;

  g_array_set_size (clues, 0);
  if (!motion_board_get_marker_centre (&view->board, seed->code.id, centre))
    return 0;
  fit->homography = motion_homography_part (&seed->homography,
      -centre[0] / half, -centre[1] / half, 1 / half, 1 / half);

  for (guint i = 0; i < members->len; i++) {
    Member *member = &g_array_index (members, Member, i);

    member->distance = hypot (member->corners[3][0] + half - centre[0],
        member->corners[3][1] + half - centre[1]);
  }
  g_array_sort (members, compare_distances);

  for (guint i = 0; i < members->len; i++) {
    Member *member = &g_array_index (members, Member, i);

    member->agrees = is_in_place (member, &fit->homography, view->camera);
    for (int k = 0; k < 4 && member->agrees; k++)
      motion_clues_add_corner (
          clues, member->corners[k], member->outline->corners[k]);
    count += member->agrees;
    if (2 * count >= 3 * fitted &&
        motion_plane_fit (fit, clues, view->camera, 0))
      fitted = count;
  }
  return count;
}

static guint
count_ids (const GPtrArray *outlines)
{
  g_autoptr (GHashTable) ids = g_hash_table_new (g_int_hash, g_int_equal);

  for (guint i = 0; i < outlines->len; i++)
    g_hash_table_add (ids, &((MotionOutline *) outlines->pdata[i])->code.id);
  return g_hash_table_size (ids);
}

/* Tries seeds until `needed` agree, and returns how many do; or 0. */
static guint
agree (const MotionBoardView *view, const GPtrArray *outlines, double needed,
    GArray *members, GArray *clues, MotionPlaneFit *fit)
{
  guint seeds = MIN (outlines->len, MAX_SEEDS);

  g_array_set_size (members, 0);
  for (guint i = 0; i < outlines->len; i++) {
    Member member = { outlines->pdata[i] };

    if (motion_board_get_marker_corners (
            &view->board, member.outline->code.id, member.corners))
      g_array_append_val (members, member);
  }
  for (guint i = 0; i < seeds; i++) {
    guint count = grow (
        view, members, outlines->pdata[i * outlines->len / seeds], clues, fit);

    if (count >= needed)
      return count;
  }
  return 0;
}

bool
motion_board_find_consensus (MotionBoardView *view, GPtrArray *outlines,
    GArray *clues, MotionPlaneFit *fit)
{
  g_autoptr (GArray) members = g_array_new (FALSE, FALSE, sizeof (Member));
  guint ids = count_ids (outlines);
  double needed = MIN_SHARE_AGREEING * ids;
  guint count = agree (view, outlines, needed, members, clues, fit);

  if (count < ids && view->board.kind == MOTION_BOARD_CHARUCO) {
    MotionBoardView other = *view;

    other.board.white_first = !view->board.white_first;
    if (agree (&other, outlines, fmax (needed, count + 1), members, clues, fit))
      *view = other;
    count = agree (view, outlines, needed, members, clues, fit);
  }
  if (count == 0) {
    if (ids > 0)
      MOTION_LOG ("the board is refused: its %u markers in view are not laid "
                  "out as it is described",
          ids);
    return false;
  }

  g_ptr_array_set_size (outlines, 0);
  for (guint i = 0; i < members->len; i++) {
    const Member *member = &g_array_index (members, Member, i);

    if (member->agrees) {
      g_ptr_array_add (outlines, (gpointer) member->outline);
      view->inverted = member->outline->code.inverted;
    }
  }
  return true;
}
