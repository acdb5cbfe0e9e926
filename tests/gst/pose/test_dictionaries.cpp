/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Markers as people print and film them. */

#include "studio.hpp"

#include "pose/gstmotioncodebook.h"

#include <bitset>

namespace aruco = cv::aruco;

static const MotionTransform tilted = marker_pose (0.01, 0, 0.2, 25, 15, 10);

/* On a white card. */
static Sheet
card (const cv::Mat &code, int border = 1, double side = 0.05,
    const MotionTransform &pose = tilted)
{
  const int dots = 24;
  cv::Mat cells = frame_code (code, border), print;

  cv::resize (cells, print, {}, dots, dots, cv::INTER_NEAREST);
  cv::copyMakeBorder (print, print, 36, 36, 36, 36, cv::BORDER_CONSTANT, 255);
  return { print, side / (dots * cells.cols), pose };
}

static MotionPose
find_one (const std::string &properties, const cv::Mat &picture, int id,
    const char *format = "GRAY8")
{
  const Poses poses = Viewer (properties, format).show (picture);

  fail_unless (poses.size () == 1, "%d poses with %s", (int) poses.size (),
      properties.c_str ());
  fail_unless_equals_int (poses[0].id, id);
  fail_unless_equals_int (poses[0].kind, MOTION_POSE_KIND_MARKER);
  assert_placed (poses[0], tilted, 1, 0.5);
  return poses[0];
}

/* Tag 7 as AprilTag 3.3 draws it, with the top left cell in the highest bit. */
static const struct {
  const char *name;
  int number;
  int bits;
  guint64 seventh;
  int corrected;
} apriltags[] = {
  { "apriltag-16h5", aruco::DICT_APRILTAG_16h5, 4, 0xe745, 1 },
  { "apriltag-25h9", aruco::DICT_APRILTAG_25h9, 5, 0x1065dab, 2 },
  { "apriltag-36h10", aruco::DICT_APRILTAG_36h10, 6, 0x44eb7e5fe, 2 },
  { "apriltag-36h11", aruco::DICT_APRILTAG_36h11, 6, 0x10652e1d4, 3 },
};

static cv::Mat
upright_tag (int index)
{
  const int bits = apriltags[index].bits;
  cv::Mat code (bits, bits, CV_8UC1);

  for (int i = 0; i < bits * bits; i++)
    code.data[i] =
        apriltags[index].seventh >> (bits * bits - 1 - i) & 1 ? 255 : 0;
  return code;
}

static cv::Ptr<aruco::Dictionary>
table_of (int number)
{
  return cv::makePtr<aruco::Dictionary> (
      aruco::getPredefinedDictionary (number));
}

static guint64
word_of (const cv::Mat &code)
{
  guint64 word = 0;

  for (size_t i = 0; i < code.total (); i++)
    word |= guint64{ code.data[i] != 0 } << i;
  return word;
}

static GstMotionCodebook *
load_codebook (int number, bool turned = false)
{
  const cv::Ptr<aruco::Dictionary> table = table_of (number);
  guint64 *codes = g_new (guint64, table->bytesList.rows);

  for (int id = 0; id < table->bytesList.rows; id++) {
    cv::Mat code = aruco::Dictionary::getBitsFromByteList (
        table->bytesList.row (id), table->markerSize);

    if (turned)
      cv::flip (code, code, -1);
    codes[id] = word_of (code);
  }
  return gst_motion_codebook_new (static_cast<MotionDictionary> (number + 1),
      table->markerSize, codes, table->bytesList.rows);
}

/* OpenCV's numbers and the element's names. */
static std::vector<GEnumValue>
list_dictionaries ()
{
  g_autoptr (GstElement) element = GST_ELEMENT (
      gst_object_ref_sink (gst_element_factory_make ("ekfpose", nullptr)));
  const GEnumClass *all = G_PARAM_SPEC_ENUM (
      g_object_class_find_property (G_OBJECT_GET_CLASS (element), "dictionary"))
                              ->enum_class;

  fail_unless (all->n_values >= 22);
  fail_unless_equals_string (all->values[all->n_values - 1].value_nick, "auto");
  return { all->values, all->values + all->n_values - 1 };
}

