#include "drive/c2_timing.h"

#include "base/bytes.h"

/* An error that C2 missed could lie under a neighbour's flags by chance, but hardly so often. */
#define DECISIVE_VOTES 3

PitC2Timing pit_c2_timing(const PitC2Verdict *verdict)
{
    if (verdict->given != PIT_C2_TIMING_AUTO)
        return verdict->given;
    if (verdict->prompt.votes >= DECISIVE_VOTES && verdict->prompt.has_several_voters &&
        verdict->late.votes == 0)
        return PIT_C2_TIMING_PROMPT;
    if (verdict->late.votes >= DECISIVE_VOTES && verdict->late.has_several_voters &&
        verdict->prompt.votes == 0)
        return PIT_C2_TIMING_LATE;
    return PIT_C2_TIMING_AUTO;
}

int pit_c2_count(const guint8 *c2)
{
    int count = 0;

    for (int i = 0; i < PIT_C2_SIZE; i++)
        count += __builtin_popcount(c2[i]);
    return count;
}

static gboolean covers(const guint8 *c2, const guint8 *wrong)
{
    for (int i = 0; i < PIT_C2_SIZE; i++) {
        if (wrong[i] & ~c2[i])
            return FALSE;
    }
    return TRUE;
}

/* Flags on most of a sector would cover any error, and so say nothing. */
static gboolean pinpoints(const guint8 *c2, const guint8 *wrong)
{
    return covers(c2, wrong) && pit_c2_count(c2) <= PIT_SECTOR_SIZE / 2;
}

void pit_c2_weigh(PitC2Verdict *verdict, const PitRead *read, const guint8 *wrong)
{
    const guint8(*places)[PIT_C2_SIZE] = read->c2_places;

    if (!places || pit_all_zero(wrong, PIT_C2_SIZE))
        return;

    const gboolean is_prompt = pinpoints(places[PIT_C2_PROMPT], wrong) &&
                               !covers(places[PIT_C2_LATE_294], wrong) &&
                               !covers(places[PIT_C2_LATE_295], wrong);
    const gboolean is_late =
        !covers(places[PIT_C2_PROMPT], wrong) &&
        (pinpoints(places[PIT_C2_LATE_294], wrong) || pinpoints(places[PIT_C2_LATE_295], wrong));
    if (!is_prompt && !is_late)
        return;

    PitC2Votes *side = is_prompt ? &verdict->prompt : &verdict->late;
    if (side->votes++ == 0)
        side->first_voter = read->lba;
    side->has_several_voters |= read->lba != side->first_voter;
}

/* A sector that was not read, or came without C2, has no flags here. */
static void fill_places(const PitC2Queue *queue, guint8 places[PIT_C2_PLACES][PIT_C2_SIZE])
{
    memset(places, 0, (gsize)PIT_C2_PLACES * PIT_C2_SIZE);
    memcpy(places[PIT_C2_PROMPT], queue->held[0].c2, PIT_C2_SIZE);
    if (queue->count > 1) {
        memcpy(places[PIT_C2_LATE_294], queue->held[1].c2, PIT_C2_SIZE);
        memcpy(places[PIT_C2_LATE_295], queue->held[1].c2 + 1, PIT_C2_SIZE - 1);
    }
    if (queue->count > 2)
        places[PIT_C2_LATE_295][PIT_C2_SIZE - 1] = queue->held[2].c2[0];
}

/* Whether flags that come late have been missed. */
static gboolean misses_late_flags(const PitC2Queue *queue, PitC2Timing timing)
{
    const PitRead *next = &queue->held[1].read;

    if (queue->count == 1 || next->lacks_c2)
        return TRUE;
    /* Nothing will ever bring the flags of the last sector before the lead-out, or, for all that
     * is known, of one before a bad sector. Such a sector is judged as in a drive without C2. */
    return !next->c2 && timing == PIT_C2_TIMING_LATE && !next->is_beyond_tracks;
}

static void release_first(PitC2Queue *queue)
{
    const PitC2Timing timing = pit_c2_timing(queue->verdict);
    guint8 places[PIT_C2_PLACES][PIT_C2_SIZE], doubt[PIT_C2_SIZE];
    PitRead read = queue->held[0].read;

    read.data = read.data ? queue->held[0].data : NULL;
    read.subchannel = read.subchannel ? queue->held[0].subchannel : NULL;
    if (read.c2) {
        const guint8 prompt = timing == PIT_C2_TIMING_LATE ? 0 : 0xff;
        const guint8 late = timing == PIT_C2_TIMING_PROMPT ? 0 : 0xff;

        fill_places(queue, places);
        for (int i = 0; i < PIT_C2_SIZE; i++)
            doubt[i] = (prompt & places[PIT_C2_PROMPT][i]) |
                       (late & (places[PIT_C2_LATE_294][i] | places[PIT_C2_LATE_295][i]));
        read.c2 = doubt;
        read.has_all_flags = !late || (queue->count > 1 && queue->held[1].read.c2);
        read.lacks_c2 = late && misses_late_flags(queue, timing);
        if (!pit_all_zero(places[0], sizeof places))
            read.c2_places = (const guint8(*)[PIT_C2_SIZE])places;
    }
    if (read.lba < queue->end)
        queue->deliver(queue->user_data, &read);
    memmove(queue->held, queue->held + 1, (gsize)--queue->count * sizeof *queue->held);
}

void pit_c2_queue_push(PitC2Queue *queue, const PitRead *read)
{
    const int at = queue->count++;

    queue->held[at].read = *read;
    if (read->data)
        memcpy(queue->held[at].data, read->data, PIT_SECTOR_SIZE);
    if (read->subchannel)
        memcpy(queue->held[at].subchannel, read->subchannel, PIT_SUBCHANNEL_SIZE);
    if (read->c2)
        memcpy(queue->held[at].c2, read->c2, PIT_C2_SIZE);
    else
        memset(queue->held[at].c2, 0, PIT_C2_SIZE);
    if (queue->count > PIT_C2_FOLLOWERS)
        release_first(queue);
}

gboolean pit_c2_queue_is_waiting(const PitC2Queue *queue)
{
    if (pit_c2_timing(queue->verdict) == PIT_C2_TIMING_PROMPT)
        return FALSE;
    for (int i = 0; i < queue->count; i++) {
        const PitRead *read = &queue->held[i].read;

        /* Data that proves itself needs no flags, and that spares a clean disc any seek. */
        if (read->lba < queue->end && read->c2 &&
            (read->is_audio ? !queue->verdict->audio_is_read_once
                            : !pit_sector_is_flawless(queue->held[i].data, read->lba)))
            return TRUE;
    }
    return FALSE;
}

void pit_c2_queue_flush(PitC2Queue *queue)
{
    while (queue->count > 0)
        release_first(queue);
}
