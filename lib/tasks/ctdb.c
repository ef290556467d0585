#include "tasks/ctdb.h"

#include "base/recycler.h"
#include "cd/read_ahead.h"
#include "check/ctdb/patch.h"
#include "tasks/ctdb_server.h"

enum {
    /* Enough for most damage, and a quarter of the download. CUETools starts there too. */
    FIRST_PLANES = 4,
    /* Each may cost seconds and a download. */
    MAX_ENTRIES_TRIED = 16,
};

struct PitCtdb {
    PitCtdbLayout layout;
    GArray *entries;   /* NULL without an answer */
    PitCtdbSums *sums; /* NULL without entries */
};

/* What one pass over the audio fills. Each may be NULL. */
typedef struct {
    PitCtdbSums *sums;
    PitCtdbSyndromes *syndromes;
    guint8 *is_doubted;
} Pass;

static gboolean read_audio(const PitTask *task, PitReader *image, const PitCtdbLayout *layout,
                           const Pass *pass, GError **error)
{
    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(image, 0);
    PitSectors batch;

    pit_read_ahead_seek(ahead, layout->starts[0], layout->starts[layout->n_tracks]);
    while (pit_check_cancel(task->cancel, error) && pit_read_ahead_next(ahead, &batch, error)) {
        if (batch.count == 0)
            return TRUE;
        if (pass->sums)
            pit_ctdb_sums_add(pass->sums, &batch);
        if (pass->syndromes)
            pit_ctdb_syndromes_add(pass->syndromes, &batch);
        for (int i = 0; pass->is_doubted && i < batch.count; i++)
            pass->is_doubted[batch.lba + i - layout->starts[0]] |=
                pit_status_is_damage(batch.status[i]);
        pit_block_release(batch.data);
    }
    return FALSE;
}

PitCtdbCheck *pit_task_start_ctdb(PitTask *task, const PitDisc *disc, GError **error)
{
    g_autoptr(PitCtdbCheck) check = g_new0(PitCtdbCheck, 1);
    struct PitCtdb *known = check->entries = g_new0(struct PitCtdb, 1);
    g_autoptr(GError) failure = NULL;

    check->verdict = PIT_CTDB_ABSENT;
    check->corrected = pit_ranges_new();
    if (!pit_ctdb_layout_from_disc(disc, &known->layout))
        return g_steal_pointer(&check);
    known->entries = pit_ctdb_look_up(pit_task_get_options(task)->ctdb, disc, &known->layout,
                                      task->cancel, &failure);
    if (!pit_check_cancel(task->cancel, error))
        return NULL;
    if (!known->entries) {
        check->verdict = PIT_CTDB_UNANSWERED;
        pit_task_warn(task, PIT_NOTE, "no answer from the CUETools database: %s", failure->message);
    } else if (known->entries->len > 0) {
        known->sums = pit_ctdb_sums_new(&known->layout);
    }
    return g_steal_pointer(&check);
}

void pit_ctdb_check_add(PitCtdbCheck *check, const PitSectors *sectors)
{
    if (check->entries->sums)
        pit_ctdb_sums_add(check->entries->sums, sectors);
}

static void count_entry(PitCtdbCheck *check, const PitCtdbEntry *entry)
{
    const struct PitCtdb *known = check->entries;
    int offset;
    const gboolean matches = pit_ctdb_sums_match_span(known->sums, entry, &offset);

    /* The most confident entry comes first. */
    if (matches && check->confidence == 0)
        check->offset = offset;
    check->submissions += entry->confidence;
    check->confidence += matches ? entry->confidence : 0;
    for (int i = 0; i < known->layout.n_tracks; i++) {
        if (matches || pit_ctdb_sums_match_track(known->sums, entry, i, &offset))
            check->track_confidence[known->layout.first + i] += entry->confidence;
    }
}

