/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "marker/board/lattice.h"

#include "core/select.h"
#include "marker/board/layout.h"

#include <math.h>

/* In pitches: how far past its anchors a map is trusted. */
#define STEP 1.05

/* What is left of a seed's weight once corners are measured. Seeds share a
 * bias, so they should only settle what the corners leave free. */
#define SPENT_SEED 1e-3f

/* What has less than this share of the median strength, a fifth of the
 * contrast, is some texture in front of the board. */
#define MIN_STRENGTH 0.04f

typedef struct {
  double place[2];
  MotionSaddle saddle;
  bool due; /* An anchor has come near since it was last tried. */
} Node;

typedef struct {
  const MotionImage *image;
  const MotionBoard *board;
  bool swapped;
  double pitch;
  Node *nodes;
  int count;
  GArray *anchors;
} Lattice;

static void
add_anchor (Lattice *lattice, MotionMapAnchor anchor)
{
  g_array_append_val (lattice->anchors, anchor);
  for (Node *node = lattice->nodes; node < lattice->nodes + lattice->count;
       node++) {
    double dx = node->place[0] - anchor.place.x;
    double dy = node->place[1] - anchor.place.y;

    node->due |= dx * dx + dy * dy < pow (STEP * lattice->pitch, 2);
  }
}

/* Starts from where it was last found, if it was. */
static MotionSaddle
measure (const Lattice *lattice, int index)
{
  const Node *node = &lattice->nodes[index];
  MotionLocalMap map;

  if (!motion_local_map_fit (
          &map, lattice->anchors, node->place, lattice->pitch))
    return (MotionSaddle){ 0 };
  if (node->saddle.strength > 0) {
    map.terms[0][0] = node->saddle.pixel.x;
    map.terms[1][0] = node->saddle.pixel.y;
  }
  return motion_saddle_measure (
      lattice->image, lattice->board, index, lattice->swapped, map);
}

static MotionVec2
get_place (const Node *node)
{
  return (MotionVec2){ (float) node->place[0], (float) node->place[1] };
}

static bool
spread (Lattice *lattice)
{
  bool grew = false;

  for (int i = 0; i < lattice->count; i++) {
    Node *node = &lattice->nodes[i];

    if (!node->due || node->saddle.strength > 0)
      continue;
    node->due = false;
    node->saddle = measure (lattice, i);
    if (node->saddle.strength > 0) {
      add_anchor (lattice,
          (MotionMapAnchor){ get_place (node), node->saddle.pixel, 1 });
      grew = true;
    }
  }
  return grew;
}

void
motion_lattice_grow (const MotionImage *image, const MotionBoard *board,
    bool swapped, const GArray *seeds, GArray *corners)
{
  int count = motion_board_count_corners (board), found = 0;
  Node *nodes = g_new0 (Node, count);
  float *strengths = g_new (float, count);
  g_autoptr (GArray) anchors =
      g_array_new (FALSE, FALSE, sizeof (MotionMapAnchor));
  Lattice lattice = { image, board, swapped, motion_board_get_pitch (board),
    nodes, count, anchors };

  for (int i = 0; i < count; i++)
    motion_board_get_corner (board, i, nodes[i].place);
  for (guint i = 0; i < seeds->len; i++)
    add_anchor (&lattice, g_array_index (seeds, MotionMapAnchor, i));
  while (spread (&lattice))
    continue;

  /* Now that each has its neighbours, its edges' curves are known. */
  for (guint i = 0; i < seeds->len; i++)
    g_array_index (anchors, MotionMapAnchor, i).weight *= SPENT_SEED;
  for (int i = 0; i < count; i++) {
    if (nodes[i].saddle.strength > 0)
      nodes[i].saddle = measure (&lattice, i);
    if (nodes[i].saddle.strength > 0)
      strengths[found++] = nodes[i].saddle.strength;
  }

  float least = found > 0
      ? MIN_STRENGTH * motion_select (strengths, found, found / 2)
      : 0;
  for (int i = 0; i < count; i++) {
    MotionBoardCorner corner = { i, get_place (&nodes[i]),
      nodes[i].saddle.pixel, nodes[i].saddle.blur };

    if (nodes[i].saddle.strength > least)
      g_array_append_val (corners, corner);
  }
  g_free (strengths);
  g_free (nodes);
}
