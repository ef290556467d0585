/* What ODI 1.0 has no place for, stored after the point table. docs/odi.md has the layout. */
#pragma once

#include "base/source.h"
#include "cd/disc.h"

#define PIT_ODI_RUN 16 /* sectors under one checksum */

/* A stretch of the file that holds no sector. */
typedef struct {
    guint64 offset;
    guint32 size, edc;
} PitOdiSpan;

typedef struct {
    GArray *ranges; /* a PitRange for each run whose status the readability flag cannot give */
    GArray *sums;   /* a guint32 for each run of sectors; empty if the file has none */
    GArray *spans;
} PitOdiTrailer;

/* Runs start at multiples of their length. */
static inline guint pit_odi_run_of(int lba)
{
    return (guint)(pit_floor_div(lba, PIT_ODI_RUN) - pit_floor_div(PIT_FIRST_LBA, PIT_ODI_RUN));
}

void pit_odi_trailer_init(PitOdiTrailer *trailer);
void pit_odi_trailer_clear(PitOdiTrailer *trailer);

GBytes *pit_odi_trailer_build(const PitOdiTrailer *content, const PitDisc *disc);
/* Reads the trailer, if there is one, also into the disc's origin and remarks. `offset` is where
 * the point table ends. */
gboolean pit_odi_trailer_read(PitSource *source, guint64 offset, PitOdiTrailer *trailer,
                              PitDisc *disc, GError **error);
gboolean pit_odi_trailer_check_spans(const PitOdiTrailer *trailer, PitSource *source,
                                     GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitOdiTrailer, pit_odi_trailer_clear)
