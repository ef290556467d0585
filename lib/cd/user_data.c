#include "cd/user_data.h"

#include "base/bytes.h"
#include "cd/repair.h"

void pit_user_data_losses_init(PitUserDataLosses *losses)
{
    *losses = (PitUserDataLosses){ pit_ranges_new(), pit_ranges_new(), pit_ranges_new(),
                                   pit_ranges_new() };
}

void pit_user_data_losses_clear(PitUserDataLosses *losses)
{
    g_clear_pointer(&losses->mended, g_array_unref);
    g_clear_pointer(&losses->wrong, g_array_unref);
    g_clear_pointer(&losses->form2, g_array_unref);
    g_clear_pointer(&losses->headers, g_array_unref);
}

static void describe(GStrvBuilder *sentences, GArray *ranges, const char *what)
{
    if (ranges->len) {
        g_autofree char *list = pit_ranges_to_string(ranges);
        g_autofree char *sentence = g_strconcat(list, ": ", what, NULL);

        g_strv_builder_add(sentences, sentence);
    }
    g_array_set_size(ranges, 0);
}

char **pit_user_data_losses_take(PitUserDataLosses *losses, gboolean *is_damage)
{
    g_autoptr(GStrvBuilder) sentences = g_strv_builder_new();

    *is_damage = losses->wrong->len > 0 || losses->form2->len > 0;
    describe(sentences, losses->mended, "the data failed its EDC and was corrected from its ECC");
    describe(sentences, losses->wrong,
             "the data fails its EDC beyond repair, and is copied as it is");
    describe(sentences, losses->form2,
             "Form 2 sectors hold 2324 bytes and do not fit an ISO; only the first 2048 are kept");
    describe(sentences, losses->headers, "the sync or header is unusual, and is not kept");
    return g_strv_builder_end(sentences);
}

void pit_extract_user_data(const PitSectors *sectors, PitTrackMode mode, guint8 *out,
                           PitUserDataLosses *losses)
{
    for (int i = 0; i < sectors->count; i++, out += PIT_USER_DATA_SIZE) {
        const int lba = sectors->lba + i;
        const guint8 *sector = sectors->data[i];
        PitSectorKind kind = pit_sector_kind(sector);
        guint8 copy[PIT_SECTOR_SIZE];

        if (sectors->status[i] != PIT_STATUS_UNREADABLE &&
            pit_sector_check_edc(sector, kind) == PIT_EDC_BAD) {
            sector = memcpy(copy, sector, sizeof copy);
            pit_ranges_add(pit_sector_repair(copy, lba, NULL) ? losses->mended : losses->wrong, lba,
                           PIT_STATUS_GOOD);
            kind = pit_sector_kind(sector);
        }
        if (kind == PIT_SECTOR_UNFRAMED && mode == PIT_TRACK_MODE2)
            kind = PIT_SECTOR_FORM1;

        const guint8 *data = sector + pit_sector_user_data_offset(kind);
        /* Gaps consist of empty Form 2 sectors. */
        if (kind == PIT_SECTOR_FORM2 && !pit_all_zero(data, PIT_FORM2_DATA_SIZE))
            pit_ranges_add(losses->form2, lba, PIT_STATUS_GOOD);
        memcpy(out, data, PIT_USER_DATA_SIZE);
    }
}
