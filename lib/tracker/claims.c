/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/claims.h"

/* Equal boxes have this IoU when each covers half of the other. */
#define SAME_PLACE_IOU (1 / 3.0f)

bool
motion_is_same_place (MotionRect a, MotionRect b)
{
  return motion_rect_iou (a, b) > SAME_PLACE_IOU;
}

typedef struct {
  double here;
  double elsewhere; /* Or hidden. */
} Odds;

static Odds
split_odds (const MotionClaims *claims, MotionRect place)
{
  Odds odds = { 0, 1 };

  for (int i = 0; i < claims->count; i++) {
    if (motion_is_same_place (claims->places[i], place))
      odds.here += claims->odds[i];
    else
      odds.elsewhere += claims->odds[i];
  }
  return odds;
}

double
motion_claims_chance_at (const MotionClaims *claims, MotionRect place)
{
  Odds odds = split_odds (claims, place);

  return odds.here / (odds.here + odds.elsewhere);
}

double
motion_claims_chance_not_at (const MotionClaims *claims, MotionRect place)
{
  Odds odds = split_odds (claims, place);

  return odds.elsewhere / (odds.here + odds.elsewhere);
}

double
motion_claims_chance_of (const MotionClaims *claims, int index)
{
  double total = 1;

  for (int i = 0; i < claims->count; i++)
    total += claims->odds[i];
  return (index < 0 ? 1 : claims->odds[index]) / total;
}

int
motion_claims_choose (const MotionClaims *claims)
{
  int best = -1;

  for (int i = 0; i < claims->count; i++)
    if ((best < 0 || claims->odds[i] > claims->odds[best]) &&
        motion_claims_chance_at (claims, claims->places[i]) > 0.5)
      best = i;
  return best;
}
