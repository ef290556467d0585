/* What a task can do with a disc. It does one of these, once. The readers stay the caller's, and
 * nobody else may use them meanwhile. `error` is set if the outcome is PIT_OUTCOME_FAILED. */
#ifndef PITLAND_WORK_H
#define PITLAND_WORK_H

#include <pitland/reader.h>
#include <pitland/task.h>

G_BEGIN_DECLS

/* Writes the format that the extension of `path` names, or the "format" option. An image's other
 * files go beside it, and all appear together at the end. A file that exists is replaced only with
 * the "force" option, and one of the source's never is, but see "refine" in docs/library.md.
 *
 * Missing folders are made. A failure leaves no file, with two exceptions. The image stays if only
 * its "map" could not be written. And what has been read from a drive into ODI is kept as `path`
 * and ".partial": free the reader then, and open the drive again with "refine" to finish it. */
PIT_API PitOutcome pit_task_convert(PitTask *task, PitReader *source, const char *path,
                                    GError **error);

/* Checks every sector, and hashes the tracks. A disc that differs from the "dat" or the
 * "accuraterip" that the options name counts as damaged. */
PIT_API PitOutcome pit_task_verify(PitTask *task, PitReader *image, GError **error);

/* Converts `image`, and on the way mends what it can, from the sectors' own ECC and from `count`
 * other copies of the disc. None of them may be a drive. The outcome is clean if all was mended. */
PIT_API PitOutcome pit_task_repair(PitTask *task, PitReader *image, PitReader *const *copies,
                                   guint count, const char *path, GError **error);

/* Writes the audio tracks below `folder` as tagged FLAC files, with a sheet, a playlist and a log.
 * All appear together at the end. The network is used only for the options that name a service. If
 * MusicBrainz has several releases and the "release" option names none, it fails before the long
 * reading, with a finding for each of them. */
PIT_API PitOutcome pit_task_rip(PitTask *task, PitReader *source, const char *folder,
                                GError **error);

G_END_DECLS

#endif
