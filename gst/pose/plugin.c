/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstekfpose.h"
#include "gstlenscalibrate.h"

static gboolean
plugin_init (GstPlugin *plugin)
{
  return GST_ELEMENT_REGISTER (ekfpose, plugin) &&
      GST_ELEMENT_REGISTER (lenscalibrate, plugin);
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, motionpose,
    "Lens calibration, and the pose of markers and boards", plugin_init,
    VERSION, "LGPL", PACKAGE, "Unknown package origin")
