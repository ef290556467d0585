/* Some drives send a sector's C2 flags with the next sector. Their names do not tell which, so
 * until the flags have been seen to fall on wrong bytes, each casts doubt on both places. */
#pragma once

#include "drive/options.h"
#include "drive/read.h"

/* The sectors after a read that may bring its flags. */
#define PIT_C2_FOLLOWERS 2

typedef struct {
    int votes, first_voter;
    gboolean has_several_voters;
} PitC2Votes;

/* Start with all zeros, but for the first two. */
typedef struct {
    PitC2Timing given;
    gboolean audio_is_read_once; /* and so is unconfirmed, whatever its flags */
    PitC2Votes prompt, late;
} PitC2Verdict;

/* PIT_C2_TIMING_AUTO while it is not known. */
PitC2Timing pit_c2_timing(const PitC2Verdict *verdict);
/* `wrong` has a bit, as C2 does, for each byte of the read that is known to be wrong. */
void pit_c2_weigh(PitC2Verdict *verdict, const PitRead *read, const guint8 *wrong);

int pit_c2_count(const guint8 *c2);

/* Holds reads of consecutive sectors back until their flags have come. Start with zeros, but for
 * the first four. */
typedef struct {
    const PitC2Verdict *verdict;
    int end; /* reads from here on only bring flags */
    PitReadFunc deliver;
    gpointer user_data;

    int count;
    struct {
        PitRead read;
        guint8 data[PIT_SECTOR_SIZE], c2[PIT_C2_SIZE], subchannel[PIT_SUBCHANNEL_SIZE];
    } held[PIT_C2_FOLLOWERS + 1];
} PitC2Queue;

/* The `c2` of `read` is what came with it. */
void pit_c2_queue_push(PitC2Queue *queue, const PitRead *read);
/* Whether a read that it holds needs flags which the next sector may bring. */
gboolean pit_c2_queue_is_waiting(const PitC2Queue *queue);
/* Delivers what it holds. */
void pit_c2_queue_flush(PitC2Queue *queue);
