/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Every seed of the fuzzer describes one camera, as some tool would save it. */

#include "support/suite.h"

#include <motion/camera.h>
#include <motion/random.h>

#define MATRIX "K: [500, 0, 320, 0, 500, 240, 0, 0, 1]\n"

static const char *const samples[] = { "opencv.yml", "opencv.xml",
  "opencv.json", "python.json", "pyyaml.yaml", "ros.yaml", "ros_topic.yaml",
  "ros.ini", "kalibr_fisheye.yaml", "orb_slam.yaml", "columns.json",
  "matlab.json", "colmap.txt", "realsense.json", "okvis.yaml", "vins.yaml",
  "vins_fisheye.yaml", "basalt_fisheye.json", "stella_vslam.yaml",
  "opencv_loose.yml", "numpy.npz", "numpy_fisheye.npz", "opencv.yml.gz" };
#define N_TEXT_SAMPLES 20

static char *
read_sample (int index, gsize *size)
{
  g_autofree char *path = g_build_filename (SAMPLES, samples[index], NULL);
  char *data = NULL;

  ck_assert (g_file_get_contents (path, &data, size, NULL));
  return data;
}

static void
assert_is_sample (int index, const void *data, size_t size)
{
  const double distortion[MOTION_MAX_DISTORTION] = { -0.25, 0.125, 1 / 512.0,
    -1 / 1024.0 };
  g_autoptr (GError) error = NULL;
  g_autofree char *warning = NULL;
  MotionCamera camera;

  motion_camera_parse (&camera, data, size, samples[index],
      MOTION_LENS_CHOICE_AUTO, &warning, &error);
  ck_assert_msg (!error, "%s", error ? error->message : "");
  ck_assert_pstr_eq (warning, NULL);
  ck_assert (camera.fx == 510.5 && camera.fy == 520.5);
  ck_assert (camera.cx == 315.25 && camera.cy == 245.75);
  ck_assert (camera.width == 640 && camera.height == 480);
  ck_assert_int_eq (camera.model == MOTION_LENS_FISHEYE,
      strstr (samples[index], "fisheye") != NULL);
  for (int i = 0; i < MOTION_MAX_DISTORTION; i++)
    ck_assert_double_eq (camera.distortion[i], distortion[i]);
}

START_TEST (each_tool_s_file_is_read)
{
  gsize size;
  g_autofree char *data = read_sample (_i, &size);

  assert_is_sample (_i, data, size);
}
END_TEST

START_TEST (encodings_and_line_ends_do_not_matter)
{
  static const char *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE",
    "UTF-32LE" };
  g_autofree char *data = read_sample (_i, NULL);

  for (size_t i = 0; i < G_N_ELEMENTS (encodings); i++) {
    g_autoptr (GString) text = g_string_new (data);
    gsize size;

    g_string_prepend (text, "\xef\xbb\xbf");
    g_string_replace (text, "\n", i % 2 ? "\r" : "\r\n", 0);
    g_autofree char *encoded =
        g_convert (text->str, -1, encodings[i], "UTF-8", NULL, &size, NULL);
    assert_is_sample (_i, encoded, size);
  }
}
END_TEST

START_TEST (damage_gives_a_camera_or_an_error_that_names_the_file)
{
  gsize size;
  g_autofree char *data = read_sample (_i, &size);
  MotionRandom random;
  int refused = 0;

  motion_random_init (&random, _i);
  for (int trial = 0; trial < 300; trial++) {
    size_t length = trial % 3 ? size : 1 + motion_random_bits (&random) % size;
    g_autofree char *copy = g_memdup2 (data, length);
    g_autoptr (GError) error = NULL;
    MotionCamera camera = { 0 };

    for (int i = 0; i < trial % 4; i++)
      copy[motion_random_bits (&random) % length] =
          (char) motion_random_bits (&random);
    if (motion_camera_parse (&camera, copy, length, "damaged",
            MOTION_LENS_CHOICE_AUTO, NULL, &error)) {
      ck_assert (camera.fx > 0 && isfinite (camera.fy + camera.cx + camera.cy));
      /* An archive has checksums. */
      ck_assert (_i < N_TEXT_SAMPLES || camera.fx == 510.5);
    } else {
      ck_assert (
          g_str_has_prefix (error->message, "damaged") && camera.fx == 0);
      refused++;
    }
  }
  ck_assert_int_gt (refused, 50);
}
END_TEST

static MotionCamera
parse (const char *text, MotionLensChoice lens, char **warning, GError **error)
{
  MotionCamera camera = { 0 };

  motion_camera_parse (
      &camera, text, strlen (text), "file", lens, warning, error);
  return camera;
}

