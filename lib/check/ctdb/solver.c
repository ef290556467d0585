#include "check/ctdb/solver.h"

#include <libdeflate.h>

#include "base/bytes.h"
#include "base/crc32.h"
#include "base/error.h"
#include "check/ctdb/decoder.h"
#include "check/ctdb/field.h"

enum {
    /* Two spare syndromes are 32 bits of evidence, as is a track's CRC. */
    SURE = 2,
    /* Erasures that use up all syndromes decode at any offset, and only the CRC says which is
     * right. That takes a whole decoding, so only the likeliest are tried. */
    MAX_TRIES = 8,
};

typedef struct {
    int offset, evidence;
} Candidate;

struct PitCtdbSolver {
    const PitCtdbLayout *layout;
    const PitCtdbSums *sums;
    const PitCtdbSyndromes *syndromes;
    const PitCtdbEntry *entry;
    const gint *cancel;
    GArray *doubts[PIT_CTDB_ROW_SECTORS]; /* the audio's doubted rows, by the sector in the row */
    gboolean has_doubts;
    GArray *candidates; /* the likeliest first */
    PitCtdbDecoder decoder;
};

typedef struct {
    const guint8 *parity;
    int n_planes, offset;
    gboolean with_erasures;
} Attempt;

gboolean pit_ctdb_can_solve(const PitCtdbLayout *layout)
{
    return layout->rows <= PIT_FIELD_ORDER;
}

static int locate_word(const PitCtdbSolver *solver, int offset, int column, int place)
{
    return (solver->layout->rows - place) * PIT_CTDB_COLUMNS + column + 2 * offset;
}

/* FALSE if there are none, or more than the syndromes can make up for. */
static gboolean list_erasures(const PitCtdbSolver *solver, const Attempt *attempt, int column,
                              PitCtdbErrors *errors)
{
    const int last = locate_word(solver, attempt->offset, column, 0);
    const GArray *rows = solver->doubts[last % PIT_CTDB_COLUMNS / PIT_CTDB_SECTOR_WORDS];

    errors->count = 0;
    for (guint i = 0; i < rows->len; i++) {
        const int place = last / PIT_CTDB_COLUMNS - g_array_index(rows, int, i);

        if (place < 0 || place >= solver->layout->rows)
            continue;
        if (errors->count == attempt->n_planes)
            return FALSE;
        errors->places[errors->count++] = place;
    }
    return errors->count > 0;
}

/* Most words of a doubted sector may be right, so erasures are not spent where errors alone give a
 * sure answer. */
static gboolean decode(PitCtdbSolver *solver, const Attempt *attempt, int column,
                       const guint16 *theirs, int min_spare, PitCtdbErrors *errors)
{
    const int count = attempt->n_planes;
    guint16 syndromes[PIT_CTDB_MAX_SYNDROMES];
    PitCtdbErrors erased;

    pit_ctdb_syndromes_get(solver->syndromes, attempt->offset, column, count, syndromes);
    for (int i = 0; i < count; i++)
        syndromes[i] ^= theirs[i];
    errors->count = 0;
    if (attempt->with_erasures && list_erasures(solver, attempt, column, &erased)) {
        if (pit_ctdb_decode(&solver->decoder, syndromes, count, SURE, errors))
            return TRUE;
        *errors = erased;
        if (pit_ctdb_decode(&solver->decoder, syndromes, count, min_spare, errors))
            return TRUE;
        errors->count = 0;
    }
    return pit_ctdb_decode(&solver->decoder, syndromes, count, min_spare, errors);
}

/* The entry itself has column 0, which must decode at the right offset. */
static void consider(PitCtdbSolver *solver, int offset, int min_spare, int other_evidence)
{
    const Attempt attempt = { NULL, solver->entry->n_syndromes, offset, TRUE };
    PitCtdbErrors errors;

    if (pit_check_cancel(solver->cancel, NULL) &&
        decode(solver, &attempt, 0, solver->entry->syndromes, min_spare, &errors))
        g_array_append_vals(solver->candidates,
                            &(Candidate){ offset, errors.spare + other_evidence }, 1);
}

static int by_likelihood(gconstpointer first, gconstpointer second)
{
    const Candidate *a = first, *b = second;

    return a->evidence != b->evidence         ? b->evidence - a->evidence
           : ABS(a->offset) != ABS(b->offset) ? ABS(a->offset) - ABS(b->offset)
                                              : b->offset - a->offset;
}

static void find_candidates(PitCtdbSolver *solver)
{
    GArray *candidates = solver->candidates;

    for (int offset = -PIT_CTDB_MAX_OFFSET; offset <= PIT_CTDB_MAX_OFFSET; offset++)
        consider(solver, offset, SURE, 0);

    /* Without syndromes to spare, wrong offsets decode too. Other columns will weed them out. */
    const gboolean is_open = candidates->len == 0;
    for (int offset = -PIT_CTDB_MAX_OFFSET; is_open && offset <= PIT_CTDB_MAX_OFFSET; offset++)
        consider(solver, offset, 0, 0);
    for (int track = 0, previous = G_MAXINT, offset; track < solver->layout->n_tracks; track++) {
        if (pit_ctdb_sums_match_track(solver->sums, solver->entry, track, &offset) &&
            offset != previous) {
            consider(solver, offset, 0, SURE);
            previous = offset;
        }
    }
    g_array_sort(candidates, by_likelihood);
}

