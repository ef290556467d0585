/* What all tasks share. Their outcome, text and JSON are drawn from here. */
#pragma once

#include <json-glib/json-glib.h>
#include <pitland/task.h>

#include "archive/archive.h"
#include "base/error.h"
#include "cd/findings.h"
#include "cd/reader.h"
#include "check/dat/dat.h"
#include "drive/options.h"
#include "image/listing.h"
#include "tasks/options.h"

struct PitTask {
    PitOptions *options;
    const gint *cancel; /* `is_cancelled`, unless a front has one flag for all its tasks */
    gint is_cancelled;

    /* What a front may share among its tasks. Each may be NULL. */
    const PitDat *dat; /* in place of the option */
    PitListings *listings;
    PitArchive *archive;      /* that the image to open lies in */
    const char *spool_folder; /* for what has to be unpacked; by default the archive's own */
    PitDat *own_dat;

    GArray *warnings; /* of PitMessage. Damaged sectors are summed up, in one for each kind. */
    GArray *findings; /* the same for programs, with each stretch of sectors by itself */
    void (*listen)(const PitMessage *warning); /* may be NULL */
    gboolean is_damaged, has_worked;
    JsonObject *result; /* for pit_task_to_json() */

    PitProgressFunc progress;
    gpointer progress_data;
    guint64 done, total;
    guint pass, passes; /* over the disc, which count as one in the progress */
    gint64 progress_due;
    gboolean has_drive;
    PitDriveProgress drive;
};

const PitTaskOptions *pit_task_get_options(const PitTask *task);

void pit_task_warn(PitTask *task, PitSeverity severity, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
PitWarner pit_task_warner(PitTask *task);
void pit_task_take_report(PitTask *task, PitReport *report);
/* For what a task's result says already, and so is no warning. */
void pit_task_add_finding(PitTask *task, PitSeverity severity, const char *text);
/* Takes in those that are damage or protection. With `warns`, the damage is summed up too. */
void pit_task_add_findings(PitTask *task, const GArray *findings, gboolean warns);

/* Notes the progress, in bytes. Fails if the task has been cancelled. */
gboolean pit_task_advance(PitTask *task, guint64 done, guint64 total, GError **error);
/* The same for a pass over the tracks that has come to `lba`. */
gboolean pit_task_advance_to(PitTask *task, const PitDisc *disc, int lba, GError **error);
/* From here on the reader can be cancelled, and a drive tells what it is doing. */
void pit_task_attend(PitTask *task, PitReader *reader);
/* Undoes that. */
void pit_reader_leave(PitReader *reader);
/* The same, and it takes the reader's report. */
void pit_task_release(PitTask *task, PitReader *reader);

PitOutcome pit_task_conclude(const PitTask *task, gboolean has_finished);
/* Sets the member "warnings". */
void pit_task_describe_warnings(const PitTask *task, JsonObject *object);
