/* Opens a drive or an image, as the options say. */
#pragma once

#include <pitland/open.h>

#include "base/options.h"
#include "drive/options.h"
#include "image/formats.h"

/* NULL and "" are the first drive that holds a disc. */
gboolean pit_names_drive(const char *path);
/* pit_image_open(), and the reader keeps the encoding for the names of the disc's files. */
PitReader *pit_open_image(const char *path, const PitOpenOptions *options, GError **error);
/* The three before `error` are as in PitDriveOptions. A trace replaces a file that is there. */
PitReader *pit_open_disc(const char *path, const PitOptions *options, const gint *cancel,
                         PitDriveProgressFunc progress, gpointer user_data, GError **error);

/* Takes the findings of a reader that the task has opened, and returns it. It may be NULL. */
PitReader *pit_task_hand_over(PitTask *task, PitReader *reader);
/* pit_task_open() for work that goes back and forth on the disc, which a drive is not for. */
PitReader *pit_task_open_image(PitTask *task, const char *path, GError **error);