GST_START_TEST (every_aruco_dictionary_is_read_the_right_way_up)
{
  for (const GEnumValue &one : list_dictionaries ()) {
    const cv::Ptr<aruco::Dictionary> table = table_of (one.value);
    const int id = table->bytesList.rows - 2;

    if (g_str_has_prefix (one.value_nick, "apriltag"))
      continue;

    const cv::Mat picture =
        film ({ card (code_of (one.value, id, table->markerSize)) });
    for (const std::string asked : { one.value_nick, "auto" }) {
      MotionPose pose = find_one ("dictionary=" + asked, picture, id);

      fail_unless_equals_string (
          motion_dictionary_name (pose.dictionary), one.value_nick);
      assert_near (pose.corners[0].x, pixel_of (tilted, -0.025, 0.025).x, 0.15);
      assert_near (pose.corners[0].y, pixel_of (tilted, -0.025, 0.025).y, 0.15);
    }
  }
}
GST_END_TEST;

GST_START_TEST (a_sharp_marker_may_be_square_to_the_camera)
{
  cv::Mat picture (240, 320, CV_8UC1, 255);

  draw_marker (aruco::DICT_4X4_50, 7, 102)
      .copyTo (picture (cv::Rect (109, 69, 102, 102)));

  const Poses poses = Viewer ("").show (picture);
  fail_unless_equals_int ((int) poses.size (), 1);
  assert_near (poses[0].corners[0].x, 108.5, 0.15);
  assert_near (poses[0].filtered.quaternion[0], 1, 1e-3);
}
GST_END_TEST;

GST_START_TEST (an_apriltag_is_upright_and_may_have_wrong_cells)
{
  const auto &family = apriltags[__i__];
  const std::string properties = std::string ("dictionary=") + family.name;
  cv::Mat code = upright_tag (__i__);

  fail_unless_equals_string (
      motion_dictionary_name (
          find_one ("dictionary=auto", film ({ card (code) }), 7).dictionary),
      family.name);
  for (int i = 0; i < family.corrected; i++)
    code.at<uchar> (i + 1, 2 * i) ^= 255;
  find_one (properties, film ({ card (code) }), 7);
  code.at<uchar> (0, 3) ^= 255;
  fail_unless (Viewer (properties).show (film ({ card (code) })).empty ());
}
GST_END_TEST;

/* OpenCV 5's are OpenCV 4's turned half round. */
GST_START_TEST (either_opencv_s_table_gives_upright_tags)
{
  for (bool turned : { false, true }) {
    GstMotionCodebook *book = load_codebook (apriltags[__i__].number, turned);

    fail_unless_equals_uint64 (book->codes[7], word_of (upright_tag (__i__)));
    gst_motion_codebook_free (book);
  }
}
GST_END_TEST;

GST_START_TEST (no_correction_reaches_another_id)
{
  for (const GEnumValue &one : list_dictionaries ()) {
    GstMotionCodebook *book = load_codebook (one.value);
    size_t distance = 64;

    for (int id = 0; id < book->count; id++) {
      guint64 word = book->codes[id];

      for (int turns = 0; turns < 4; turns++) {
        for (int other = 0; other < id + (turns > 0); other++)
          distance = std::min (
              distance, std::bitset<64> (word ^ book->codes[other]).count ());
        word = gst_motion_word_turn (word, book->bits);
      }
    }
    fail_unless (
        book->max_wrong_bits == ((int) distance - 1) / 2, "%s", one.value_nick);
    gst_motion_codebook_free (book);
  }
}
GST_END_TEST;

/* Two codes at its least distance, so that it runs without OpenCV's table. */
GST_START_TEST (mip_does_not_correct_its_whole_distance)
{
  const guint64 first = 0xd2b63a09d, codes[] = { first, first ^ 0xfff };
  GstMotionCodebook *book =
      gst_motion_codebook_new (MOTION_DICTIONARY_ARUCO_MIP_36H12, 6,
          static_cast<guint64 *> (g_memdup2 (codes, sizeof codes)), 2);

  fail_unless_equals_int (book->max_wrong_bits, 5);
  for (int wrong = 0; wrong <= 12; wrong++) {
    GstMotionCodeMatch match = { -1, 0 };

    gst_motion_codebook_match (book, first ^ ((1U << wrong) - 1), &match);
    fail_unless_equals_int (match.id, wrong <= 3 ? 0 : wrong >= 9 ? 1 : -1);
  }
  gst_motion_codebook_free (book);
}
GST_END_TEST;