PitCtdbSolver *pit_ctdb_solver_new(const PitCtdbLayout *layout, const PitCtdbSums *sums,
                                   const PitCtdbSyndromes *syndromes, const guint8 *is_doubted,
                                   const PitCtdbEntry *entry, const gint *cancel)
{
    PitCtdbSolver *solver = g_new(PitCtdbSolver, 1);

    *solver = (PitCtdbSolver){ layout,
                               sums,
                               syndromes,
                               entry,
                               cancel,
                               .candidates = g_array_new(FALSE, FALSE, sizeof(Candidate)),
                               .decoder.rows = layout->rows };
    for (int i = 0; i < PIT_CTDB_ROW_SECTORS; i++)
        solver->doubts[i] = g_array_new(FALSE, FALSE, sizeof(int));
    for (int sector = 0; sector < pit_ctdb_count_sectors(layout); sector++) {
        const int row = sector / PIT_CTDB_ROW_SECTORS;

        if (is_doubted[sector]) {
            g_array_append_val(solver->doubts[sector % PIT_CTDB_ROW_SECTORS], row);
            solver->has_doubts = TRUE;
        }
    }
    find_candidates(solver);
    return solver;
}

void pit_ctdb_solver_free(PitCtdbSolver *solver)
{
    for (int i = 0; i < PIT_CTDB_ROW_SECTORS; i++)
        g_array_unref(solver->doubts[i]);
    g_array_unref(solver->candidates);
    g_free(solver);
}

gboolean pit_ctdb_solver_has_hope(const PitCtdbSolver *solver)
{
    return solver->candidates->len > 0;
}

/* Decodes every `step`th column. `fixes` may be NULL. */
static gboolean decode_columns(PitCtdbSolver *solver, const Attempt *attempt, int step,
                               GArray *fixes)
{
    for (int column = step - 1; column < PIT_CTDB_COLUMNS; column += step) {
        guint16 theirs[PIT_CTDB_MAX_SYNDROMES];
        PitCtdbErrors errors;

        for (int i = 0; i < attempt->n_planes; i++)
            theirs[i] =
                pit_load_le16(attempt->parity + i * PIT_CTDB_PLANE_SIZE + column * sizeof *theirs);
        if (!pit_check_cancel(solver->cancel, NULL) ||
            !decode(solver, attempt, column, theirs, 0, &errors))
            return FALSE;
        for (int i = 0; fixes && i < errors.count; i++) {
            const PitCtdbFix fix = { locate_word(solver, attempt->offset, column, errors.places[i]),
                                     errors.masks[i] };

            if (fix.mask)
                g_array_append_val(fixes, fix);
        }
    }
    return TRUE;
}

static int by_word(gconstpointer a, gconstpointer b)
{
    return ((const PitCtdbFix *)a)->word - ((const PitCtdbFix *)b)->word;
}

/* A CRC is linear, so the fixes change it by the CRC of their masks alone, taken without the
 * inversions at its start and end. */
static guint32 predict_crc(const PitCtdbSolver *solver, int offset, const GArray *fixes)
{
    const int end = locate_word(solver, offset, PIT_CTDB_COLUMNS, 0);
    guint32 change = 0;
    int next = 0;

    for (guint i = 0; i < fixes->len; i++) {
        const PitCtdbFix *fix = &g_array_index(fixes, PitCtdbFix, i);
        guint8 mask[sizeof fix->mask];

        pit_store_le16(mask, fix->mask);
        change = pit_crc32_join(change, 0, (gsize)(fix->word - next) * sizeof mask);
        change = ~libdeflate_crc32(~change, mask, sizeof mask);
        next = fix->word + 1;
    }
    return pit_crc32_join(change, pit_ctdb_sums_get_span(solver->sums, offset),
                          (gsize)(end - next) * sizeof(guint16));
}

static GArray *find_fixes(PitCtdbSolver *solver, const Attempt *attempt)
{
    g_autoptr(GArray) fixes = g_array_new(FALSE, FALSE, sizeof(PitCtdbFix));

    if (!decode_columns(solver, attempt, 1, fixes))
        return NULL;
    g_array_sort(fixes, by_word);
    return predict_crc(solver, attempt->offset, fixes) == solver->entry->crc32
               ? g_steal_pointer(&fixes)
               : NULL;
}

/* Leaves the offset that worked in `attempt`. */
static GArray *try_candidates(PitCtdbSolver *solver, Attempt *attempt)
{
    /* While there is more parity to be had, that is a better bet than a less likely offset. */
    const guint count = attempt->n_planes < solver->entry->n_syndromes
                            ? MIN(solver->candidates->len, 1)
                            : solver->candidates->len;
    GArray *fixes = NULL;

    for (guint i = 0, tries = 0; i < count && tries < MAX_TRIES && !fixes; i++) {
        attempt->offset = g_array_index(solver->candidates, Candidate, i).offset;
        /* A column from each sector of a row shows most wrong offsets at once. */
        if (decode_columns(solver, attempt, PIT_CTDB_SECTOR_WORDS, NULL)) {
            fixes = find_fixes(solver, attempt);
            tries++;
        }
    }
    return fixes;
}

GArray *pit_ctdb_solve(PitCtdbSolver *solver, const guint8 *parity, int n_planes, int *offset)
{
    Attempt attempt = { parity, n_planes, .with_erasures = TRUE };
    GArray *fixes = try_candidates(solver, &attempt);

    /* Erasures on sectors that were right may have hidden errors elsewhere. */
    attempt.with_erasures = FALSE;
    if (!fixes && solver->has_doubts)
        fixes = try_candidates(solver, &attempt);
    *offset = attempt.offset;
    return fixes;
}
