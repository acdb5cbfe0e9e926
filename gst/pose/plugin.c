/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstekfpose.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (ekfpose, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, motionpose,
    "The pose of ArUco and AprilTag markers", plugin_init, VERSION, "LGPL",
    PACKAGE, "Unknown package origin")
