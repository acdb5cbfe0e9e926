/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The samples are of one scene, in a picture of 200x100. */

#include "support/suite.h"

#include <glib/gstdio.h>
#include <motion/recording.h>
#include <string.h>

#define CAR "20,10,40,30"
#define PERSON "100,50,10,40"
#define CAR_LATER "30,10,40,30"

/* Each box is its frame, label, #id, @confidence and place. */
#define FIRST_TRACKS "0 car#1 " CAR "; 0 person#2 " PERSON "; "
#define TRACKS FIRST_TRACKS "2 car#1 " CAR_LATER "; "
#define FIRST_SCORED "0 car#1@0.9 " CAR "; 0 person#2@0.6 " PERSON "; "
#define SCORED_TRACKS FIRST_SCORED "2 car#1@0.8 " CAR_LATER "; "
#define LABELS "0 car " CAR "; 0 person " PERSON "; 2 car " CAR_LATER "; "
#define POINTS "0 #0 20.5,10.25; 0 #1 100,50; 1 #1 101,51; "
#define SCORED_POINTS "0 #0@0.99 20.5,10.25; 0 #1@0.9 100,50; 1 #1@0.9 101,51; "

#define YOLO_CAR "2 0.2 0.25 0.2 0.3"
#define KITTI_CAR " 0 0 0 20 10 60 40 0 0 0 0 0 0 0"

typedef struct {
  const char *input;
  const char *results; /* NULL if it is refused; "" needs a warning of that. */
  const char *message; /* Of the error, or of the only other warning. */
} Case;

static void
describe_frame (GString *text, MotionRecord record)
{
  float x = record.width ? 200.0f / (float) record.width : 1;
  float y = record.height ? 100.0f / (float) record.height : 1;

  for (size_t i = 0; i < record.n_boxes; i++) {
    const MotionBox *box = &record.boxes[i];

    g_string_append_printf (text, "%d %s", (int) record.frame,
        box->label ? g_quark_to_string (box->label) : "");
    if (box->id != -1)
      g_string_append_printf (text, "#%d", box->id);
    if (box->confidence != 1)
      g_string_append_printf (text, "@%g", box->confidence);
    g_string_append_printf (text, " %.5g,%.5g,%.5g,%.5g; ", box->rect.x * x,
        box->rect.y * y, box->rect.width * x, box->rect.height * y);
  }
  for (size_t i = 0; i < record.n_points; i++) {
    const MotionPoint *point = &record.points[i];

    g_string_append_printf (
        text, "%d #%d", (int) record.frame, (int) point->id);
    if (point->confidence != 0)
      g_string_append_printf (text, "@%g", point->confidence);
    g_string_append_printf (text, " %.5g,%.5g; ", (point->x + 0.5) * x - 0.5,
        (point->y + 0.5) * y - 0.5);
  }
}

/* Takes the recording and the error. */
static void
check (const Case *wanted, MotionRecording *taken, GError *error)
{
  g_autoptr (MotionRecording) recording = taken;
  g_autoptr (GString) text = g_string_new (NULL);

  if (!wanted->results) {
    ck_assert_msg (!recording, "read %s", wanted->input);
    assert_error_mentions (&error, wanted->message);
    return;
  }
  ck_assert_msg (recording, "%s", error->message);
  for (uint64_t i = 0; i < motion_recording_get_length (recording); i++)
    describe_frame (text, motion_recording_get (recording, i));
  ck_assert_str_eq (text->str, wanted->results);

  const char *const *warning = motion_recording_get_warnings (recording);

  if (wanted->message) {
    ck_assert_msg (*warning && strstr (*warning, wanted->message),
        "no warning of %s", wanted->message);
    warning++;
  }
  if (!*wanted->results)
    ck_assert (*warning && strstr (*warning++, "no results"));
  ck_assert_pstr_eq (*warning, NULL);
}

