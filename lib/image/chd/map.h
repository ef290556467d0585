/* The map, which says how and where each hunk is stored. */
#pragma once

#include "image/chd/header.h"

/* Below these, the number of a codec's slot. */
enum {
    PIT_CHD_PLAIN = PIT_CHD_CODEC_SLOTS,
    PIT_CHD_COPY, /* of the hunk whose number is `offset` */
};

typedef struct {
    guint64 offset;
    guint32 size; /* 0 for a copy, and for zeros that an uncompressed file leaves out */
    guint16 crc;  /* of the hunk's plain bytes */
    guint8 kind;
} PitChdHunk;

/* Copies come back as the hunks that they stand for. Free the result with g_free(). */
PitChdHunk *pit_chd_map_read(const PitChdHeader *header, guint count, PitSource *file,
                             GError **error);
/* The stored hunks must follow the header and each other without gaps. */
GBytes *pit_chd_map_to_bytes(const PitChdHunk *hunks, guint count);
