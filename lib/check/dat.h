/* A Logiqx XML list of known discs, such as Redump's. */
#pragma once

#include "check/hashes.h"

typedef struct PitDat PitDat;

typedef struct {
    const char *name; /* of the disc with the most tracks in common; NULL if none has any */
    int tracks;       /* that the list gives it */
    gboolean is_whole;
} PitDatMatch;

PitDat *pit_dat_load(const char *path, GError **error);
void pit_dat_free(PitDat *dat);

/* `matches` takes a flag for each track. */
PitDatMatch pit_dat_match(const PitDat *dat, const PitHashes *tracks, int count, gboolean *matches);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitDat, pit_dat_free)
