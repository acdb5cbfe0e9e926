/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include <motion/recording.h>
#include <string.h>

#define HEADER "frame,id,x,y,width,height,confidence\n"
#define MOT_ROW "1,-1,1,1,9,9,1\n"

static MotionRecording *
parse (const char *text, GError **error)
{
  return motion_recording_parse (text, strlen (text), "in.txt", error);
}

static MotionRecording *
parse_good (const char *text)
{
  GError *error = NULL;
  MotionRecording *recording = parse (text, &error);

  ck_assert_msg (recording, "%s\n%s", text, error->message);
  return recording;
}

static const MotionBox *
box_on (const MotionRecording *recording, uint64_t frame, size_t index)
{
  MotionRecord record = motion_recording_get (recording, frame);

  ck_assert_uint_gt (record.n_boxes, index);
  return &record.boxes[index];
}

static const char *const spellings[] = {
  HEADER "1200,3,1010.5,-20.25,30,40,0.75\n",
  "\xef\xbb\xbf"
  "Run 7, frame and x as of 2 May 2024\r\n\r\n"
  "FRAME;Track ID;X (px);Y (px);Width;Height;Score\r\n;;;;;;\r\n"
  "1200;3;1010,5;-20,25;30;40;0,75\r\n\r\n",
  "sep=;\nframe;id;x;y;w;h;conf\n1.200;3;1.010,5;-20,25;30;40;75 %\n",
  "\"frame\",\"id\",\"x\",\"y\",\"w\",\"h\",\"score\"\n"
  "\"1,200\",\"3\",\"1,010.5\",\"-20.25\",\"30\",\"40\",\"0.75\"",
  HEADER "1200,3,\"1010,5\",\"-20,25\",30,40,\",75\"\n",
  " frame , id , x , y , w , h , conf ,,\r 1200 , 3 , 1'010.5 ,"
  "\xe2\x88\x92"
  "20.25,\xc2\xa0+30 ,40., .75 ,,\r",
  ",score,height,width,top,left,note,frame_id,id\n"
  "0,0.75,40,30,-20.25,1010.5,\"a\n,b\",1200.0,3.0\n",
  "frame\tid\txmin\tymin\txmax\tymax\tconf\twidth\theight\n"
  "1200\t3\t1 010.5\t-20.25\t1040.5\t19.75\t0.75\t1920\t1080\n",
  "frame|id|x_center|y_center|w|h|conf\n1200|3|1025.5|-0.25|30|40|0.75\n",
  "# frame id x y w h conf\n# a note\n"
  "1.2e+03 3.0e+00  1.0105E+03 -2.025e+01\t3e1 4e1 7.5e-01\n",
  HEADER "0,3,1,1,1,1,1\n" HEADER "1200,3,1010.5,-20.25,30,40,0.75\n",
  "1201,3,1011.5,-19.25,30,40,0.75,-1,-1,-1\n",
  "Tracks of 12 May\n1201;3;1011,5;-19,25;30;40;0,75\n",
  "1201 3 1011,5 -19,25 30 40 0,75 1 1\n",
  "frame,id,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n"
  "1201, 3, 1011.5, -19.25, 30, 40, 0.75, -1, -1, -1\n",
  "{\"frame\": \"1200\", \"boxes\": [{\"id\": \"3\", \"x\": \"1010.5\", "
  "\"y\": \"-20.25\", \"width\": \"30\", \"height\": \"40\", \"confidence\": "
  "\"0.75\"}]}",
  "frame,id,conf,xyxy\n1200,3,0.75,\"[1010.5, -20.25, 1040.5, 19.75]\"\n",
  "frame,id,conf,ltwh\n1200,3,0.75,[1010.5  -20.25   30.    40.  ]\n",
  "frame;id;conf;cxcywh\n1200;3;0,75;(np.float32(1025.5), -0.25, 30, 40)\n",
  "frame,id,conf,xyxy\n1200,3,0.75,\"tensor([[1.0105e+03, -20.25, 1040.5,\n"
  " 19.75]], device='cuda:0')\"\n",
  "\n[\n {\n  \"Boxes\": [{\"ID\": 3, \"x\": 1010.5, \"y\": -2.025e1, "
  "\"width\": "
  "30,\n\"height\": 40, \"confidence\": 0.75, \"more\": {\"x\": [true]}}],\n"
  "  \"frame\": 1200\n },\n {\"frame\": 2}\n]\n",
};

START_TEST (every_spelling_gives_the_same_box)
{
  const MotionBox wanted = {
    .id = 3, .confidence = 0.75, .rect = { 1010.5, -20.25, 30, 40 }
  };
  g_autoptr (MotionRecording) recording = parse_good (spellings[_i]);

  ck_assert_mem_eq (box_on (recording, 1200, 0), &wanted, sizeof wanted);
  ck_assert_uint_eq (motion_recording_get_length (recording), 1201);
  ck_assert_pstr_eq (*motion_recording_get_warnings (recording), NULL);
}
END_TEST

