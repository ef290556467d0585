/* What a DAT means to a task, and to the names of what it writes. */
#pragma once

#include "check/dat/matcher.h"
#include "image/writer.h"
#include "tasks/task.h"

/* Sets the task's `dat` from the option, if that is given and a front has not set it. */
gboolean pit_task_load_dat(PitTask *task, GError **error);
/* A CHD's own SHA-1 once all of it has been read, or "" if its content has not borne that out. */
const char *pit_trusted_checksum(const PitReader *reader);

/* Whether there is a file under the name of any game that has this disc's size. */
gboolean pit_any_guess_exists(PitWriter *writer, const PitDat *dat, const PitMatcher *matcher);
/* Renames a provisional writer's files, if the match tells the game. */
void pit_name_after_game(PitWriter *writer, const PitDat *dat, const PitDatMatch *match);
/* Where the writer's tracks are the game's own files, has it try for the game's sheet too. */
void pit_ask_for_game_sheet(PitWriter *writer, const PitDatMatch *match);
