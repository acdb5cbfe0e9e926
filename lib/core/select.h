/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

/* The value that sorting would put at index `rank`. Reorders `values`. */
float motion_select (float *values, int count, int rank);
