/* How a driver's pads control its task. */
#pragma once

#include "common/driver.h"

/* Starts the task on a new segment. */
void gst_driver_resume(GstDriver *driver);
/* Leaves the task paused, and the input ready for it. */
void gst_driver_halt(GstDriver *driver);
/* Stops the task and the streaming thread, and closes the input. */
void gst_driver_stop(GstDriver *driver);
