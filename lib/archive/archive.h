/* Archives as folders of byte sources. The file b.cue in a.zip has the path a.zip/b.cue.
 *
 * unpacker.c reads an archive in order. cache.c makes random access of that, and archive.c lists
 * the members and opens them. One thread at a time may use an archive and its sources. */
#pragma once

#include "base/source.h"

typedef struct PitArchive PitArchive;

/* The archive that `path` is or leads into, or NULL. */
char *pit_archive_find(const char *path);

/* Lists the members. It holds no file open until one is read. */
PitArchive *pit_archive_open(const char *path, const gint *cancel, GError **error);
PitArchive *pit_archive_ref(PitArchive *archive);
void pit_archive_unref(PitArchive *archive);

const char *pit_archive_get_path(const PitArchive *archive);
/* Of PitListedFile. A size that is not stated is given as that of the archive. */
GArray *pit_archive_list(const PitArchive *archive);
/* Whether reaching a member takes unpacking those before it. */
gboolean pit_archive_is_solid(const PitArchive *archive);
/* Paths outside the archive lead to the system's files. */
const PitFileSystem *pit_archive_get_files(PitArchive *archive);

/* For the reads to come. What must be spooled goes to `folder`, or with NULL beside the archive.
 * `cancel` may be NULL, and so may what it points to. */
void pit_archive_prepare(PitArchive *archive, const char *folder, const gint *const *cancel);
/* Says that this member need not be kept when a solid archive is unpacked past it. */
void pit_archive_pass_over(PitArchive *archive, const char *path);
/* The sources of the members that were opened since the last call. */
GPtrArray *pit_archive_take_opened(PitArchive *archive);
/* Frees all that has been unpacked. No source may be open. */
void pit_archive_rest(PitArchive *archive);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitArchive, pit_archive_unref)