START_TEST (a_bad_file_is_refused_by_line_and_cause)
{
  static const char *const cases[][2] = {
    { "hello\nworld\n", "in.txt, line 1: this is not JSON lines" },
    { "title\nid,x,y,width\n", "line 2: the header needs columns named frame" },
    { "frame,x,y,width\n", "for width but none for height" },
    { "frame,x,y,X\n", "two columns are named x" },
    { HEADER "\n0,1,2,3,4,abc,1\n", "line 3: height is \"abc\", not a number" },
    { HEADER "0,1,nan,3,4,5,1\n", "x is \"nan\"" },
    { HEADER "0,1,1e99,3,4,5,1\n", "x is too large" },
    { "frame,x1,y1,x2,y2\n0,-1e18,0,1e18,1\n", "a box is too large" },
    { "frame,x,y,z,qx,qy,qz,qw,sigma_x\n0,1,2,3,0,0,0,1,1e12\n",
        "sigma is too" },
    { HEADER "0,1,2,3,4\n", "height is missing" },
    { HEADER "0,1,2,3,-4,5,1\n", "negative width" },
    { HEADER "0.5,1,2,3,4,5,1\n", "frame is 0.5, not a whole number" },
    { HEADER "0,1,2,5,3,4,5,1\n", "8 values, and the header has 7" },
    { HEADER "0,1,2,3,4,5,1\n1,1,2,3,4,5",
        "line 3: the last row is cut short" },
    { HEADER "0,1,\"1,234\",3,4,5,1\n", "x is 1,234, which could have" },
    { HEADER "0,1,\"2,3,4,5,1\n", "line 2: a quote is never closed" },
    { "frame;x;y\n0;1.234;2,5\n", "x is 1.234, which could have" },
    { "frame,x,y,label\n0,1,2,\"a\nb\"\n0,1,?,c\n", "line 4: y is" },
    { "frame,id,x,y\n0,1,2,3\n1,1,2,3\n0,1,4,5\n", "line 4: point 1 is" },
    { "frame,x,y,state\n0,1,2,gone\n", "not one of: tracked, predicted, lost" },
    { "frame,x,y,z,qx,qy,qz,qw\n0,1,2,3,0,0,0,0\n", "quaternion has length 0" },
    { "frame,x,y\n0,9e8,1\n", "9e+08 is beyond the limit of 10000000" },
    { "-1,-1,1,1,9,9,1\n", "line 1: frame is -1, not a whole number from 1" },
    { "1,-1,1,1,9,oops,1\n" MOT_ROW, "line 1: height is \"oops\"" },
    { "1,-1,1,1\n" MOT_ROW, "line 1: with no header" },
    { MOT_ROW "2,-1,1,1,9,9\n", "line 2: this row has 6 values" },
    { "{\"frame\": 0}\n{\"boxes\": 1, \"version\": 2}",
        "line 2: this is version 2" },
    { "{\"frame\": 0}\n{\"frame\": 1, \"boxes\": [\n",
        "line 2: the JSON is cut" },
    { "{\"frame\": 0, \"frame\": 1}", "\"frame\" is given twice" },
    { "{\"pts\": 0}", "\"frame\" is missing" },
    { "{\"frame\": 0, \"pts\": NaN}", "expected a value at \"NaN}\"" },
    { "{\"frame\": 0,\n\"points\": [{\"x\": \"0x1\"}]}",
        "line 2: x must be a number" },
    { "{\"frame\": 0, \"boxes\": [{\"label\": \"\\ud800\"}]}", "bad escape" },
    { "{\"frame\": 0, \"poses\": [{\"position\": [1]}]}", "hold 3 numbers" },
  };
  GError *error = NULL;

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    ck_assert_msg (!parse (cases[i][0], &error), "read %s", cases[i][0]);
    assert_error_mentions (&error, cases[i][1]);
  }
}
END_TEST

static void
assert_warns (const MotionRecording *recording, const char *words)
{
  const char *warning = *motion_recording_get_warnings (recording);

  ck_assert_msg (warning && strstr (warning, words), "no warning of %s", words);
}

