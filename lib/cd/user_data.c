#include "cd/user_data.h"

#include "base/bytes.h"
#include "cd/sector.h"

void pit_user_data_losses_init(PitUserDataLosses *losses)
{
    *losses = (PitUserDataLosses){ pit_ranges_new(), pit_ranges_new(), pit_ranges_new(),
                                   pit_ranges_new(), pit_ranges_new() };
}

void pit_user_data_losses_clear(PitUserDataLosses *losses)
{
    g_clear_pointer(&losses->mended, g_array_unref);
    g_clear_pointer(&losses->spared, g_array_unref);
    g_clear_pointer(&losses->form2, g_array_unref);
    g_clear_pointer(&losses->modes, g_array_unref);
    g_clear_pointer(&losses->headers, g_array_unref);
}

void pit_user_data_losses_report(PitUserDataLosses *losses, const char *name, PitReport *report)
{
    const struct {
        GArray *ranges;
        PitSeverity severity;
        const char *what;
    } kinds[] = {
        { losses->mended, PIT_NOTE, "the data failed its EDC and was corrected from its ECC" },
        { losses->spared, PIT_NOTE, "the sync or ECC is wrong, but the data passes its EDC" },
        { losses->form2, PIT_DAMAGE,
          "Form 2 sectors hold 2324 bytes and do not fit an ISO; only the first 2048 are kept" },
        { losses->modes, PIT_DAMAGE,
          "the sectors are of another mode than their track is called, and trimming loses that" },
        { losses->headers, PIT_LOSS, "the sync or header is unusual, and is not kept" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        pit_ranges_report(kinds[i].ranges, report, kinds[i].severity, name, kinds[i].what);
        g_array_set_size(kinds[i].ranges, 0);
    }
}

const guint8 *pit_sector_user_data(const guint8 *sector, PitTrackMode mode, gboolean is_sound)
{
    const PitSectorKind kind = pit_sector_kind(sector);

    if (kind == PIT_SECTOR_UNFRAMED || !is_sound)
        return sector + (mode == PIT_TRACK_MODE2 ? PIT_SUBHEADER_END : PIT_HEADER_END);
    return sector + pit_sector_user_data_offset(kind);
}

gboolean pit_make_sound(PitReader *reader, const PitSectors *batch, int position)
{
    const PitFault fault = pit_audit_one(reader, batch, position);

    return (!pit_fault_is_suspect(fault) && fault != PIT_FAULT_AUDIO_IN_GAP) ||
           pit_mend_sector(batch->data[position], batch->lba + position, batch->status[position],
                           NULL);
}

void pit_extract_user_data(PitAudit *audit, const PitSectors *sectors, PitTrackMode mode,
                           guint8 *out, PitUserDataLosses *losses)
{
    for (int i = 0, lba = sectors->lba; i < sectors->count; i++, lba++, out += PIT_USER_DATA_SIZE) {
        const guint8 *sector = sectors->data[i];
        guint8 copy[PIT_SECTOR_SIZE];

        if (pit_fault_is_damage(pit_audit_fault(audit, lba)) &&
            pit_audit_mend(audit, lba, memcpy(copy, sector, sizeof copy), sectors->status[i])) {
            const gboolean is_spared =
                pit_sector_check_edc(sector, pit_sector_kind(copy)) == PIT_EDC_GOOD;

            pit_ranges_add(is_spared ? losses->spared : losses->mended, lba, PIT_STATUS_GOOD);
            sector = copy;
        }
        const PitFault fault = pit_audit_fault(audit, lba);
        const guint8 *data = pit_sector_user_data(sector, mode, !pit_fault_is_damage(fault));

        /* Gaps consist of empty Form 2 sectors. */
        if (!pit_fault_is_suspect(fault) && pit_sector_kind(sector) == PIT_SECTOR_FORM2 &&
            !pit_all_zero(data, PIT_FORM2_DATA_SIZE))
            pit_ranges_add(losses->form2, lba, PIT_STATUS_GOOD);
        if (fault == PIT_FAULT_SECUROM || fault == PIT_FAULT_AUDIO_IN_GAP)
            pit_ranges_add(losses->headers, lba, PIT_STATUS_GOOD);
        memcpy(out, data, PIT_USER_DATA_SIZE);
    }
}
