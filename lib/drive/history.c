#include "drive/history.h"

#include "cd/address.h"

enum {
    /* The tracks, and all that a read offset can reach on either side. */
    LOWEST = 2 * PIT_FIRST_LBA,
    HIGHEST = PIT_LBA_LIMIT - 2 * PIT_FIRST_LBA,
    /* No command holds more sectors. */
    LONGEST_COMMAND = 28,
    /* A sector that is read again so soon pushes nothing out of the cache. */
    SURELY_CACHED = 128,
};

/* For a failed command of several sectors, in which this one is the first that may be bad. */
enum {
    OWES_NOTHING,
    OWES_FAILURE,
    OWES_LOSS,
};

typedef struct {
    guint32 touched; /* by the clock; 0 is never */
    guint8 mark;
    guint8 failures, losses; /* of commands for it alone: all, and those of the link */
    guint8 debt;
} Entry;

struct PitHistory {
    guint32 clock; /* in sectors through the cache */
    gboolean has_sound;
    int sound[2];
    Entry entries[HIGHEST - LOWEST + 1]; /* only what the disc uses is ever paged in */
};

static int index_of(int lba)
{
    return CLAMP(lba, LOWEST, HIGHEST) - LOWEST;
}

PitHistory *pit_history_new(void)
{
    PitHistory *history = g_new0(PitHistory, 1);

    history->clock = 1;
    return history;
}

void pit_history_free(PitHistory *history)
{
    g_free(history);
}

/* The sector was only the first in line for the charge, so it goes to the next that may be bad. */
static void pass_charge_on(PitHistory *history, int lba)
{
    for (int next = lba + 1; next < lba + LONGEST_COMMAND; next++) {
        const PitMark mark = pit_history_mark(history, next);

        if (mark != PIT_MARK_NONE && mark != PIT_MARK_SHAKY) {
            history->entries[index_of(next)].debt = history->entries[index_of(lba)].debt;
            return;
        }
    }
}

void pit_history_note_read(PitHistory *history, int lba)
{
    Entry *entry = &history->entries[index_of(lba)];
    const gboolean has_failed = entry->mark == PIT_MARK_FAILED || entry->mark == PIT_MARK_SHAKY;

    history->clock += pit_history_age(history, lba) >= SURELY_CACHED;
    if (entry->debt && !has_failed)
        pass_charge_on(history, lba);
    *entry = (Entry){ history->clock, has_failed ? PIT_MARK_SHAKY : PIT_MARK_NONE,
                      .debt = OWES_NOTHING };
    if (has_failed)
        return;
    history->sound[0] = history->has_sound ? history->sound[0] : lba;
    history->sound[1] = lba;
    history->has_sound = TRUE;
}

void pit_history_note_failure(PitHistory *history, int lba, int count, gboolean by_link)
{
    Entry *first = &history->entries[index_of(lba)];

    if (count > 1) {
        first->debt = by_link ? OWES_LOSS : OWES_FAILURE;
    } else if (first->failures < G_MAXUINT8) {
        first->failures++;
        first->losses += by_link;
    }
    for (int i = 0; i < count; i++) {
        Entry *entry = &history->entries[index_of(lba + i)];

        /* It may have put something in the cache, but that is not to be counted on. */
        entry->touched = history->clock;
        entry->mark = count == 1 ? PIT_MARK_FAILED : MAX(entry->mark, PIT_MARK_SUSPECT);
    }
}

void pit_history_set_mark(PitHistory *history, int lba, PitMark mark)
{
    history->entries[index_of(lba)].mark = (guint8)mark;
}

PitMark pit_history_mark(const PitHistory *history, int lba)
{
    return history->entries[index_of(lba)].mark;
}

gboolean pit_history_is_left_out(const PitHistory *history, int lba)
{
    return pit_history_mark(history, lba) >= PIT_MARK_SKIPPED;
}

int pit_history_failures(const PitHistory *history, int lba)
{
    const Entry *entry = &history->entries[index_of(lba)];

    return entry->failures + (entry->debt != OWES_NOTHING);
}

int pit_history_losses(const PitHistory *history, int lba)
{
    const Entry *entry = &history->entries[index_of(lba)];

    return entry->losses + (entry->debt == OWES_LOSS);
}

int pit_history_count_unmarked(const PitHistory *history, int lba, int count)
{
    int unmarked = 0;

    while (unmarked < count && pit_history_mark(history, lba + unmarked) == PIT_MARK_NONE)
        unmarked++;
    return unmarked;
}

int pit_history_age(const PitHistory *history, int lba)
{
    const guint32 touched = history->entries[index_of(lba)].touched;

    return touched ? (int)MIN(history->clock - touched, G_MAXINT - 1) : G_MAXINT;
}

gboolean pit_history_get_sound_sectors(const PitHistory *history, int lbas[2])
{
    lbas[0] = history->sound[0];
    lbas[1] = history->sound[1];
    return history->has_sound;
}
