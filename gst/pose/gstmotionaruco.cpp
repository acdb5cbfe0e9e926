/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionaruco.h"

#include "gstmotioncontours.h"
#include "gstmotionquad.h"

#include <opencv2/imgproc.hpp>

#define OPENCV_SINCE(minor) \
  (CV_VERSION_MAJOR > 4 || CV_VERSION_MINOR >= (minor))

#if OPENCV_SINCE(7)
#include <opencv2/objdetect/aruco_detector.hpp>
#else
#include <opencv2/aruco.hpp>
#endif

#include <algorithm>
#include <memory>
#include <vector>

namespace aruco = cv::aruco;
using Contour = std::vector<cv::Point>;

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
  { GST_MOTION_DICTIONARY_AUTO, "Any of these", "auto" },
  { 0, nullptr, nullptr },
};

struct GstMotionAruco {
  std::unique_ptr<GPtrArray, decltype (&g_ptr_array_unref)> books{
    g_ptr_array_new_with_free_func ([] (gpointer book) {
      gst_motion_codebook_free (static_cast<GstMotionCodebook *> (book));
    }),
    g_ptr_array_unref
  };
};

namespace {

/* How far a contour may stray from a side, and the shortest side, as shares of
 * the side of a square of its area. */
constexpr double max_bend = 0.18;
constexpr double min_side = 0.2;

/* In half pixels. */
struct Shape {
  Contour contour;
  int area;
};

GstMotionCodebook *
load_codebook (int number)
{
  const cv::Ptr<aruco::Dictionary> table =
      cv::makePtr<aruco::Dictionary> (aruco::getPredefinedDictionary (number));
  const int bits = table->markerSize, count = table->bytesList.rows;
  g_autofree guint64 *codes = g_new0 (guint64, count);

  for (int id = 0; id < count; id++) {
    cv::Mat cells = aruco::Dictionary::getBitsFromByteList (
        table->bytesList.row (id), bits);

    for (int i = 0; i < bits * bits; i++)
      codes[id] |= guint64{ cells.at<uchar> (i / bits, i % bits) != 0 } << i;
  }
  return gst_motion_codebook_new (static_cast<MotionDictionary> (number + 1),
      bits, static_cast<guint64 *> (g_steal_pointer (&codes)), count);
}

/* The least-squares line through a side, less its rounded ends. */
cv::Vec3d
fit_side (const Contour &contour, cv::Point from, cv::Point to)
{
  const size_t size = contour.size ();
  const size_t first =
      std::find (contour.begin (), contour.end (), from) - contour.begin ();
  const size_t last =
      std::find (contour.begin (), contour.end (), to) - contour.begin ();
  const size_t length = (last + size - first) % size, trim = length / 8;
  Contour points;
  cv::Vec4f line;

  for (size_t i = trim; i <= length - trim; i++)
    points.push_back (contour[(first + i) % size]);
  cv::fitLine (points, line, cv::DIST_L2, 0, 0, 0);
  return cv::Vec3d (line[2], line[3], 1)
      .cross (cv::Vec3d (line[0], line[1], 0));
}

bool
make_quad (const Shape &shape, GstMotionQuad &quad)
{
  const double size = std::sqrt (std::abs (shape.area));
  Contour vertices;
  cv::Vec3d sides[4];

  cv::approxPolyDP (shape.contour, vertices, max_bend * size, true);
  if (vertices.size () != 4 || !cv::isContourConvex (vertices))
    return false;
  for (size_t i = 0; i < 4; i++) {
    if (cv::norm (vertices[i] - vertices[(i + 1) % 4]) < min_side * size)
      return false;
    sides[i] = fit_side (shape.contour, vertices[i], vertices[(i + 1) % 4]);
  }

  quad.inverted = shape.area < 0;
  for (size_t i = 0; i < 4; i++) {
    const cv::Vec3d meeting = sides[i].cross (sides[(i + 3) % 4]);
    const cv::Point2d corner (meeting[0] / meeting[2], meeting[1] / meeting[2]);

    if (!(cv::norm (corner - cv::Point2d (vertices[i])) < 2 * max_bend * size))
      return false;
    quad.corners[quad.inverted ? 3 - i : i] = {
      static_cast<float> (corner.x / 2), static_cast<float> (corner.y / 2)
    };
  }
  return true;
}

void
detect (const GstMotionAruco &self, const MotionImage &image, GArray *found)
{
  std::vector<guint8> memory (gst_motion_contours_size (&image));
  GstMotionContours contours;
  Shape shape;

  gst_motion_contours_init (&contours, &image, memory.data ());
  while (gst_motion_contours_next (&contours)) {
    MotionMarkerDetection marker;
    GstMotionQuad quad;

    shape.area = 4 * contours.area;
    shape.contour.resize (contours.count);
    for (int i = 0; i < contours.count; i++)
      shape.contour[i] = { contours.points[i].x, contours.points[i].y };
    if (make_quad (shape, quad) &&
        gst_motion_quad_read (&quad, &image, self.books.get (), &marker))
      g_array_append_val (found, marker);
  }
}

/* The smaller dictionaries of an ArUco family are the start of its largest. */
bool
is_part_of_another (int number)
{
  return number >= aruco::DICT_4X4_50 && number < aruco::DICT_7X7_1000 &&
      (number - aruco::DICT_4X4_1000) % 4 != 0;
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
  std::unique_ptr<GstMotionAruco> self;

  return guard (error,
             [&] {
               self = std::make_unique<GstMotionAruco> ();
               for (const GEnumValue *one = gst_motion_aruco_dictionaries;
                    one->value != GST_MOTION_DICTIONARY_AUTO; one++) {
                 if (dictionary == GST_MOTION_DICTIONARY_AUTO
                         ? !is_part_of_another (one->value)
                         : one->value == dictionary)
                   g_ptr_array_add (
                       self->books.get (), load_codebook (one->value));
               }
             })
      ? self.release ()
      : nullptr;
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

  return guard (error, [&] { detect (self, *image, found); });
}
