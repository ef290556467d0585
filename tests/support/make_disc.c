/* make-disc STEM LAYOUT [SEED]   writes a synthetic STEM.cue and STEM.bin
 * make-disc --dump IMAGE         writes the sectors of an image's tracks to standard output
 * make-disc --frame [LBA]        turns standard input into raw Mode 1 sectors */
#include <stdio.h>
#include <string.h>

#include "cd/sector.h"
#include "disc_builder.h"

static int dump(const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(PitReader) reader = pit_reader_open(path, &error);
    guint8 sector[PIT_SECTOR_SIZE], status;

    for (int lba = 0; !error && lba < pit_disc_lead_out(reader->disc); lba++) {
        if (pit_disc_track_at(reader->disc, lba) &&
            pit_reader_read(reader, lba, 1, sector, NULL, &status, &error))
            fwrite(sector, sizeof sector, 1, stdout);
    }
    if (error)
        g_printerr("%s\n", error->message);
    return error != NULL;
}

static int frame(int lba)
{
    guint8 sector[PIT_SECTOR_SIZE];

    for (; fread(sector + PIT_HEADER_END, PIT_USER_DATA_SIZE, 1, stdin) == 1; lba++) {
        pit_sector_frame(sector, lba, PIT_SECTOR_MODE1);
        pit_sector_seal(sector, PIT_SECTOR_MODE1);
        fwrite(sector, sizeof sector, 1, stdout);
    }
    return 0;
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "--frame") == 0)
        return frame(argc > 2 ? (int)g_ascii_strtoll(argv[2], NULL, 10) : 0);
    if (argc < 3)
        return 2;
    if (strcmp(argv[1], "--dump") == 0)
        return dump(argv[2]);

    g_autoptr(TestDisc) test =
        test_disc_new(argv[2], argc > 3 ? g_ascii_strtoull(argv[3], NULL, 10) : 1);
    test_disc_write_cue(test, argv[1]);
    return 0;
}
