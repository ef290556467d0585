/* Compares a disc with a DAT, in each of the ways in which lists cut a disc into files. */
#pragma once

#include "cd/disc.h"
#include "cd/sectors.h"
#include "check/dat/dat.h"
#include "check/hashes.h"

typedef enum {
    PIT_MATCH_NONE,
    PIT_MATCH_PART,       /* some of a game's tracks are the same, and others differ */
    PIT_MATCH_IDENTIFIED, /* all that the list has is the same, but that is not the whole disc */
    PIT_MATCH_VERIFIED,
} PitMatchLevel;

typedef struct {
    PitMatchLevel level;
    const PitDatGame *game;          /* the best; NULL without a match */
    gboolean tracks[PIT_MAX_TRACKS]; /* by position: whether each is as that game has it */
    GArray *found;                   /* the positions of all games that it identifies or verifies */
} PitDatMatch;

typedef struct PitMatcher PitMatcher;

/* Both must outlive it. With `has_tracks`, the caller hashes the tracks, and gives those hashes to
 * pit_matcher_conclude(). */
PitMatcher *pit_matcher_new(const PitDat *dat, const PitDisc *disc, gboolean has_tracks);
void pit_matcher_free(PitMatcher *matcher);

/* The positions of the games whose first file has the size of one of this disc's. */
GArray *pit_matcher_guess(const PitMatcher *matcher);
/* All sectors of the tracks must come, in order. */
void pit_matcher_add(PitMatcher *matcher, const PitSectors *sectors);
/* `tracks` may be NULL. `chd_sha1` is in hex, or empty. It may be called again, with another. */
void pit_matcher_conclude(PitMatcher *matcher, const PitHashes *tracks, const char *chd_sha1,
                          PitDatMatch *match);

void pit_dat_match_clear(PitDatMatch *match);
/* "none", "part", "identified" or "verified". */
const char *pit_match_level_name(PitMatchLevel level);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitMatcher, pit_matcher_free)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PitDatMatch, pit_dat_match_clear)
