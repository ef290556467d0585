/* The slips of people who type a sheet, or paste it from a forum. */
#pragma once

#include <glib.h>

typedef struct PitCueSpeller PitCueSpeller;

PitCueSpeller *pit_cue_speller_new(void);
void pit_cue_speller_free(PitCueSpeller *speller);
/* The line as it was meant, with a newline between commands that have run together. */
char *pit_cue_speller_correct(const PitCueSpeller *speller, const char *line);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitCueSpeller, pit_cue_speller_free)
