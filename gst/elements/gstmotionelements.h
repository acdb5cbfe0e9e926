/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE (assimflow);
GST_ELEMENT_REGISTER_DECLARE (cameramotion);
GST_ELEMENT_REGISTER_DECLARE (farnebackflow);
GST_ELEMENT_REGISTER_DECLARE (kalmansmooth);
GST_ELEMENT_REGISTER_DECLARE (lkflow);
GST_ELEMENT_REGISTER_DECLARE (motionenc);
GST_ELEMENT_REGISTER_DECLARE (motionimport);
GST_ELEMENT_REGISTER_DECLARE (motionoverlay);
GST_ELEMENT_REGISTER_DECLARE (motionstabilize);
GST_ELEMENT_REGISTER_DECLARE (motiontestsrc);
GST_ELEMENT_REGISTER_DECLARE (particletrack);