START_TEST (any_camera_survives_being_written_down)
{
  static const int counts[] = { 5, 8, 12, 14 };
  static const char *const layouts[][4] = {
    { "cameraMatrix: [", ", ", "]\ndistCoeffs: [", "]" },
    { "{\"Camera Matrix\":[[", ",", "]],\"dist-coefs\":[", "]} // Saved." },
    { "<s><M1><data>", "\n", "</data></M1><D1>", "</D1></s>" },
    { "rig:\n  camera:\n    k:\n    - ", "\n    - ", "\n    d:\n    - ", "" },
  };
  MotionRandom random;

  motion_random_init (&random, 3);
  for (int trial = 0; trial < 200; trial++) {
    const char *const *layout = layouts[trial % 4];
    g_autoptr (GString) text = g_string_new (layout[0]);
    int count = counts[trial / 4 % 4];
    double values[9 + MOTION_MAX_DISTORTION] = { [8] = 1 };
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    for (int i = 0; i < 9 + count; i++) {
      if (i >= 9)
        values[i] = motion_random_normal (&random) * pow (10, 10 - i);
      else if (i == 0 || i == 2 || i == 4 || i == 5)
        values[i] = 1 + 5000 * motion_random_uniform (&random);
      g_string_append (text, g_ascii_dtostr (number, sizeof number, values[i]));
      g_string_append (text, layout[i == 8 ? 2 : i == 8 + count ? 3 : 1]);
    }

    MotionCamera camera =
        parse (text->str, MOTION_LENS_CHOICE_AUTO, NULL, NULL);
    ck_assert (camera.fx == values[0] && camera.cx == values[2]);
    ck_assert (camera.fy == values[4] && camera.cy == values[5]);
    ck_assert_int_eq (camera.n_distortion, count);
    ck_assert_mem_eq (camera.distortion, values + 9, sizeof camera.distortion);
  }
}
END_TEST

#define JSON_MATRIX "\"K\": [[500, 0, 320], [0, 510, 240], [0, 0, 1]]"

/* JSON as programs and people bend it, and YAML that starts as JSON does. */
static const char *const dialects[] = {
  "{\"rms\": NaN, \"far\": [Infinity, -Infinity], " JSON_MATRIX "}",
  "// Left.\n\t{\"url\": \"a://b\", // \"K\": 1,\n" JSON_MATRIX "}",
  "{\"from\": \"C:\\data\\\\\", \"by\": \"\\ud83d\\ude97\", " JSON_MATRIX "}",
  "{\"from\": \"C:\\data\", " JSON_MATRIX ",} // Edited.",
  "{" JSON_MATRIX "}\n{\"K\": [1, 1, 1, 1]}\n{\"K\"",
  "[{\"fx\": \"500\", \"fy\": 5.1e2, \"cx\": 320, \"cy\": 240, \"D\": null}]",
  "{\"K\"\n:\n[500, 510, 320, 240]}",
  "{'K': [500., 510., 320., 240.], 'good': True}",
  "{f: &f 500, K: [*f, 510, 320, 240]} # Flow style.",
  "// Left.\nK: [500, 510, 320, 240]",
  "{}\n---\nK: [500, 510, 320, 240]",
};

START_TEST (dialects_of_json_are_read)
{
  MotionCamera camera =
      parse (dialects[_i], MOTION_LENS_CHOICE_AUTO, NULL, NULL);

  ck_assert (camera.fx == 500 && camera.fy == 510);
  ck_assert (camera.cx == 320 && camera.cy == 240);
}
END_TEST

