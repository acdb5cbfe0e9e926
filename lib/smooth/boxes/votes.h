/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The most frequent of a track's labels, by the Space-Saving count of Metwally,
 * Agrawal and El Abbadi (2005). It is exact for up to MOTION_VOTE_SLOTS labels.
 */

#pragma once

#include <motion/core.h>

#define MOTION_VOTE_SLOTS 4

/* It starts zeroed. The leader is first, and keeps its place in a tie. */
typedef struct {
  GQuark labels[MOTION_VOTE_SLOTS];
  uint32_t counts[MOTION_VOTE_SLOTS];
} MotionVotes;

static inline void
motion_votes_add (MotionVotes *votes, GQuark label)
{
  int at = 0;

  while (at < MOTION_VOTE_SLOTS - 1 && votes->counts[at] > 0 &&
      votes->labels[at] != label)
    at++;

  uint32_t count = votes->counts[at] + (votes->counts[at] < UINT32_MAX);

  for (; at > 0 && votes->counts[at - 1] < count; at--) {
    votes->labels[at] = votes->labels[at - 1];
    votes->counts[at] = votes->counts[at - 1];
  }
  votes->labels[at] = label;
  votes->counts[at] = count;
}
