/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionchessboard.h"

#include <opencv2/calib3d.hpp>

#include <vector>

namespace {

/* The quick detector needs the whole board, with a white margin; one threshold
 * is cheap, and finds small boards that the fast check rejects. The other grows
 * a board from three corners each way, whatever is around it. */
bool
detect (const cv::Mat &picture, bool thorough, cv::Size &size,
    std::vector<cv::Point2f> &corners)
{
  cv::Mat layout;

  if (!thorough)
    return cv::findChessboardCorners (picture, size, corners, 0) ||
        cv::findChessboardCorners (picture, size, corners,
            cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_NORMALIZE_IMAGE |
                cv::CALIB_CB_FAST_CHECK);

  bool found = cv::findChessboardCornersSB (
      picture, cv::Size (3, 3), corners, cv::CALIB_CB_LARGER, layout);
  size = layout.size ();
  return found;
}

} // namespace

bool
gst_motion_chessboard_detect (const MotionImage *image, bool thorough,
    int *columns, int *rows, GArray *found, void *, GError **error)
{
  try {
    const cv::Mat picture (image->height, image->width, CV_8UC1,
        const_cast<uint8_t *> (image->channels[0].data),
        image->channels[0].stride);
    std::vector<cv::Point2f> corners;
    cv::Size size (*columns, *rows);

    /* A loop of one item keeps OpenCV's own loops on the calling thread. The
     * detector draws on that thread's generator, and must be repeatable. */
    cv::parallel_for_ (cv::Range (0, 1), [&] (const cv::Range &) {
      cv::theRNG () = cv::RNG ();
      if (!detect (picture, thorough, size, corners))
        corners.clear ();
    });
    for (const cv::Point2f &corner : corners) {
      MotionVec2 pixel = { corner.x, corner.y };
      g_array_append_val (found, pixel);
    }
    *columns = size.width;
    *rows = size.height;
  } catch (const cv::Exception &fault) {
    /* The detectors' own assertions fail on some pictures without a board. */
    if (fault.code != cv::Error::StsNoMem)
      return true;
    g_set_error_literal (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
        "Out of memory in OpenCV's chessboard detector");
    return false;
  } catch (...) {
    g_set_error_literal (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "OpenCV's chessboard detector failed");
    return false;
  }
  return true;
}