static const char *const faults[][2] = {
  { "", "no camera matrix" },
  { "dist: [0, 0, 0, 0, 0]", "no camera matrix" },
  { "\x80\x04\x95", "pickle" },
  { "(dp0\nS'mtx'", "pickle" },
  { "\x93NUMPY", "numpy.savez" },
  { "PK\x03\x04", "damaged" },
  { "mtx: !!python/object/apply:numpy.core.multiarray._reconstruct\n  args: []",
      "tolist" },
  { "a: 1\nK: [1, 2, 3]", "line 2: K has 3 numbers" },
  { "K: [500, 0, 320, 0, .nan, 240, 0, 0, 1]", "\".nan\"" },
  { "K: [500, 0, 320, 0, 500, 240, 0, 0, 7]", "not of the form" },
  { "K: [0, 0, 320, 0, 500, 240, 0, 0, 1]",
      "focal length is 0, outside its limits of 0.001 to 1e+09" },
  { "K: {rows: 3, cols: 4, data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}",
      "rows and cols" },
  { "K: &loop [*loop]", "too many entries" },
  { "K: [1, 2", "YAML" },
  { "{\n\"K\": [1,\nNaN]}", "line 3: K holds \"NaN\"" },
  { "{\"a\": 1,\n\"b\": \"c\"\n\"K\": []}", "line 3: not a calibration" },
  { "<a><K>500,5 0 320 0 500 240 0 0 1</K></a>", "\"500,5\"" },
  { "<a><K></a>", "XML" },
  { "fx: 500\nfy: 500\ncx: 320", "no cy" },
  { MATRIX "D: [0.1, 0.2, 0.3]", "D has 3 numbers" },
  { MATRIX "D: [1, 0, 0, 0, 1]\nfisheye: true",
      "4 distortion coefficients, not 5" },
  { MATRIX "distortion_model: something", "\"something\" is not supported" },
  { "camera_model: omni\nintrinsics: [1, 2, 3, 4, 5]", "\"omni\"" },
  { "\x1f\x8b\x08", "gzip" },
  { "1 FOV 640 480 500 500 320 240 0.9", "\"FOV\"" },
  { "1 OPENCV 640 480 500 500 320 240", "needs 10 numbers" },
  { "1 PINHOLE 640 480 500,5 500 320 240", "\"500,5\"" },
  { "[LEFT_CAM_HD]\nfy=1", "has no fx" },
  { "[LEFT_CAM_HD]\nfx=1,5\nfy=1\ncx=1\ncy=1", "line 2: fx holds" },
  { "{\"MappingCoefficients\": [1, 2, 3, 4]}", "Scaramuzza" },
  { "model_type: MEI\nprojection_parameters: {gamma1: 1}", "\"MEI\"" },
  { "{fx: 1, fy: 1, ppx: 1, ppy: 1, model: 3}", "ftheta" },
  { "focal_length: [500, 500]", "no principal_point" },
  { "K: {data: !!binary AAAA}", "base64" },
  { MATRIX "width: 640.5\nheight: 480", "size" },
  { MATRIX "width: 2000000\nheight: 480", "from 1 to 1000000" },
  { MATRIX "D: [0, 0, 0, 0, -1e10]", "limits of -1e+09 to 1e+09" },
  { "[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]",
      "32 levels" },
};

START_TEST (an_error_names_its_cause)
{
  GError *error = NULL;

  parse (faults[_i][0], MOTION_LENS_CHOICE_AUTO, NULL, &error);
  assert_error_mentions (&error, faults[_i][1]);
}
END_TEST

START_TEST (limits_and_missing_files_are_errors)
{
  g_autofree char *huge = g_strnfill (MOTION_CALIBRATION_MAX_SIZE + 1, ' ');
  g_autoptr (GString) deep = g_string_new (NULL);
  GError *error = NULL;
  MotionCamera camera;

  parse (huge, MOTION_LENS_CHOICE_AUTO, NULL, &error);
  assert_error_mentions (&error, "limit of 8388608 bytes");
  for (int i = 0; i < 100000; i++)
    g_string_append (deep, "<a>");
  parse (deep->str, MOTION_LENS_CHOICE_AUTO, NULL, &error);
  assert_error_mentions (&error, "32 levels");
  motion_camera_load (
      &camera, SAMPLES "/absent.yml", MOTION_LENS_CHOICE_AUTO, NULL, &error);
  assert_error_mentions (&error, "absent.yml");
}
END_TEST

static const char *const assumptions[][2] = {
  { MATRIX, "no distortion" },
  { MATRIX "D: [-0.04, 0.02, -0.03, 0.008]", "taken as fisheye" },
  { MATRIX "D: [-0.3, 0.1, 0.001, 0.0002]", "taken as pinhole" },
  { "K: [500, 3, 320, 0, 500, 240, 0, 0, 1]\nD: []", "skew" },
  { "cam0: {intrinsics: [500, 500, 1, 1]}\ncam1: {intrinsics: [9, 9, 1, 1]}",
      "several cameras" },
  { "1 PINHOLE 64 48 500 500 32 24\n2 PINHOLE 64 48 9 9 32 24",
      "several cameras" },
  { "{fx: 500, fy: 1, ppx: 1, ppy: 1, model: Inverse Brown Conrady, coeffs: "
    "[1, 0, 0, 0, 0]}",
      "taken as plumb_bob" },
  { "K1: [500, 500, 1, 1]\nD1: []\nK2: [9, 9, 1, 1]", "several cameras" },
};

START_TEST (an_assumption_is_a_warning)
{
  g_autofree char *warning = NULL;

  ck_assert_double_eq (
      parse (assumptions[_i][0], MOTION_LENS_CHOICE_AUTO, &warning, NULL).fx,
      500);
  ck_assert (warning && strstr (warning, assumptions[_i][1]));
}
END_TEST

START_TEST (the_caller_can_settle_the_lens)
{
  char *warning;

  ck_assert_int_eq (
      parse (assumptions[1][0], MOTION_LENS_CHOICE_PINHOLE, &warning, NULL)
          .model,
      MOTION_LENS_PINHOLE);
  ck_assert_ptr_null (warning);
  ck_assert_int_eq (
      parse (assumptions[2][0], MOTION_LENS_CHOICE_FISHEYE, &warning, NULL)
          .model,
      MOTION_LENS_FISHEYE);
  ck_assert_ptr_null (warning);
}
END_TEST

