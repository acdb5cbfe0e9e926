/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/select.h"

/* Hoare's FIND. A NaN stops both scans, so they stay in bounds. */
float
motion_select (float *values, int count, int rank)
{
  for (int low = 0, high = count - 1; low < high;) {
    float pivot = values[rank];
    int i = low, k = high;

    while (i <= k) {
      while (values[i] < pivot)
        i++;
      while (pivot < values[k])
        k--;
      if (i <= k) {
        float kept = values[i];

        values[i++] = values[k];
        values[k--] = kept;
      }
    }
    if (k < rank)
      low = i;
    if (rank < i)
      high = k;
  }
  return values[rank];
}