static const Case samples[] = {
  { "supervision.json", SCORED_TRACKS },
  { "nested.jsonl", SCORED_TRACKS, "percentages" },
  { "one-cell.csv", SCORED_TRACKS, "as left, top, width and height" },
  { "kitti-tracking.txt", SCORED_TRACKS },
  { "darknet.json",
      "0 car@0.9 " CAR "; 0 person@0.6 " PERSON "; 2 car@0.8 " CAR_LATER "; " },
  { "coco-results.json",
      "0 3@0.9 " CAR "; 0 1@0.6 " PERSON "; 2 3@0.8 " CAR_LATER "; " },
  { "coco.json", TRACKS },
  { "scalabel.json", TRACKS },
  { "cvat-video.xml", TRACKS },
  { "detrac.xml", TRACKS },
  { "vatic.txt", TRACKS },
  { "cvat-images.xml", LABELS },
  { "label-studio-min.json", LABELS },
  { "pictures.csv", LABELS },
  { "label-studio.json",
      "0 car#0 " CAR "; 1 car#0 25,10,40,30; 2 car#0 " CAR_LATER
      "; 3 person#1 " PERSON "; 4 person#1 " PERSON "; " },
  { "visdrone.txt", "0 car#1 " CAR "; 2 car#1 " CAR_LATER "; ", "VisDrone" },
  { "voc.xml", FIRST_TRACKS, "give the folder" },
  { "labelme.json", FIRST_TRACKS, "give the folder" },
  { "kitti-object.txt", "0 car " CAR "; ", "give the folder" },
  { "yolo.txt", "0 2#1@0.9 " CAR "; 0 0#2@0.6 " PERSON "; ",
      "give the folder" },
  { "deeplabcut.csv", SCORED_POINTS },
  { "sleap.csv", SCORED_POINTS },
  { "trackpy.csv", POINTS },
};

static MotionRecording *
load_sample (const char *name, GError **error)
{
  g_autofree char *path =
      g_build_filename (SAMPLES, "..", "recording", name, NULL);

  return motion_recording_load (path, error);
}

START_TEST (each_format_gives_the_scene)
{
  GError *error = NULL;
  MotionRecording *recording = load_sample (samples[_i].input, &error);

  check (&samples[_i], recording, error);
}
END_TEST

START_TEST (label_studio_keeps_its_own_rate)
{
  g_autoptr (MotionRecording) recording =
      load_sample ("label-studio.json", NULL);
  uint64_t frame;

  ck_assert (motion_recording_find_time (recording, 0.08, 1e-6, &frame));
  ck_assert_uint_eq (frame, 2);
}
END_TEST

