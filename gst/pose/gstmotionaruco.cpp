/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionaruco.h"

#include <opencv2/core.hpp>

#define OPENCV_SINCE(minor) \
  (CV_VERSION_MAJOR > 4 || CV_VERSION_MINOR >= (minor))

#if OPENCV_SINCE(7)
#include <opencv2/objdetect/aruco_detector.hpp>
#else
#include <opencv2/aruco.hpp>
#endif

#include <algorithm>
#include <vector>

namespace aruco = cv::aruco;
using Quads = std::vector<std::vector<cv::Point2f>>;

#define ARUCO(bits, count)                                      \
  {                                                             \
    aruco::DICT_##bits##X##bits##_##count,                      \
        "ArUco, " #bits "x" #bits " cells, " #count " markers", \
        #bits "x" #bits "-" #count                              \
  }
#define ARUCO_FAMILY(bits) \
  ARUCO (bits, 50), ARUCO (bits, 100), ARUCO (bits, 250), ARUCO (bits, 1000)
#define APRILTAG(family)                                                    \
  {                                                                         \
    aruco::DICT_APRILTAG_##family, "AprilTag " #family, "apriltag-" #family \
  }

const GEnumValue gst_motion_aruco_dictionaries[] = {
  ARUCO_FAMILY (4),
  ARUCO_FAMILY (5),
  ARUCO_FAMILY (6),
  ARUCO_FAMILY (7),
  { aruco::DICT_ARUCO_ORIGINAL, "The original ArUco, 1024 markers",
      "aruco-original" },
  APRILTAG (16h5),
  APRILTAG (25h9),
  APRILTAG (36h10),
  APRILTAG (36h11),
#if OPENCV_SINCE(8)
  { aruco::DICT_ARUCO_MIP_36h12, "ArUco MIP 36h12", "aruco-mip-36h12" },
#endif
  { 0, nullptr, nullptr },
};

struct GstMotionAruco {
  cv::Ptr<aruco::Dictionary> dictionary;
};

namespace {

/* The picture comes at several scales with its contrast stretched, so one
 * threshold does the work of OpenCV's three. */
aruco::DetectorParameters
make_parameters (cv::Size size)
{
  const double min_perimeter = 40;
  aruco::DetectorParameters parameters;

  parameters.adaptiveThreshWinSizeMin = 7;
  parameters.adaptiveThreshWinSizeMax = 7;
  parameters.adaptiveThreshConstant = 18;
  parameters.minMarkerPerimeterRate =
      min_perimeter / std::max (size.width, size.height);
  parameters.polygonalApproxAccuracyRate = 0.04;
  parameters.minDistanceToBorder = 1;

  /* Of two outlines this close OpenCV keeps the outer, which may be the edge of
   * the paper. The tracker drops duplicates itself. */
  parameters.minMarkerDistanceRate = 0.01;
  return parameters;
}

void
detect (const GstMotionAruco &self, const cv::Mat &picture, Quads &quads,
    std::vector<int> &ids)
{
  aruco::DetectorParameters parameters = make_parameters (picture.size ());

#if OPENCV_SINCE(7)
  aruco::ArucoDetector (*self.dictionary, parameters)
      .detectMarkers (picture, quads, ids);
#else
  aruco::detectMarkers (picture, self.dictionary, quads, ids,
      cv::makePtr<aruco::DetectorParameters> (parameters));
#endif
}

MotionMarkerDetection
describe (const aruco::Dictionary &dictionary, int id,
    const std::vector<cv::Point2f> &quad)
{
  int bits = dictionary.markerSize;
  cv::Mat cells = aruco::Dictionary::getBitsFromByteList (
      dictionary.bytesList.rowRange (id, id + 1), bits);
  MotionMarkerDetection marker = {};

  marker.id = id;
  marker.bits = bits;
  marker.max_wrong_bits = dictionary.maxCorrectionBits;
  for (int i = 0; i < bits * bits; i++)
    marker.code |= uint64_t{ cells.at<uchar> (i / bits, i % bits) != 0 } << i;
  for (size_t i = 0; i < 4; i++)
    marker.corners[i] = { quad.at (i).x, quad.at (i).y };
  return marker;
}

template <typename Work>
bool
guard (GError **error, const Work &work) noexcept
{
  try {
    work ();
    return true;
  } catch (const std::bad_alloc &) {
    g_set_error_literal (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
        "Out of memory in OpenCV's marker detector");
  } catch (const std::exception &fault) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "OpenCV's marker detector failed: %s", fault.what ());
  } catch (...) {
    g_set_error_literal (error, MOTION_ERROR, MOTION_ERROR_INVALID,
        "OpenCV's marker detector failed");
  }
  return false;
}

} // namespace

GstMotionAruco *
gst_motion_aruco_new (gint dictionary, GError **error)
{
  GstMotionAruco *self = nullptr;

  guard (error, [&] {
    self = new GstMotionAruco{ cv::makePtr<aruco::Dictionary> (
        aruco::getPredefinedDictionary (dictionary)) };
  });
  return self;
}

void
gst_motion_aruco_free (GstMotionAruco *self)
{
  delete self;
}

bool
gst_motion_aruco_detect (
    const MotionImage *image, GArray *found, void *user_data, GError **error)
{
  const auto &self = *static_cast<const GstMotionAruco *> (user_data);

  return guard (error, [&] {
    const cv::Mat picture (image->height, image->width, CV_8UC1,
        const_cast<uint8_t *> (image->channels[0].data),
        image->channels[0].stride);
    std::vector<int> ids;
    Quads quads;

    /* OpenCV runs a loop of one item, and every loop inside it, on the calling
     * thread. That keeps to `threads` without the process-wide setNumThreads.
     */
    cv::parallel_for_ (cv::Range (0, 1),
        [&] (const cv::Range &) { detect (self, picture, quads, ids); });

    for (size_t i = 0; i < ids.size (); i++) {
      MotionMarkerDetection marker =
          describe (*self.dictionary, ids[i], quads[i]);
      g_array_append_val (found, marker);
    }
  });
}
