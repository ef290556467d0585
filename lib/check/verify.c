#include "check/verify.h"

#include "base/recycler.h"
#include "cd/protection.h"
#include "cd/read_ahead.h"
#include "cd/subchannel.h"
#include "iso9660/volume.h"

static void clear_finding(gpointer finding)
{
    g_clear_pointer(&((PitFinding *)finding)->files, g_ptr_array_unref);
}

static GArray *new_findings(void)
{
    GArray *findings = g_array_new(FALSE, FALSE, sizeof(PitFinding));

    g_array_set_clear_func(findings, clear_finding);
    return findings;
}

static void note(GArray *findings, const PitTrack *track, int lba, PitFault fault)
{
    PitFinding *last =
        findings->len ? &g_array_index(findings, PitFinding, findings->len - 1) : NULL;

    if (fault == PIT_FAULT_NONE)
        return;
    if (last && last->fault == fault && last->lba + last->count == lba && lba > track->index[0])
        last->count++;
    else
        g_array_append_vals(findings, &(PitFinding){ fault, lba, 1, NULL }, 1);
}

typedef struct {
    PitReader *reader;
    PitReadAhead *ahead;
    PitHasher *hasher;
    GArray *of_sectors, *of_q;
    PitProgressFunc progress;
    gpointer data;
} Check;

static void check_batch(const Check *check, const PitTrack *track, const PitSectors *batch)
{
    const PitDisc *disc = check->reader->disc;

    for (int i = 0, lba = batch->lba; i < batch->count; i++, lba++) {
        note(check->of_sectors, track, lba,
             pit_find_sector_fault(disc, track, lba, batch->data[i], batch->status[i]));
        if (batch->status[i] != PIT_STATUS_UNREADABLE)
            note(check->of_q, track, lba,
                 pit_find_q_fault(disc, track, lba, batch->subchannel[i] + PIT_Q_OFFSET));
    }
}

static gboolean check_track(const Check *check, const PitTrack *track, GError **error)
{
    pit_read_ahead_seek(check->ahead, track->index[0], track->end);
    for (PitSectors batch; pit_read_ahead_next(check->ahead, &batch, error);) {
        if (batch.count == 0)
            return TRUE;

        g_autoptr(GBytes) bytes =
            pit_block_to_bytes(batch.data[0], (gsize)batch.count * PIT_SECTOR_SIZE);
        check_batch(check, track, &batch);
        if (check->hasher)
            pit_hasher_add(check->hasher, bytes);
        if (check->progress && !check->progress(batch.count, check->data, error))
            break;
    }
    return FALSE;
}

/* Only the image's own checksums can say anything of these. */
static gboolean read_edges(const Check *check, const PitSession *session, GError **error)
{
    const int edges[][2] = { { session->held_start, session->start },
                             { session->lead_out, session->held_end } };
    PitSectors batch;

    for (gsize i = 0; i < G_N_ELEMENTS(edges); i++) {
        pit_read_ahead_seek(check->ahead, edges[i][0], edges[i][1]);
        do {
            if (!pit_read_ahead_next(check->ahead, &batch, error))
                return FALSE;
            g_clear_pointer(&batch.data, pit_block_release);
        } while (batch.count > 0);
    }
    return TRUE;
}

static gboolean concerns_files(const PitDisc *disc, const PitFinding *finding)
{
    return (pit_fault_severity(finding->fault) == PIT_DAMAGE ||
            finding->fault == PIT_FAULT_FILLER) &&
           pit_disc_track_at(disc, finding->lba)->mode != PIT_TRACK_AUDIO;
}

/* For each sector up to the lead-out, the entry that holds it, or NULL. Of entries that share
 * sectors, one stands for all. */
static const PitIsoEntry **map_owners(const PitIsoVolume *volume, int lead_out)
{
    const PitIsoEntry **owners = g_new0(const PitIsoEntry *, (gsize)lead_out);

    for (guint t = 0; volume && t < volume->trees->len; t++) {
        const PitIsoTree *tree = volume->trees->pdata[t];

        for (guint i = 0; i < tree->entries->len; i++) {
            const PitIsoEntry *entry = tree->entries->pdata[i];
            const gint64 end = MIN((gint64)entry->lba + pit_iso_sectors(entry->size), lead_out);

            for (gint64 lba = entry->lba; lba < end && !owners[lba]; lba++)
                owners[lba] = entry;
        }
    }
    return owners;
}