void pit_ctdb_check_finish(PitCtdbCheck *check)
{
    struct PitCtdb *known = check->entries;

    if (!known->sums)
        return;
    pit_ctdb_sums_finish(known->sums);
    *check = (PitCtdbCheck){ .entries = known, .corrected = check->corrected };
    for (guint i = 0; i < known->entries->len; i++)
        count_entry(check, &g_array_index(known->entries, PitCtdbEntry, i));
    check->verdict = check->confidence > 0 ? PIT_CTDB_MATCHES : PIT_CTDB_DIFFERS;
}

PitCtdbCheck *pit_task_check_ctdb(PitTask *task, PitReader *image, GError **error)
{
    g_autoptr(PitCtdbCheck) check = pit_task_start_ctdb(task, image->disc, error);

    if (!check)
        return NULL;

    const struct PitCtdb *known = check->entries;
    if (known->sums &&
        !read_audio(task, image, &known->layout, &(Pass){ .sums = known->sums }, error))
        return NULL;
    pit_ctdb_check_finish(check);
    return g_steal_pointer(&check);
}

void pit_ctdb_check_free(PitCtdbCheck *check)
{
    if (!check)
        return;
    g_clear_pointer(&check->entries->entries, g_array_unref);
    g_clear_pointer(&check->entries->sums, pit_ctdb_sums_free);
    g_array_unref(check->corrected);
    g_free(check->entries);
    g_free(check);
}

static guint8 *mark_doubts(const PitCtdbLayout *layout, const GArray *doubts)
{
    const int count = pit_ctdb_count_sectors(layout);
    guint8 *is_doubted = g_malloc0((gsize)count);

    for (guint i = 0; doubts && i < doubts->len; i++) {
        const PitRange *range = &g_array_index(doubts, PitRange, i);
        const int first = range->lba - layout->starts[0];

        for (int sector = MAX(first, 0); sector < MIN(first + range->count, count); sector++)
            is_doubted[sector] = TRUE;
    }
    return is_doubted;
}

/* The most that any entry's parity has. */
static int count_planes(const struct PitCtdb *known)
{
    int count = 0;

    for (guint i = 0; i < known->entries->len; i++) {
        const PitCtdbEntry *entry = &g_array_index(known->entries, PitCtdbEntry, i);

        if (entry->parity_url)
            count = MAX(count, entry->n_syndromes);
    }
    return pit_ctdb_can_solve(&known->layout) ? count : 0;
}

static GArray *solve_by_entry(PitTask *task, const struct PitCtdb *known, const Pass *pass,
                              const PitCtdbEntry *entry, int *offset)
{
    g_autoptr(PitCtdbSolver) solver = pit_ctdb_solver_new(
        &known->layout, known->sums, pass->syndromes, pass->is_doubted, entry, task->cancel);
    g_autoptr(GByteArray) parity = g_byte_array_new();
    g_autoptr(GError) failure = NULL;
    GArray *fixes = NULL;

    for (int count = 0; pit_ctdb_solver_has_hope(solver) && !fixes && count < entry->n_syndromes;) {
        count = MIN(MAX(2 * count, FIRST_PLANES), entry->n_syndromes);
        if (!pit_ctdb_fetch_parity(pit_task_get_options(task)->ctdb, entry, count, parity,
                                   task->cancel, &failure))
            break;
        fixes = pit_ctdb_solve(solver, parity->data, count, offset);
    }
    if (failure && failure->code != PIT_ERROR_CANCELLED)
        pit_task_warn(task, PIT_NOTE, "no parity from the CUETools database: %s", failure->message);
    return fixes;
}

static GArray *solve(PitTask *task, const struct PitCtdb *known, const Pass *pass, int *offset)
{
    GArray *fixes = NULL;

    for (guint i = 0, tried = 0; i < known->entries->len && tried < MAX_ENTRIES_TRIED && !fixes;
         i++) {
        const PitCtdbEntry *entry = &g_array_index(known->entries, PitCtdbEntry, i);

        if (entry->parity_url) {
            fixes = solve_by_entry(task, known, pass, entry, offset);
            tried++;
        }
    }
    return fixes;
}