GST_START_TEST (any_border_is_read_in_either_colour)
{
  const cv::Mat picture =
      film ({ card (code_of (aruco::DICT_4X4_50, 7, 4), 1 + __i__) });

  for (const char *properties : { "", "dictionary=auto" }) {
    find_one (properties, picture, 7);
    find_one (properties, 255 - picture, 7);
  }
}
GST_END_TEST;

/* 8, 10 and 12 bits in the low end, and a thermal camera's band, with something
 * far hotter in view. */
GST_START_TEST (sixteen_bits_may_hold_a_narrow_band)
{
  const double gains[] = { 1, 4, 16, 2 }, bases[] = { 0, 0, 0, 29000 };
  cv::Mat picture;

  film ({ card (code_of (aruco::DICT_4X4_50, 7, 4)) })
      .convertTo (picture, CV_16U, gains[__i__], bases[__i__]);
  picture (cv::Rect (10, 100, 20, 20)) = 65535;
  find_one ("", picture, 7, "GRAY16_LE");
}
GST_END_TEST;

static const MotionTransform left_pose = marker_pose (-0.07, 0, 0.3, 25, 15, 0);
static const MotionTransform right_pose =
    marker_pose (0.09, 0, 0.3, 25, -15, 0);

GST_START_TEST (two_sizes_share_a_scene)
{
  const std::vector<Sheet> sheets = { card (code_of (aruco::DICT_4X4_50, 3, 4),
                                          1, 0.1, left_pose),
    card (code_of (aruco::DICT_4X4_50, 7, 4), 1, 0.04, right_pose) };
  Viewer viewer ("marker-size=0.04 marker-sizes=\"9:1, 3:0.1\"");

  /* A bad list leaves the last in use. */
  for (const char *bad :
      { "3", "3:", "x:1", "3:0.1m", "3:0", "3:nan", "-1:1", "3:1,3:2" }) {
    const Poses poses = viewer.show (film (sheets));

    fail_unless_equals_int ((int) poses.size (), 2);
    assert_placed (poses[0], left_pose, 1, 0.5);
    assert_placed (poses[1], right_pose, 2, 1);
    assert_near (poses[0].marker_size, 0.1, 1e-6);
    viewer.set ("marker-sizes", bad);
    viewer.show (film (sheets));
    assert_one_warning (viewer, "marker-sizes: ");
  }

  g_autoptr (Outcome) run =
      run_pipeline ("videotestsrc num-buffers=1 ! ekfpose marker-sizes=3");
  assert_refused (run, "\"3\" is not an id and metres");
}
GST_END_TEST;

GST_START_TEST (two_families_may_share_an_id)
{
  Viewer viewer ("dictionary=auto");

  for (int k = 0; k < 3; k++) {
    const Poses poses =
        viewer.show (film ({ card (code_of (aruco::DICT_5X5_50, 7, 5), 1, 0.05,
                                 k ? left_pose : right_pose),
            card (upright_tag (3), 1, 0.05, k ? right_pose : left_pose) }));

    fail_unless_equals_int ((int) poses.size (), 2);
    for (const MotionPose &pose : poses) {
      if (k != 1)
        assert_placed (pose,
            (pose.dictionary == MOTION_DICTIONARY_5X5_50) == (k > 0)
                ? left_pose
                : right_pose,
            2, 1);
    }
  }
}
GST_END_TEST;

