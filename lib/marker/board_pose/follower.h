/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows a board as one large marker: whatever is seen of it makes one outline
 * for one pose filter. Its unit of length is half the board's longer side. */

#pragma once

#include "marker/board_pose/chessboard.h"
#include "marker/finder.h"

typedef struct MotionBoardFollower MotionBoardFollower;

/* `board` has passed motion_board_check. */
MotionBoardFollower *motion_board_follower_new (const MotionBoard *board,
    MotionChessboardDetectFunc detect, void *user_data, GError **error);
void motion_board_follower_free (MotionBoardFollower *self);
void motion_board_follower_reset (MotionBoardFollower *self);

/* Its track, for the caller to predict; NULL while it has none. */
MotionMarkerTrack *motion_board_follower_get_track (MotionBoardFollower *self);

/* Gives `frame` the board's ids, and adds to `targets` each of its markers that
 * has been read, where the predicted pose puts it. */
void motion_board_follower_aim (
    const MotionBoardFollower *self, MotionMarkerFrame *frame, GArray *targets);

/* Takes the sightings that have its ids, and starts or updates its track. */
bool motion_board_follower_update (MotionBoardFollower *self,
    MotionMarkerFinder *finder, MotionKalman *kalman, GError **error);

/* It must have a track. One in the lost state ends here. */
MotionPose motion_board_follower_report (MotionBoardFollower *self,
    const MotionCamera *camera, MotionReference reference);