START_TEST (the_caller_s_lens_overrides_the_file_s)
{
  static const char *const files[] = {
    MATRIX "D: [0.1, 0, 0, 0]\ndistortion_model: plumb_bob",
    MATRIX "D: [0.1, 0, 0, 0]\ndistortion_model: equidistant",
    MATRIX "D: [0.1, 0, 0, 0, 0]\ndistortion_model: our_own",
    MATRIX "D: [0.1, 0, 0, 0]\ncamera_model: omni",
    "1 SIMPLE_RADIAL_FISHEYE 640 480 500 320 240 0.1",
    "{fx: 1, fy: 1, ppx: 1, ppy: 1, model: 2, coeffs: [0.1, 0, 0, 0, 0]}",
  };

  for (size_t i = 0; i < 2 * G_N_ELEMENTS (files); i++) {
    MotionCamera camera = parse (files[i / 2],
        i % 2 ? MOTION_LENS_CHOICE_FISHEYE : MOTION_LENS_CHOICE_PINHOLE, NULL,
        NULL);

    ck_assert_msg (camera.distortion[0] == 0.1, "%s", files[i / 2]);
    ck_assert_int_eq (
        camera.model, i % 2 ? MOTION_LENS_FISHEYE : MOTION_LENS_PINHOLE);
  }
}
END_TEST

START_TEST (a_file_may_have_a_camera_for_each_size)
{
  const char *path = _i ? SAMPLES "/zed.conf" : SAMPLES "/realsense_table.json";
  g_autoptr (GArray) modes =
      motion_camera_load_modes (path, MOTION_LENS_CHOICE_AUTO, NULL, NULL);
  g_autofree char *warning = NULL;
  MotionCamera first;

  ck_assert_int_eq (modes->len, 2);

  MotionCamera small = g_array_index (modes, MotionCamera, 1);
  ck_assert (small.width == 672 && small.height == 376 && small.fy == 350.5);
  ck_assert (small.cx == 336 && small.distortion[1] == (_i ? 0.125 : 0));
  ck_assert (motion_camera_load (
      &first, path, MOTION_LENS_CHOICE_AUTO, &warning, NULL));
  ck_assert (first.fx == 700 && strstr (warning, "1280x720 is used"));
}
END_TEST

START_TEST (coefficients_go_to_their_places)
{
  static const char *const files[] = {
    "[LEFT_CAM_HD]\nfx=1\nfy=1\ncx=1\ncy=1\nk1=9\n"
    "[LEFT_DISTO]\nk1=1\nk2=2\nk3=5\nk4=6\nk5=7\nk6=8\np1=3\np2=4",
    "{FocalLength: [1, 1], PrincipalPoint: [2, 2], RadialDistortion: [1, 2, 5, "
    "6, 7, 8], TangentialDistortion: [3, 4]}",
    "1 FULL_OPENCV 9 9 1 1 1.5 1.5 1 2 3 4 5 6 7 8",
  };
  MotionCamera camera = parse (files[_i], MOTION_LENS_CHOICE_AUTO, NULL, NULL);

  ck_assert (camera.cx == 1 && camera.cy == 1 && camera.n_distortion == 8);
  for (int i = 0; i < 8; i++)
    ck_assert_double_eq (camera.distortion[i], i + 1);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, each_tool_s_file_is_read, 0, G_N_ELEMENTS (samples));
  tcase_add_loop_test (
      tests, encodings_and_line_ends_do_not_matter, 0, N_TEXT_SAMPLES);
  tcase_add_loop_test (tests,
      damage_gives_a_camera_or_an_error_that_names_the_file, 0,
      G_N_ELEMENTS (samples));
  tcase_add_test (tests, any_camera_survives_being_written_down);
  tcase_add_loop_test (
      tests, dialects_of_json_are_read, 0, G_N_ELEMENTS (dialects));
  tcase_add_loop_test (
      tests, an_error_names_its_cause, 0, G_N_ELEMENTS (faults));
  tcase_add_test (tests, limits_and_missing_files_are_errors);
  tcase_add_loop_test (
      tests, an_assumption_is_a_warning, 0, G_N_ELEMENTS (assumptions));
  tcase_add_test (tests, the_caller_can_settle_the_lens);
  tcase_add_test (tests, the_caller_s_lens_overrides_the_file_s);
  tcase_add_loop_test (tests, a_file_may_have_a_camera_for_each_size, 0, 2);
  tcase_add_loop_test (tests, coefficients_go_to_their_places, 0, 3);
}