/* A single quote stands for a double one. */
static const Case texts[] = {
  { "0,1,20,10,40,30\n2,1,30,10,40,30\n", "0 #1 " CAR "; 2 #1 " CAR_LATER "; ",
      "count from 0" },
  { "1,1,21,11,40,30,1,1,1,1\n", "0 #1 " CAR "; " },
  { "1,1,21,11,40,30,1,4,-1,-1\n", "0 #1 " CAR "; " },
  { "<b>run 7</b>\n1,1,21,11,40,30\n", "0 #1 " CAR "; " },
  { "1,1,0.1,0.1,0.2,0.3\n", "0 #1 " CAR "; ", "fractions" },
  { "frame,x1,y1,x2,y2\n0,0.1,0.1,0.3,0.4\n", "0  " CAR "; ", "fractions" },
  { "frame,x,y\n0,0.1,0.5\n", "0 #0 19.5,49.5; ", "fractions" },
  { "frame,x,y\n0,1,0\n", "0 #0 1,0; " },
  { "frame,x,y,bbox,image\n0,5,6,[1 2 3 4],a\n", "0 #0 5,6; " },
  { "frame,box\n0,[20 10 60 40]\n", "0  " CAR "; ", "right and bottom" },
  { "frame,xywh\n0,[40 25 40 30]\n", "0  " CAR "; ", "the centre" },
  { "frame,xywh\n0,[20 10 40 30]\n", "0  " CAR "; ", "as left, top" },
  { "frame,xyxy\n0,[20 10 nan 40]\n", NULL, "line 2: the box is" },
  { "frame,xyxy\n0,[20 10 60 40 0.9]\n", NULL, "four numbers" },
  { "track,frame_idx,instance.score,a.x,a.y\nrat,0,1,5,6\nmouse,0,1,7,8\n",
      "0 #0 5,6; 0 #1 7,8; " },
  { "frame_idx,a.x,a.y,instance.score,track\n0,5,6,1,3.0\n", "0 #3 5,6; " },
  { "'scorer','a','a'\n'bodyparts','b','b'\n'coords','x','y'\n'0','5','6'\n",
      "0 #0 5,6; " },
  { "#REF!,1,21,11,40,30\n2,1,21,11,40,30\n", NULL, "line 1: frame is" },
  { "frame,x,y,score\n0,5,6,0\n0,7,8,good\n", "0 #0@0.001 5,6; 0 #1 7,8; " },
  { "frame,x,y,score\n0,5,6,0.5\n0,7,8,900\n", "0 #0 5,6; 0 #1 7,8; ",
      "none is used" },
  { "{'frame': 0, 'points': [{'x': 5, 'y': 6, 'confidence': 0.5}]}",
      "0 #0@0.5 5,6; " },
  { "[]", "" },
  { "{'images': [{'id': 0}], 'annotations': []}", "" },
  { "frame,kind,x,y\n0,flow,,\n", "" },
  { "t,n,a,b,c,d\n1,1,21,11,40,30\n", "0 #1 " CAR "; ",
      "read as MOTChallenge" },
  { "frame,id,x,y\n0,-.5,5,6\n", NULL, "id is -.5, not a whole" },
  { "track,frame_idx,instance.score,a.x,a.y,b.x,b.y\nrat,0,1,5,6,,\n,0,1,,,7,"
    "8\n"
    "mouse,0,1,3,4,,\n,1,1,1,2,8,9\n",
      "0 #0 5,6; 0 #3 7,8; 0 #4 3,4; 1 #2 1,2; 1 #3 8,9; ",
      "line 3 has no track" },
  { "[{'image': 'a', 'objects': []}, {'image': 'b', 'objects': [{'xyxy': [20, "
    "10, 60, 40]}]}]",
      "1  " CAR "; ", "in order of name" },
  { "[{'image': 'a', 'objects': []}, {'frame': 3, 'xyxy': [20, 10, 60, 40]}]",
      "3  " CAR "; " },
  { "[{'image': 'f0', 'annotation_id': 1}, {'image': 'f1', 'label': [{'x': 10, "
    "'y': 10, "
    "'width': 20, 'height': 30, 'rectanglelabels': []}]}]",
      "1  " CAR "; " },
  { "[{'image_id': 1, 'category_id': 3, 'bbox': [20, 10, 40, 30]}]",
      "0 3 " CAR "; ", "frame-offset=-1" },
  { "[{'frame': 0, 'xyxy': [20, 10, 60, 40], 'score': NaN}]", "0  " CAR "; ",
      "NaN" },
  { "[{'image': 'f0.jpg', 'annotations': [{'coordinates': {'x': 40, 'y': 25, "
    "'width': 40, 'height': 30}}]}]",
      "0  " CAR "; ", "centre" },
  { "[{'x_min': 1, 'y_min': 1, 'x_max': 9, 'y_max': 9}]", NULL,
      "needs a frame" },
  { "{'frame': 0, 'x': 5, 'y': 5}\n{'image': 'a', 'x': 5, 'y': 5}", NULL,
      "line 1: this frame has a number" },
  { "{'images': [], 'annotations': [\n{'image_id': 4, 'category_id': 1}]}",
      NULL, "line 2: there is no image with id 4" },
  { "[{'name': 'a', 'videoName': 'one'}, {'name': 'b', 'videoName': 'two'}]",
      NULL, "several videos" },
  { "{'frames': [{'name': 'f0', 'labels': [{'id': '7', 'poly2d': []}]}]}", "",
      "no box2d" },
  { "[{'box': [{'framesCount': 1e9, 'sequence': [{'frame': 1, 'enabled': true, "
    "'x': 1, 'y': 1, 'width': 1, 'height': 1}]}]}]",
      NULL, "limit of 2000000 boxes" },
  { "<annotations><image id='0'>\n<polygon/>\n</image></annotations>", "",
      "on line 2, are left out" },
  { "<annotations><track id='0'>\n<box frame='0' "
    "xtl='a'/>\n</track></annotations>",
      NULL, "line 2: xtl is \"a\"" },
  { "<annotations><track id='0'></annotations>", NULL, "not valid XML" },
  { "<html></html>", NULL, "not that of CVAT" },
  { "0 1 car" KITTI_CAR "\n1 1 car 0 0 0 20 10\n", NULL,
      "line 2: this row has 8" },
  { "scorer,a,a,a\nbodyparts,b,b,b\ncoords,x,y,likelihood\n0,5,6,0.1\n",
      "0 #0@0.1 5,6; " },
  { "scorer,,,a,a\nbodyparts,,,b,b\ncoords,,,x,y\nlabeled-data,v,img02.png,5,"
    "6\n",
      "2 #0 5,6; " },
  { "scorer,a,a,a\nbodyparts,b,b,b\ncoords,x,y,z\n0,5,6,7\n", NULL,
      "column 4 should be x" },
};

START_TEST (doubts_and_faults_are_named)
{
  g_autofree char *text = g_strdelimit (g_strdup (texts[_i].input), "'", '"');
  GError *error = NULL;
  MotionRecording *recording =
      motion_recording_parse (text, strlen (text), "in", &error);

  check (&texts[_i], recording, error);
}
END_TEST

