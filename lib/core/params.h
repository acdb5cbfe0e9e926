/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/core.h>

/* Fails, naming the setting and its range, unless `value` is in that range. */
bool motion_check_range (
    const char *name, double value, double low, double high, GError **error);

#define MOTION_CHECK_PARAM(params, field, low, high, error) \
  motion_check_range (#field, (params)->field, low, high, error)