/* The CRC was only worked out so far. This sums what the new reader really gives. */
static gboolean check_again(const PitTask *task, PitReader *patched, PitCtdbCheck *check,
                            GError **error)
{
    struct PitCtdb *known = check->entries;
    g_autoptr(PitCtdbSums) sums = pit_ctdb_sums_new(&known->layout);

    if (!read_audio(task, patched, &known->layout, &(Pass){ .sums = sums }, error))
        return FALSE;
    pit_ctdb_sums_free(known->sums);
    known->sums = g_steal_pointer(&sums);
    pit_ctdb_check_finish(check);
    return check->verdict == PIT_CTDB_MATCHES ||
           PIT_FAIL(error, IO, "%s: the audio changed while it was read", patched->name);
}

gboolean pit_task_mend_by_ctdb(PitTask *task, PitReader *image, PitCtdbCheck *check,
                               const GArray *doubts, PitReader **mended, GError **error)
{
    const struct PitCtdb *known = check->entries;
    const PitCtdbLayout *layout = &known->layout;
    const gboolean differs = check->verdict == PIT_CTDB_DIFFERS;
    const int n_planes = differs ? count_planes(known) : 0;
    int offset = check->offset;

    *mended = NULL;
    if (check->verdict != PIT_CTDB_MATCHES && n_planes == 0)
        return TRUE;

    g_autofree guint8 *is_doubted = mark_doubts(layout, doubts);
    g_autoptr(PitCtdbSyndromes) syndromes =
        differs ? pit_ctdb_syndromes_new(layout, n_planes) : NULL;
    const Pass pass = { NULL, syndromes, is_doubted };
    if (!read_audio(task, image, layout, &pass, error))
        return FALSE;
    if (syndromes)
        pit_ctdb_syndromes_finish(syndromes);

    g_autoptr(GArray) fixes = differs ? solve(task, known, &pass, &offset)
                                      : g_array_new(FALSE, FALSE, sizeof(PitCtdbFix));
    if (!fixes)
        return pit_check_cancel(task->cancel, error);

    g_array_set_size(check->corrected, 0);
    g_autoptr(PitReader) patched =
        pit_ctdb_patch(image, layout, offset, fixes, is_doubted, check->corrected);
    if (differs && !check_again(task, patched, check, error))
        return FALSE;
    *mended = g_steal_pointer(&patched);
    return TRUE;
}

gboolean pit_ctdb_check_has_track(const PitCtdbCheck *check, int position)
{
    const PitCtdbLayout *layout = &check->entries->layout;

    return check->submissions > 0 && position >= layout->first &&
           position < layout->first + layout->n_tracks;
}

char *pit_ctdb_check_to_string(const PitCtdbCheck *check)
{
    const char *plural = check->submissions == 1 ? "" : "s";
    g_autofree char *offset = g_strdup_printf(", at offset %+d", check->offset);

    switch (check->verdict) {
    case PIT_CTDB_MATCHES:
        return g_strdup_printf("the same as %d of %d rip%s%s", check->confidence,
                               check->submissions, plural, check->offset ? offset : "");
    case PIT_CTDB_DIFFERS:
        return g_strdup_printf("matches none of %d rip%s", check->submissions, plural);
    case PIT_CTDB_ABSENT:
        return g_strdup("not in the database");
    default:
        return g_strdup("no answer");
    }
}

JsonObject *pit_ctdb_check_to_json(const PitCtdbCheck *check)
{
    static const char *const verdicts[] = {
        [PIT_CTDB_UNANSWERED] = "unanswered",
        [PIT_CTDB_ABSENT] = "absent",
        [PIT_CTDB_DIFFERS] = "differs",
        [PIT_CTDB_MATCHES] = "matches",
    };
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "verdict", verdicts[check->verdict]);
    json_object_set_int_member(object, "confidence", check->confidence);
    json_object_set_int_member(object, "submissions", check->submissions);
    if (check->verdict == PIT_CTDB_MATCHES)
        json_object_set_int_member(object, "offset", check->offset);
    return object;
}
