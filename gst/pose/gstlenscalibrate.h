/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "base/gstmotionfilter.h"

GST_ELEMENT_REGISTER_DECLARE (lenscalibrate);
