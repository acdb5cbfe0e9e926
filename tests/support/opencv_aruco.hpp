/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenCV's ArUco, as the reference: one spelling for its old and new APIs. */

#pragma once

#include <opencv2/core.hpp>

#include <vector>

using Quads = std::vector<std::vector<cv::Point2f>>;

#if CV_VERSION_MAJOR > 4 || CV_VERSION_MINOR >= 7
#include <opencv2/objdetect/aruco_detector.hpp>

inline cv::Mat
draw_marker (int dictionary, int id, int side)
{
  cv::Mat marker;

  cv::aruco::getPredefinedDictionary (dictionary)
      .generateImageMarker (id, side, marker);
  return marker;
}

inline void
detect_markers (
    const cv::Mat &picture, int dictionary, Quads &quads, std::vector<int> &ids)
{
  cv::aruco::DetectorParameters parameters;

  parameters.cornerRefinementMethod = cv::aruco::CORNER_REFINE_SUBPIX;
  cv::aruco::ArucoDetector (
      cv::aruco::getPredefinedDictionary (dictionary), parameters)
      .detectMarkers (picture, quads, ids);
}
#else
#include <opencv2/aruco.hpp>

inline cv::Mat
draw_marker (int dictionary, int id, int side)
{
  cv::Mat marker;

  cv::aruco::getPredefinedDictionary (dictionary)
      ->drawMarker (id, side, marker);
  return marker;
}

inline void
detect_markers (
    const cv::Mat &picture, int dictionary, Quads &quads, std::vector<int> &ids)
{
  auto parameters = cv::aruco::DetectorParameters::create ();

  parameters->cornerRefinementMethod = cv::aruco::CORNER_REFINE_SUBPIX;
  cv::aruco::detectMarkers (picture,
      cv::aruco::getPredefinedDictionary (dictionary), quads, ids, parameters);
}
#endif