GST_START_TEST (what_would_decode_is_named_once)
{
  static const struct {
    const char *properties;
    bool mirrored;
    const char *words;
  } cases[] = {
    { "dictionary=4x4-50", false, "in view: set dictionary=6x6-250," },
    { "dictionary=6x6-100", false, "in view: set dictionary=6x6-250," },
    { "dictionary=6x6-250", true,
        "marker 123 of 6x6-250 is in view as a mirror" },
    { "dictionary=auto", true, "as a mirror image" },
    { "dictionary=4x4-50", true, "before ekfpose, and set dictionary=6x6-250" },
    { "dictionary=6x6-250", false, nullptr },
    { "dictionary=6x6-250 marker-id=5", false, nullptr },
  };
  cv::Mat picture = film ({ card (code_of (aruco::DICT_6X6_250, 123, 6)) });
  Viewer viewer (cases[__i__].properties);

  if (cases[__i__].mirrored)
    cv::flip (picture, picture, 1);
  for (int k = 0; k < 120; k++) {
    viewer.show (picture);
    if (k == 17 && cases[__i__].words)
      assert_one_warning (viewer, cases[__i__].words);
    fail_unless ((k > 10 && k < 17) || viewer.warnings ().empty ());
  }
}
GST_END_TEST;

/* Each row of an original ArUco code holds two bits of the id, so the rows in
 * the opposite order make a code too: 00113 in base 4 becomes 31100. */
GST_START_TEST (a_mirrored_original_marker_shows_only_by_its_id)
{
  cv::Mat picture =
      film ({ card (code_of (aruco::DICT_ARUCO_ORIGINAL, 23, 5)) });
  Viewer viewer ("dictionary=aruco-original marker-id=23");

  cv::flip (picture, picture, 1);
  fail_unless_equals_int (
      Viewer ("dictionary=aruco-original").show (picture).at (0).id, 848);
  for (int k = 0; k < 16; k++)
    fail_unless (viewer.show (picture).empty ());
  assert_one_warning (viewer, "as a mirror image");
}
GST_END_TEST;

/* As a chessboard, at full contrast and at a fifth of it. */
GST_START_TEST (markers_that_touch_at_their_corners_are_all_found)
{
  const int side = 42, count = 12;
  cv::Mat picture (240, 320, CV_8UC1, 255);

  for (int id = 0; id < count; id++) {
    int row = id / 3, column = 2 * (id % 3) + row % 2;

    draw_marker (cv::aruco::DICT_ARUCO_ORIGINAL, 4 * id, side)
        .copyTo (picture (
            cv::Rect (30 + column * side, 30 + row * side, side, side)));
  }
  cv::warpAffine (picture, picture,
      cv::getRotationMatrix2D ({ 160, 120 }, 5, 1), picture.size (),
      cv::INTER_LINEAR, cv::BORDER_REPLICATE);
  cv::GaussianBlur (picture, picture, {}, 0.9);
  picture.convertTo (picture, -1, __i__ ? 0.2 : 1, __i__ ? 16 : 0);

  const Poses poses = Viewer ("dictionary=aruco-original").show (picture);
  fail_unless_equals_int ((int) poses.size (), count);
  for (int id = 0; id < count; id++)
    fail_unless_equals_int (poses[id].id, 4 * id);
}
GST_END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, every_aruco_dictionary_is_read_the_right_way_up);
  tcase_add_test (tests, a_sharp_marker_may_be_square_to_the_camera);
  tcase_add_loop_test (
      tests, an_apriltag_is_upright_and_may_have_wrong_cells, 0, 4);
  tcase_add_loop_test (tests, either_opencv_s_table_gives_upright_tags, 0, 4);
  tcase_add_test (tests, no_correction_reaches_another_id);
  tcase_add_test (tests, mip_does_not_correct_its_whole_distance);
  tcase_add_loop_test (tests, any_border_is_read_in_either_colour, 0, 3);
  tcase_add_loop_test (tests, sixteen_bits_may_hold_a_narrow_band, 0, 4);
  tcase_add_test (tests, two_sizes_share_a_scene);
  tcase_add_test (tests, two_families_may_share_an_id);
  tcase_add_loop_test (tests, what_would_decode_is_named_once, 0, 7);
  tcase_add_test (tests, a_mirrored_original_marker_shows_only_by_its_id);
  tcase_add_loop_test (
      tests, markers_that_touch_at_their_corners_are_all_found, 0, 2);
}