START_TEST (what_is_assumed_is_said)
{
  g_autoptr (MotionRecording) none = parse_good ("1,-1,5,5,9,9,-1\n");
  g_autoptr (MotionRecording) percent = parse_good (HEADER "0,1,5,5,9,9,25\n");
  g_autoptr (MotionRecording) scores =
      parse_good ("1,-1,5,5,9,9,-1\n1,-1,5,5,9,9,-0.3\n1,-1,5,5,9,9,2\n");
  g_autoptr (MotionRecording) shared = parse_good (
      HEADER "0,0,5,5,9,9\n1,0,5,5,9,9\n1,0,6,6,9,9\n1,4,7,7,9,9\n");
  g_autoptr (MotionRecording) legacy =
      parse_good ("frame,x,y,w,h,label\n0,5,5,9,9,caf\xe9\n");
  g_autoptr (MotionRecording) fractions =
      parse_good (HEADER "0,1,0.5,0.5,0.1,0.1,1\n");
  g_autoptr (MotionRecording) empty = parse_good ("\n");

  ck_assert_float_eq (box_on (none, 0, 0)->confidence, 1);
  ck_assert_float_eq (box_on (percent, 0, 0)->confidence, 0.25);
  assert_warns (percent, "percentages");
  ck_assert_float_eq_tol (box_on (scores, 0, 0)->confidence, 0.269, 0.001);
  ck_assert_float_eq_tol (box_on (scores, 0, 2)->confidence, 0.881, 0.001);
  assert_warns (scores, "log odds");
  ck_assert (box_on (shared, 0, 0)->id == -1 && box_on (shared, 1, 2)->id == 4);
  assert_warns (shared, "line 4 gives id 0");
  ck_assert_str_eq (
      g_quark_to_string (box_on (legacy, 0, 0)->label), "caf\xc3\xa9");
  assert_warns (legacy, "Windows-1252");
  assert_warns (fractions, "in pixels");
  assert_warns (empty, "no results");
}
END_TEST

START_TEST (raw_scores_are_not_percentages)
{
  g_autoptr (MotionRecording) margins =
      parse_good (HEADER "0,1,5,5,9,9,0.1\n0,2,5,5,9,9,4.7\n");
  g_autoptr (MotionRecording) failed =
      parse_good (HEADER "0,1,5,5,9,9,0.5\n0,2,5,5,9,9,NaN\n");

  ck_assert_float_eq_tol (box_on (margins, 0, 0)->confidence, 0.525, 0.001);
  ck_assert_float_eq_tol (box_on (margins, 0, 1)->confidence, 0.991, 0.001);
  assert_warns (margins, "log odds");
  assert_warns (failed, "line 3 has a confidence of NaN");
}
END_TEST

START_TEST (rows_may_come_in_any_order_and_far_apart)
{
  g_autoptr (MotionRecording) recording = parse_good (
      "frame,pts,x,y\n999999999999,7,1,0\n5,0.2,2,0\n999999999999,7,3,0\n");
  MotionRecord last = motion_recording_get (recording, 999999999999);
  MotionRecord between = motion_recording_get (recording, 6);
  uint64_t frame;

  ck_assert_uint_eq (last.n_points, 2);
  ck_assert (last.points[0].x == 1 && last.points[0].id == 0);
  ck_assert (last.points[1].x == 3 && last.points[1].id == 1);
  ck_assert (between.has_points && !between.has_boxes && !between.n_points);
  ck_assert (
      motion_recording_find (recording, 0.21, 0.02, &frame) && frame == 5);
  ck_assert (!motion_recording_find (recording, 0.23, 0.02, &frame));
}
END_TEST

START_TEST (limits_are_errors)
{
  g_autoptr (GString) text = g_string_new ("frame,x,y,w,h,label\n");
  g_autofree char *long_label = g_strnfill (256, 'a');
  g_autofree char *brackets = g_strnfill (100000, '[');
  GError *error = NULL;

  for (int i = 0; i <= MOTION_RECORDING_MAX_LABELS; i++)
    g_string_append_printf (text, "0,5,5,9,9,refused-%d\n", i);
  ck_assert (!parse (text->str, &error));
  assert_error_mentions (&error, "line 4098: a file may have 4096");
  ck_assert_uint_eq (g_quark_try_string ("refused-0"), 0);

  g_string_printf (text, "frame,x,y,w,h,label\n0,5,5,9,9,%s", long_label);
  ck_assert (!parse (text->str, &error));
  assert_error_mentions (&error, "255 bytes");
  g_string_printf (text, "{\"a\": %s", brackets);
  ck_assert (!parse (text->str, &error));
  assert_error_mentions (&error, "64 levels deep");
  g_string_printf (text, "%.1001s" MOT_ROW, g_strdelimit (brackets, "[", '\n'));
  ck_assert (!parse (text->str, &error));
  assert_error_mentions (&error, "the limit is 1000 lines");
  g_string_assign (text, "0");
  for (int i = 0; i < 1024; i++)
    g_string_append (text, ",5");
  ck_assert (!parse (text->str, &error));
  assert_error_mentions (&error, "over 1024 cells");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, every_spelling_gives_the_same_box, 0, G_N_ELEMENTS (spellings));
  tcase_add_test (tests, a_bad_file_is_refused_by_line_and_cause);
  tcase_add_test (tests, what_is_assumed_is_said);
  tcase_add_test (tests, raw_scores_are_not_percentages);
  tcase_add_test (tests, rows_may_come_in_any_order_and_far_apart);
  tcase_add_test (tests, limits_are_errors);
}
