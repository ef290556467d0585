#include "drive_helpers.h"

#include "cd/tally.h"

TestDisc *disc;
PitDriveOptions options;

void insert(const char *layout)
{
    g_clear_pointer(&disc, test_disc_free);
    disc = test_disc_new(layout, 1);
    sim_insert(disc);
    options = (PitDriveOptions)PIT_DRIVE_OPTIONS_DEFAULT;
    options.read_correction = 0;
}

PitReader *open_drive(void)
{
    g_autoptr(GError) error = NULL;
    PitReader *reader = pit_drive_open(SIM_DEVICE, &options, &error);

    g_assert_no_error(error);
    return reader;
}

char *describe_reading(PitReader *reader, GError **error)
{
    GString *result = g_string_new(NULL);
    PitTally *tally = pit_tally_new();
    guint8 record[PIT_RECORD_SIZE], truth[PIT_SECTOR_SIZE];

    for (int lba = 0; pit_disc_next_held(disc->disc, &lba) > 0; lba++) {
        const PitSectors one = pit_sectors_in_block(record, lba, 1);

        if (!pit_reader_read_sectors(reader, &one, error))
            break;
        sim_true_sector(lba, truth);
        if (*one.status <= PIT_STATUS_CORRECTED ||
            (sim.omits_edc && *one.status == PIT_STATUS_GENERATED))
            g_assert_cmpmem(record, sizeof truth, truth, sizeof truth);
        pit_tally_add(tally, disc->disc, &one, NULL);
    }
    for (PitStatus status = 0; status < PIT_STATUS_COUNT; status++) {
        g_autofree char *list = pit_tally_list(tally, status);

        if (list)
            g_string_append_printf(result, "%s%s %s", result->len ? "; " : "",
                                   pit_status_name(status), list);
    }
    pit_tally_free(tally);
    return g_string_free(result, FALSE);
}

void assert_rip(const char *expected, const char *warning)
{
    PitReader *reader = open_drive();
    g_autoptr(GError) error = NULL;
    g_autofree char *result = describe_reading(reader, &error);

    g_assert_no_error(error);
    if (!g_pattern_match_simple(expected, result))
        g_assert_cmpstr(result, ==, expected);
    assert_warned(reader, warning);
    pit_reader_free(reader);
    g_assert_true(sim_settings_are_original());
    g_assert_cmpint(sim.careless_reads, ==, 0);
}

void assert_fails(PitError code, const char *message)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(PitReader) reader = pit_drive_open(SIM_DEVICE, &options, &error);

    if (reader)
        g_free(describe_reading(reader, &error));
    g_assert_error(error, PIT_ERROR, (int)code);
    assert_contains(error->message, SIM_DEVICE);
    assert_contains(error->message, message);
}
