/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* MOTA (Bernardin and Stiefelhagen, 2008) and IDF1 (Ristani et al., 2016), at
 * an overlap of 0.5. It shares no code with what it scores. */

#pragma once

#include <motion/results.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

using BoxesByFrame = std::vector<std::vector<MotionBox>>;
using Gains = std::vector<std::vector<double>>;

/* The column of each row that gives the largest sum, by the Hungarian method.
 * There are at least as many columns as rows. */
inline std::vector<int>
best_columns (const Gains &gain)
{
  int rows = gain.size (), columns = rows ? gain[0].size () : 0;
  std::vector<double> row_dual (rows), column_dual (columns + 1);
  std::vector<int> owner (columns + 1, -1), from (columns + 1), chosen (rows);

  for (int first = 0; first < rows; first++) {
    std::vector<double> slack (columns, INFINITY);
    std::vector<bool> used (columns + 1);
    int at = columns;

    for (owner[at] = first; owner[at] >= 0;) {
      int row = owner[at], next = -1;

      used[at] = true;
      for (int j = 0; j < columns; j++) {
        double reduced = -gain[row][j] - row_dual[row] - column_dual[j];

        if (used[j])
          continue;
        if (reduced < slack[j]) {
          slack[j] = reduced;
          from[j] = at;
        }
        if (next < 0 || slack[j] < slack[next])
          next = j;
      }

      double step = slack[next];
      for (int j = 0; j <= columns; j++) {
        if (used[j]) {
          row_dual[owner[j]] += step;
          column_dual[j] -= step;
        } else {
          slack[j] -= step;
        }
      }
      at = next;
    }
    for (; at != columns; at = from[at])
      owner[at] = owner[from[at]];
  }
  for (int j = 0; j < columns; j++)
    if (owner[j] >= 0)
      chosen[owner[j]] = j;
  return chosen;
}

inline double
overlap (MotionRect a, MotionRect b)
{
  auto shared = [] (double p, double p_size, double q, double q_size) {
    return std::max (0.0, std::min (p + p_size, q + q_size) - std::max (p, q));
  };
  double area = shared (a.x, a.width, b.x, b.width) *
      shared (a.y, a.height, b.y, b.height);

  return area / (a.width * a.height + b.width * b.height - area);
}

struct MotScores {
  double mota; /* Percent. */
  double idf1;
};

/* The most frames that true and found ids can share, one to one. */
inline double
shared_frames (const std::map<int, std::map<int, int>> &together)
{
  std::map<int, int> column;
  Gains gain;
  double sum = 0;

  for (const auto &row : together)
    for (const auto &cell : row.second)
      column.emplace (cell.first, column.size ());
  for (const auto &row : together) {
    gain.emplace_back (column.size () + together.size ());
    for (const auto &[id, frames] : row.second)
      gain.back ()[column[id]] = frames;
  }

  std::vector<int> chosen = best_columns (gain);
  for (size_t i = 0; i < gain.size (); i++)
    sum += gain[i][chosen[i]];
  return sum;
}

/* MOT17's rule: only pedestrians count, and a box on a seated, riding or
 * reflected person is neither right nor wrong. A true box's label is its class,
 * and its confidence is 0 unless it counts. */
inline void
keep_scored_boxes (std::vector<MotionBox> &real, std::vector<MotionBox> &ours)
{
  Gains gain (real.size (), std::vector<double> (real.size () + ours.size ()));
  auto is_unscored = [] (const MotionBox &box) { return box.confidence == 0; };

  for (size_t i = 0; i < real.size (); i++) {
    for (size_t j = 0; j < ours.size (); j++) {
      double share = overlap (real[i].rect, ours[j].rect);

      gain[i][j] = share >= 0.5 ? share : 0;
    }
  }

  std::vector<int> chosen = best_columns (gain);
  for (MotionBox &box : ours)
    box.confidence = 1;
  for (size_t i = 0; i < real.size (); i++)
    for (GQuark distractor : { 2, 7, 8, 12 })
      if (real[i].label == distractor && gain[i][chosen[i]] > 0)
        ours[chosen[i]].confidence = 0;
  for (std::vector<MotionBox> *boxes : { &real, &ours })
    boxes->erase (std::remove_if (boxes->begin (), boxes->end (), is_unscored),
        boxes->end ());
}

inline MotScores
mot_scores (const BoxesByFrame &truth, const BoxesByFrame &found)
{
  std::map<int, std::map<int, int>> together;
  std::map<int, int> last_match;
  double n_true = 0, n_found = 0, matches = 0, switches = 0;

  for (size_t frame = 0; frame < truth.size (); frame++) {
    std::vector<MotionBox> real = truth[frame], ours = found[frame];

    keep_scored_boxes (real, ours);

    Gains gain (
        real.size (), std::vector<double> (real.size () + ours.size ()));

    n_true += real.size ();
    n_found += ours.size ();
    for (size_t i = 0; i < real.size (); i++) {
      for (size_t j = 0; j < ours.size (); j++) {
        double share = overlap (real[i].rect, ours[j].rect);
        auto last = last_match.find (real[i].id);

        if (share < 0.5)
          continue;
        together[real[i].id][ours[j].id]++;
        /* A standing match comes first, then the number of matches. */
        gain[i][j] = 1e3 + share +
            1e6 * (last != last_match.end () && last->second == ours[j].id);
      }
    }

    std::vector<int> chosen = best_columns (gain);
    for (size_t i = 0; i < real.size (); i++) {
      if (gain[i][chosen[i]] > 0) {
        int id = ours[chosen[i]].id;
        int &last = last_match.emplace (real[i].id, id).first->second;

        matches++;
        switches += last != id;
        last = id;
      }
    }
  }
  return { 100 * (1 - (n_true + n_found - 2 * matches + switches) / n_true),
    200 * shared_frames (together) / (n_true + n_found) };
}