/* Each input is names and contents in turn, parted by bars. */
static const Case folders[] = {
  { "v2_10.txt|" YOLO_CAR "|v2_1.txt|" YOLO_CAR
    "\n|v2_2.txt||v2_1.jpg|x|._v2_1.txt|x",
      "0 2 " CAR "; 9 2 " CAR "; " },
  { "f000.txt||f002.txt|" YOLO_CAR
    " 0.5|classes.txt|person\r\nbus\r\nold car\r\n",
      "2 old car@0.5 " CAR "; " },
  { "labels/1.txt|" YOLO_CAR " 7|data.yaml|names:\n  2: car\n",
      "0 car#7 " CAR "; " },
  { "labels/1.txt|" YOLO_CAR "|data.yaml|nc: 3\nnames: [a, b, car]\n",
      "0 car " CAR "; " },
  { "1.txt|" YOLO_CAR " 1|2.txt|" YOLO_CAR " 0.5",
      "0 2 " CAR "; 1 2@0.5 " CAR "; " },
  { "1.txt|" YOLO_CAR "|obj.names|a\n", "0 2 " CAR "; ", "class 2 is not in" },
  { "1.txt|" YOLO_CAR "|data.yaml|names: [a", "0 2 " CAR "; ",
      "have no names" },
  { "v_3.txt|" YOLO_CAR, "2 2 " CAR "; ", "frame-offset=-1" },
  { "1.txt|" YOLO_CAR "|train.txt|1.jpg", "0 2 " CAR "; ", "\"train.txt\"" },
  { "b1.txt|" YOLO_CAR "|a10.txt|" YOLO_CAR " 0.5|a9.txt|",
      "1 2@0.5 " CAR "; 2 2 " CAR "; ", "in order of name" },
  { "1700000000.txt||1700000040.txt|" YOLO_CAR, "1 2 " CAR "; ",
      "in order of" },
  { "1.txt|2 0.9 0.2 0.4 0.2 0.3", "0 2@0.3 140,10,80,20; ", "reach out" },
  { "000001.txt|car" KITTI_CAR, "1 car " CAR "; " },
  { "00_000_000002.txt|car 7" KITTI_CAR " 0.5", "2 car#7@0.5 " CAR "; " },
  { "0000001.txt|20,10,40,30,1,4,0,1,\n5,5,9,9,0,0,0,0\n", "0 car " CAR "; " },
  { "Annotations/f0.xml|<annotation/>|Annotations/"
    "f1.xml|<annotation><object><bndbox><xmin>21</xmin><ymin>11</"
    "ymin><xmax>60</xmax><ymax>40</ymax></bndbox></object></annotation>",
      "1  " CAR "; " },
  { "1.txt|", "" },
  { "1.jpg|x", NULL, "folder with no .txt" },
  { "1.txt|" YOLO_CAR "\n2 0.1 0.1\n", NULL, "1.txt, line 2: this row has 3" },
  { "1.txt|2 40 25 40 30", NULL, "40 is not a fraction" },
  { "1.txt|2 0.1 0.1 0.2 0.1 0.2 0.2 0.1 0.2", NULL, "an outline" },
  { "1.txt|" YOLO_CAR "|2.xml|<annotation/>", NULL,
      "files before it are YOLO" },
  { "annotations.xml|<annotations/>", NULL, "give the file itself" },
};

START_TEST (a_folder_has_a_file_for_each_frame)
{
  g_autofree char *folder = g_dir_make_tmp (NULL, NULL);
  g_autofree char *top = g_build_filename (folder, "run", NULL);
  g_auto (GStrv) parts = g_strsplit (folders[_i].input, "|", -1);
  GError *error = NULL;

  for (char **part = parts; *part; part += 2) {
    g_autofree char *name = *part;

    *part = g_build_filename (top, name, NULL);
    g_autofree char *parent = g_path_get_dirname (*part);

    g_mkdir_with_parents (parent, 0700);
    ck_assert (g_file_set_contents (*part, part[1], -1, NULL));
  }

  MotionRecording *recording = motion_recording_load (top, &error);

  for (char **part = parts; *part; part += 2) {
    g_autofree char *parent = g_path_get_dirname (*part);

    g_remove (*part);
    g_rmdir (parent);
  }
  g_rmdir (top);
  g_rmdir (folder);
  check (&folders[_i], recording, error);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, each_format_gives_the_scene, 0, G_N_ELEMENTS (samples));
  tcase_add_test (tests, label_studio_keeps_its_own_rate);
  tcase_add_loop_test (
      tests, doubts_and_faults_are_named, 0, G_N_ELEMENTS (texts));
  tcase_add_loop_test (
      tests, a_folder_has_a_file_for_each_frame, 0, G_N_ELEMENTS (folders));
}
