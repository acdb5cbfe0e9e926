/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/record.h>

/* Decimal places. */
#define MOTION_PIXEL_DIGITS 4
#define MOTION_METRIC_DIGITS 9

/* Fixed point without trailing zeros. No tracker reports NaN or infinity, but a
 * program's own results might: they are written as 0, to keep the file valid.
 */
void motion_write_number (GString *out, double value, int decimals);

/* With the digits it takes to read back the very same value. */
void motion_write_exact (GString *out, double value);

void motion_write_json (const MotionRecord *record, GString *out);
void motion_write_csv_header (GString *out);
void motion_write_csv (const MotionRecord *record, GString *out);
