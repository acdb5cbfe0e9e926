/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* JSON lines of version 1, which every later release must read. Never edit it.
 */

#pragma once

static const char version_1[] =
    "{\"version\": 1, \"frame\": 0, \"pts\": 0, \"width\": 1280, \"height\": "
    "720, \"points\": [{\"id\": 7, \"x\": 311.25, \"y\": 80.5, \"dx\": 0, "
    "\"dy\": 0, \"age\": 0}], \"boxes\": [{\"id\": -1, \"label\": \"face\", "
    "\"state\": \"tracked\", \"confidence\": 0.75, \"x\": 40, \"y\": 60, "
    "\"width\": 80, \"height\": 96}]}\n"
    "{\"version\": 1, \"frame\": 1, \"pts\": null, \"width\": 1280, "
    "\"height\": 720, \"points\": [], \"boxes\": []}\n"
    "{\"version\": 1, \"frame\": 2, \"pts\": 0.08, \"width\": 1280, "
    "\"height\": 720, \"points\": [{\"id\": 7, \"x\": 312.5, \"y\": 80, "
    "\"dx\": 1.5, \"dy\": -0.25, \"age\": 2, \"state\": \"tracked\", "
    "\"velocity\": [37.5, -6.25], \"sigma\": [0.125, 0.25], \"measured\": "
    "{\"x\": 312.75, \"y\": 80.25}}], \"flow\": {\"mean\": [1.4, -0.2], "
    "\"mean_magnitude\": 1.9, \"max_magnitude\": 11.3}, \"boxes\": [{\"id\": "
    "1, \"label\": \"caf\\u00e9 \\\"\\ud83d\\ude97\\\"\", \"state\": "
    "\"tracked\", \"confidence\": 0.5, \"x\": 41, \"y\": 61, \"width\": 81, "
    "\"height\": 97, \"velocity\": [1, 2, 3, 4], \"sigma\": [5, 6, 7, 8], "
    "\"measured\": {\"x\": 42, \"y\": 62, \"width\": 82, \"height\": 98}}, "
    "{\"id\": 2, \"label\": \"\", \"state\": \"lost\", \"confidence\": 0, "
    "\"x\": -3, \"y\": 4, \"width\": 5, \"height\": 6}], \"camera\": "
    "{\"model\": \"fisheye\", \"fx\": 900, \"fy\": 901, \"cx\": 639.5, "
    "\"cy\": 359.5, \"distortion\": [0.1, -0.02, 0, 1e-05]}, \"poses\": "
    "[{\"id\": 23, \"state\": \"tracked\", \"reference\": \"marker\", "
    "\"marker_size\": 0.05, \"position\": [0.09, 0, 0.32], \"quaternion\": "
    "[1, 0, 0, 0], \"velocity\": [0.1, 0.2, 0.3], \"angular_velocity\": [0.4, "
    "0.5, 0.6], \"covariance\": [1, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 3, "
    "0, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 6], "
    "\"measured\": {\"position\": [0.091, 0, 0.323], \"quaternion\": [0, 1, "
    "0, 0], \"corners\": [[0, 0], [9, 0], [9, 8], [0, 8]], "
    "\"reprojection_error\": 0.25}}]}\n";
