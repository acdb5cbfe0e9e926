/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/histogram.h"

#include <string.h>

/* A box is sampled on a grid of this side, whatever its size. */
#define SAMPLES 16

static int
bin_of_color (int color)
{
  return ((color >> 11) * 11 + (color >> 5 & 31) / 3) * 11 + (color & 31) / 3;
}

/* Counts by slot, with Epanechnikov's weights. Returns their sum. */
static float
count_colors (const MotionHistogram *histogram, const MotionTargetView *view,
    MotionRect rect, float *counts)
{
  MotionRect area = motion_target_view_color_area (view, rect);
  int columns[SAMPLES], rows[SAMPLES];
  float squares[SAMPLES], total = 0;

  for (int i = 0; i < SAMPLES; i++) {
    float share = (i + 0.5f) / SAMPLES;

    squares[i] = motion_square (2 * share - 1);
    columns[i] = (int) motion_clamp (
        area.x + share * area.width, 0, MOTION_COLOR_SIDE - 1);
    rows[i] = (int) motion_clamp (
        area.y + share * area.height, 0, MOTION_COLOR_SIDE - 1);
  }

  memset (counts, 0, sizeof (float) * histogram->slots);
  for (int y = 0; y < SAMPLES; y++) {
    const uint16_t *colors = view->colors[rows[y]];
    float row_total = 0;

    for (int x = 0; x < SAMPLES; x++) {
      float weight = motion_max (1 - squares[x] - squares[y], 0);

      counts[histogram->slot_of_color[colors[columns[x]]]] += weight;
      row_total += weight;
    }
    total += row_total;
  }
  return total;
}

void
motion_histogram_init (
    MotionHistogram *histogram, const MotionTargetView *view, MotionRect target)
{
  float counts[MOTION_HISTOGRAM_BINS];
  uint16_t slot_of_bin[MOTION_HISTOGRAM_BINS] = { 0 };

  histogram->slots = MOTION_HISTOGRAM_BINS;
  for (int color = 0; color <= MOTION_COLORS; color++)
    histogram->slot_of_color[color] = bin_of_color (color);
  float total = count_colors (histogram, view, target, counts);

  histogram->slots = 1;
  for (int bin = 0; bin < bin_of_color (MOTION_NO_COLOR); bin++) {
    if (counts[bin] > 0) {
      histogram->shares[histogram->slots] = counts[bin] / total;
      slot_of_bin[bin] = histogram->slots++;
    }
  }
  for (int color = 0; color <= MOTION_COLORS; color++)
    histogram->slot_of_color[color] = slot_of_bin[bin_of_color (color)];
}

float
motion_histogram_match (const MotionHistogram *histogram,
    const MotionTargetView *view, MotionRect rect)
{
  float counts[MOTION_HISTOGRAM_BINS], sum = 0;
  float total = count_colors (histogram, view, rect, counts);

  for (int slot = 1; slot < histogram->slots; slot++)
    sum += sqrtf (histogram->shares[slot] * counts[slot]);
  return sum / sqrtf (total);
}
