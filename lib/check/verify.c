#include "check/verify.h"

#include "base/recycler.h"
#include "cd/audit.h"
#include "cd/read_ahead.h"
#include "cd/subchannel.h"
#include "check/consult.h"

typedef struct {
    PitReader *reader;
    PitReadAhead *ahead;
    PitHasher *hasher;
    PitAudit *audit;
    GArray *of_q;
    PitVerifyStepFunc progress;
    gpointer data;
} Check;

static void check_batch(const Check *check, const PitTrack *track, const PitSectors *batch)
{
    const PitDisc *disc = check->reader->disc;

    pit_audit_add(check->audit, batch);
    for (int i = 0, lba = batch->lba; i < batch->count; i++, lba++) {
        const PitFault fault = pit_judge_q(disc, track, lba, batch->subchannel[i] + PIT_Q_OFFSET);

        if (fault != PIT_FAULT_NONE && batch->status[i] != PIT_STATUS_UNREADABLE)
            pit_findings_add(check->of_q, track, lba, fault);
    }
}

static gboolean check_track(const Check *check, const PitTrack *track, GError **error)
{
    const PitMedium *medium = check->reader->disc->medium;

    pit_read_ahead_seek(check->ahead, track->index[0], track->end);
    for (PitSectors batch; pit_read_ahead_next(check->ahead, &batch, error);) {
        if (batch.count == 0)
            return TRUE;

        g_autoptr(GBytes) bytes =
            pit_block_to_bytes(batch.data[0], pit_medium_count_bytes(medium, batch.count));
        check_batch(check, track, &batch);
        if (check->progress && !check->progress(&batch, check->data, error))
            break;
        pit_medium_close_up(medium, &batch);
        if (check->hasher)
            pit_hasher_add(check->hasher, bytes);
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

PitVerdict *pit_verify(PitReader *reader, gboolean with_hashes, PitVerifyStepFunc progress,
                       gpointer data, GError **error)
{
    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(reader, 0);
    g_autoptr(PitHasher) hasher = with_hashes ? pit_hasher_new(error) : NULL;
    g_autoptr(PitAudit) audit = pit_audit_new(reader->disc);
    g_autoptr(GArray) of_q = pit_findings_new();
    const Check check = { reader, ahead, hasher, audit, of_q, progress, data };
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
    if (!pit_reader_finish(reader, error))
        return NULL;

    g_autoptr(GArray) of_sectors = pit_audit_findings(audit);
    verdict->findings =
        g_array_append_vals(pit_consult(reader, reader->disc, of_sectors), of_q->data, of_q->len);
    pit_findings_sort(verdict->findings);
    verdict->is_damaged =
        pit_findings_have_damage(verdict->findings) || pit_report_has_damage(reader->report);
    verdict->has_hashes = with_hashes;
    return g_steal_pointer(&verdict);
}

void pit_verdict_free(PitVerdict *verdict)
{
    g_array_unref(verdict->findings);
    g_free(verdict);
}