static PitFault reconsider(PitFault fault, int lba, gboolean is_owned, gboolean has_safedisc)
{
    if (is_owned)
        return fault == PIT_FAULT_FILLER ? PIT_FAULT_FILLED_FILE : fault;
    return has_safedisc && lba < PIT_SAFEDISC_END && fault != PIT_FAULT_ECC ? PIT_FAULT_SAFEDISC
                                                                            : fault;
}

static void add_file(PitFinding *finding, const PitIsoEntry *owner)
{
    if (!finding->files)
        finding->files = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(finding->files, pit_iso_entry_label(owner));
}

/* The damage may have hit the file system itself, so whatever can be read of it is used. */
static GArray *consult_files(PitReader *reader, const GArray *findings)
{
    const PitDisc *disc = reader->disc;
    g_autoptr(PitIsoVolume) volume = NULL;
    g_autofree const PitIsoEntry **owners = NULL;
    GArray *result = new_findings();
    gboolean has_safedisc = FALSE;

    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *finding = &g_array_index(findings, PitFinding, i);
        const PitIsoEntry *named = NULL;

        if (!concerns_files(disc, finding)) {
            g_array_append_vals(result, finding, 1);
            continue;
        }
        if (!owners) {
            volume = pit_iso_volume_salvage(reader);
            owners = map_owners(volume, pit_disc_lead_out(disc));
            has_safedisc = volume && pit_iso_tree_find(volume->trees->pdata[0], PIT_SAFEDISC_FILE);
        }
        for (int lba = finding->lba; lba < finding->lba + finding->count; lba++) {
            const PitIsoEntry *owner = lba >= 0 ? owners[lba] : NULL;

            note(result, pit_disc_track_at(disc, lba), lba,
                 reconsider(finding->fault, lba, owner != NULL, has_safedisc));

            PitFinding *last = &g_array_index(result, PitFinding, result->len - 1);
            if (owner && (owner != named || !last->files))
                add_file(last, named = owner);
        }
    }
    return result;
}

static int compare_findings(gconstpointer a, gconstpointer b)
{
    return ((const PitFinding *)a)->lba - ((const PitFinding *)b)->lba;
}

PitVerdict *pit_verify(PitReader *reader, gboolean with_hashes, PitProgressFunc progress,
                       gpointer data, GError **error)
{
    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(reader, 0);
    g_autoptr(PitHasher) hasher = with_hashes ? pit_hasher_new(error) : NULL;
    g_autoptr(GArray) of_sectors = new_findings(), of_q = new_findings();
    const Check check = { reader, ahead, hasher, of_sectors, of_q, progress, data };
    g_autofree PitVerdict *verdict = g_new0(PitVerdict, 1);

    if (with_hashes && !hasher)
        return NULL;
    for (int i = 0; i < reader->disc->n_tracks; i++) {
        if (!check_track(&check, &reader->disc->tracks[i], error))
            return NULL;
        if (hasher)
            pit_hasher_finish(hasher, &verdict->hashes[i]);
    }
    for (int i = 0; i < reader->disc->n_sessions; i++) {
        if (!read_edges(&check, &reader->disc->sessions[i], error))
            return NULL;
    }
    verdict->has_rotten_edges = g_atomic_int_get(&reader->has_rotten_edges);
    verdict->has_hashes = with_hashes;
    verdict->findings =
        g_array_append_vals(consult_files(reader, of_sectors), of_q->data, of_q->len);
    g_array_sort(verdict->findings, compare_findings);
    return g_steal_pointer(&verdict);
}

void pit_verdict_free(PitVerdict *verdict)
{
    g_array_unref(verdict->findings);
    g_free(verdict);
}

gboolean pit_verdict_has_damage(const PitVerdict *verdict)
{
    for (guint i = 0; i < verdict->findings->len; i++) {
        if (pit_fault_severity(g_array_index(verdict->findings, PitFinding, i).fault) == PIT_DAMAGE)
            return TRUE;
    }
    return verdict->has_rotten_edges;
}
