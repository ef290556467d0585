/* The one reading of a rip's source that goes in order. The databases and the encoders jump about,
 * which a drive, an archive and a checksum over a whole file do not allow. So for those, a copy is
 * kept. */
#include "tasks/rip/steps.h"

#include "base/bytes.h"
#include "base/recycler.h"
#include "cd/audit.h"
#include "cd/read_ahead.h"

typedef struct {
    PitReader reader;
    PitFile *spool;   /* each sector at the place of its LBA */
    guint8 *statuses; /* by LBA; what has not been kept is unreadable */
} Copy;

typedef struct {
    PitTask *task;
    PitReadAhead *ahead;
    PitReader *source;
    PitAudit *audit;
    Copy *copy; /* or NULL */
    guint64 done, total;
} Survey;

static gboolean load_copy(PitReader *reader, const PitSectors *sectors,
                          G_GNUC_UNUSED GByteArray *packed, GError **error)
{
    const Copy *copy = (Copy *)reader;
    const PitSectors part = pit_sectors_within(sectors, 0, pit_disc_lead_out(reader->disc));

    pit_sectors_set_unreadable(sectors);
    if (part.count == 0)
        return TRUE;
    memcpy(part.status, copy->statuses + part.lba, (gsize)part.count);
    return pit_file_read_back(copy->spool, (guint64)part.lba * PIT_SECTOR_SIZE, part.data,
                              (gsize)part.count * PIT_SECTOR_SIZE, error);
}

static void finalize_copy(PitReader *reader)
{
    g_clear_pointer(&((Copy *)reader)->spool, pit_file_free);
    g_free(((Copy *)reader)->statuses);
}

static PitReader *open_copy(PitReader *source, const char *folder, GError **error)
{
    static const PitReaderClass klass = { .load = load_copy, .finalize = finalize_copy };
    const gsize count = (gsize)pit_disc_lead_out(source->disc);
    g_autoptr(PitReader) reader = pit_reader_new_over(sizeof(Copy), &klass, source);
    Copy *copy = (Copy *)reader;

    copy->statuses = memset(g_malloc(count), PIT_STATUS_UNREADABLE, count);
    copy->spool = pit_file_create_spool_in(*folder ? folder : ".", error);
    return copy->spool && pit_file_skip(copy->spool, count * PIT_SECTOR_SIZE, error)
               ? g_steal_pointer(&reader)
               : NULL;
}

static gboolean keep(const Copy *copy, const PitSectors *batch, GError **error)
{
    g_autoptr(GBytes) bytes =
        g_bytes_new_static(batch->data, (gsize)batch->count * PIT_SECTOR_SIZE);

    memcpy(copy->statuses + batch->lba, batch->status, (gsize)batch->count);
    return pit_file_patch(copy->spool, (guint64)batch->lba * PIT_SECTOR_SIZE, bytes, error);
}

static gboolean take_batch(Survey *survey, PitRip *rip, const PitSectors *batch, GError **error)
{
    pit_audit_add(survey->audit, batch);
    for (guint i = 0; i < rip->pieces->len; i++) {
        PitRippedPiece *ripped = &rip->ripped[i];
        const PitSectors part = pit_sectors_within(batch, ripped->piece->lba,
                                                   ripped->piece->lba + ripped->piece->count);

        ripped->has_sound =
            ripped->has_sound ||
            (part.count > 0 && !pit_all_zero(part.data[0], (gsize)part.count * PIT_SECTOR_SIZE));
    }
    survey->done += (guint64)batch->count * PIT_SECTOR_SIZE;
    pit_task_take_report(survey->task, survey->source->report);
    return (!survey->copy || keep(survey->copy, batch, error)) &&
           pit_task_advance(survey->task, survey->done, survey->total, error);
}

static gboolean read_stretch(Survey *survey, PitRip *rip, int lba, int end, GError **error)
{
    pit_read_ahead_seek(survey->ahead, lba, end);
    for (PitSectors batch; pit_read_ahead_next(survey->ahead, &batch, error);) {
        if (batch.count == 0)
            return TRUE;

        const gboolean ok = take_batch(survey, rip, &batch, error);
        pit_block_release(batch.data);
        if (!ok)
            break;
    }
    return FALSE;
}

static void share_out(const GArray *findings, const PitRippedPiece *ripped)
{
    const PitPiece *piece = ripped->piece;

    g_array_set_size(ripped->doubts, 0);
    g_array_set_size(ripped->corrected, 0);
    for (guint i = 0; i < findings->len; i++) {
        const PitFinding *found = &g_array_index(findings, PitFinding, i);
        const gboolean is_damage = pit_fault_is_damage(found->fault);
        const int end = MIN(found->lba + found->count, piece->lba + piece->count);

        for (int lba = MAX(found->lba, piece->lba);
             lba < end && (is_damage || found->fault == PIT_FAULT_CORRECTED); lba++)
            pit_ranges_add(is_damage ? ripped->doubts : ripped->corrected, lba,
                           is_damage ? PIT_STATUS_UNCONFIRMED : PIT_STATUS_CORRECTED);
    }
}

gboolean pit_rip_survey(PitRip *rip, PitTask *task, PitReader *source, PitReader **held,
                        GError **error)
{
    const PitPiece *pieces = &g_array_index(rip->pieces, PitPiece, 0),
                   *end = pieces + rip->pieces->len;
    const gboolean keeps = held && (source->vouches || source->is_sequential ||
                                    source->calls_back || source->watched->len > 0);

    if (keeps && !(*held = open_copy(source, rip->folder, error)))
        return FALSE;

    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(source, 0);
    g_autoptr(PitAudit) audit = pit_audit_new(source->disc);
    Survey survey = { task, ahead, source, audit, keeps ? (Copy *)*held : NULL, .done = 0 };
    for (const PitPiece *piece = pieces; piece < end; piece++)
        survey.total += (guint64)piece->count * PIT_SECTOR_SIZE;
    for (const PitPiece *first = pieces, *last; first < end; first = last + 1) {
        for (last = first; last + 1 < end && last[1].lba == last->lba + last->count;)
            last++;
        if (!read_stretch(&survey, rip, first->lba, last->lba + last->count, error))
            return FALSE;
    }
    g_autoptr(GArray) findings = pit_audit_findings(audit);
    for (guint i = 0; i < rip->pieces->len; i++)
        share_out(findings, &rip->ripped[i]);
    return !held || pit_reader_finish(source, error);
}
