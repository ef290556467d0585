/* The steps of a rip, in their order. */
#pragma once

#include "tasks/rip/rip.h"

/* Sets the album and the cover. It fails only for a choice that the user has to make, or a cancel.
 */
gboolean pit_rip_ask_services(PitRip *rip, PitTask *task, PitChooseFunc choose, GError **error);
/* Before the long reading, so that a file which exists is found at once. */
gboolean pit_rip_create_files(PitRip *rip, PitTask *task, const PitReader *source,
                              const char *output, GError **error);

/* Reads all the audio in order, and sets what each piece has of sound, doubts and corrections. If
 * `held` is given and `source` is no good for reading again, that gets a reader of a copy. */
gboolean pit_rip_survey(PitRip *rip, PitTask *task, PitReader *source, PitReader **held,
                        GError **error);
/* Writes and tags the pieces that have files, several at a time. */
gboolean pit_rip_encode(PitRip *rip, PitTask *task, PitReader *audio, GError **error);
/* Writes the lists and the log, and gives all files their names. */
gboolean pit_rip_commit(PitRip *rip, const PitTask *task, GError **error);
