/* Random access to an archive's members. A member that is read in order is streamed, and only its
 * start is kept. Any other is unpacked once into a spool file. */
#pragma once

#include "archive/unpacker.h"
#include "base/file.h"

/* Both sides of a DVD with two layers have 17 GB. */
#define PIT_MAX_MEMBER_SIZE ((guint64)32 << 30)
/* Opening an image looks at its start again and again, and its folders mostly lie there. */
#define PIT_MEMBER_HEAD_SIZE (2 << 20)

typedef struct {
    char *name;  /* inside the archive, with no "." or ".." in it */
    guint entry; /* its place there, folders counted */
    guint64 size;
    gboolean has_size, is_ambiguous, is_link;
    gboolean may_stream;  /* its name says that it is plain sectors */
    gboolean is_unwanted; /* see pit_archive_pass_over() */
    gboolean was_opened;
    PitSource *source; /* while one is open */

    GByteArray *head;
    gboolean is_spooled, was_streamed, is_checked;
    guint64 spool_offset;
    char *flaw;   /* why it is not sound, or NULL */
    guint64 lost; /* the bytes at its end that could not be unpacked */
} PitMember;

typedef struct {
    char *path;
    GArray *members;
    gboolean is_solid;
    char *spool_folder;
    const gint *const *cancel;

    PitUnpacker *unpacker;
    guint next_entry;
    PitMember *current;
    guint64 position; /* in that */
    guint passes;     /* that have been started from the archive's beginning */
    gboolean is_broken;
    gsize heads_size;
    PitFile *spool;
    guint64 spool_size;
} PitCache;

/* What is lost comes as zeros. */
gboolean pit_cache_read(PitCache *cache, PitMember *member, guint64 offset, guint8 *into,
                        gsize size, GError **error);
/* Unpacks all of it, which also tells its size. */
gboolean pit_cache_keep(PitCache *cache, PitMember *member, GError **error);
/* Unpacks as much as it takes to compare its checksum. */
gboolean pit_cache_check(PitCache *cache, PitMember *member, GError **error);
/* For a member that is no longer open. */
void pit_cache_release(PitCache *cache, PitMember *member);
void pit_cache_empty(PitCache *cache);
