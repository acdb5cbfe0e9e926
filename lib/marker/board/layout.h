/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where things lie on a board that has passed motion_board_check: x and y in
 * its frame, in metres. */

#pragma once

#include <motion/board.h>

/* From one square or marker to the next. */
double motion_board_get_pitch (const MotionBoard *board);

/* Of the squares or the markers, without an AprilGrid's outer small squares. */
void motion_board_get_size (const MotionBoard *board, double size[2]);

/* False if the board has no such id. Every marker is upright, an AprilTag as
 * AprilTag's own pictures show it. Corners go clockwise from the top left. */
bool motion_board_get_marker_centre (
    const MotionBoard *board, int id, double centre[2]);
bool motion_board_get_marker_corners (
    const MotionBoard *board, int id, double corners[4][2]);

/* The corners that are measured make a lattice, and are numbered by rows from
 * its top left. They are where four squares meet or, on the two grids, the
 * corners of the markers. On all but a plain grid they are saddle points. */
void motion_board_get_lattice (
    const MotionBoard *board, int *columns, int *rows);
int motion_board_count_corners (const MotionBoard *board);
void motion_board_get_corner (
    const MotionBoard *board, int index, double point[2]);
