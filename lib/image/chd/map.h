/* The map, which says how and where each hunk is stored. */
#pragma once

#include "image/chd/header.h"

/* Below these, the number of a codec's slot. The first three are as version 5 has them. */
enum {
    PIT_CHD_PLAIN = PIT_CHD_CODEC_SLOTS,
    PIT_CHD_COPY,      /* of the hunk whose number is `offset` */
    PIT_CHD_INHERITED, /* from the parent's unit whose number is `offset` */
    PIT_CHD_PATTERN,   /* the eight bytes of `offset`, over and over */
    PIT_CHD_LOST,      /* its entry makes no sense */
};

typedef struct {
    guint64 offset;
    guint32 size; /* in this file; 0 also for zeros that an uncompressed file leaves out */
    guint32 crc;  /* of the hunk's plain bytes: 16 bits in version 5, and 32 before */
    guint8 kind;
    gboolean has_crc;
} PitChdHunk;

/* It stays as the file has it, since a DVD's has millions of entries. */
typedef struct PitChdMap PitChdMap;

PitChdMap *pit_chd_map_read(const PitChdHeader *header, PitSource *file, GError **error);
void pit_chd_map_free(PitChdMap *map);
/* A copy comes back as the hunk that it stands for. */
PitChdHunk pit_chd_map_get(PitChdMap *map, guint number);
/* Where the last stored hunk ends, in a compressed file of version 5. Otherwise 0. */
guint64 pit_chd_map_get_end_of_hunks(const PitChdMap *map);

typedef struct PitChdMapWriter PitChdMapWriter;

PitChdMapWriter *pit_chd_map_writer_new(guint hunk_units);
void pit_chd_map_writer_free(PitChdMapWriter *writer);
/* The stored hunks must follow the header and each other without gaps. */
gboolean pit_chd_map_writer_add(PitChdMapWriter *writer, const PitChdHunk *hunk, GError **error);
/* `*offset` is the end of `file`, before and after. */
gboolean pit_chd_map_writer_finish(PitChdMapWriter *writer, PitFile *file, guint64 *offset,
                                   GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitChdMap, pit_chd_map_free)
