/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Numbers of 1 to 8 bytes, as they lie in a file. */

#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline uint64_t
motion_binary_unsigned (const uint8_t *bytes, size_t size, bool big_endian)
{
  uint64_t value = 0;

  for (size_t i = 0; i < size; i++)
    value = value << 8 | bytes[big_endian ? i : size - 1 - i];
  return value;
}

/* `kind` is NumPy's: 'f' for a float of 4 or 8 bytes, 'i' for a signed integer,
 * and anything else for an unsigned one. */
static inline double
motion_binary_number (
    const uint8_t *bytes, char kind, size_t size, bool big_endian)
{
  g_assert (size >= 1 && size <= 8);

  union {
    uint64_t bits;
    double number;
  } wide = { motion_binary_unsigned (bytes, size, big_endian) };
  union {
    uint32_t bits;
    float number;
  } narrow = { (uint32_t) wide.bits };
  uint64_t sign = UINT64_C (1) << (8 * size - 1);

  if (kind == 'f')
    return size == 8 ? wide.number : narrow.number;
  if (kind == 'i' && wide.bits & sign)
    return -(double) (sign - (wide.bits ^ sign));
  return (double) wide.bits;
}
