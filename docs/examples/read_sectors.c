/* Reads sectors at random, as an emulator would, and writes them to standard output.
 *
 *   cc read_sectors.c $(pkg-config --cflags --libs pitland) -o read-sectors
 *   ./read-sectors game.chd 16 4000 17
 */
#include <stdio.h>

#include <pitland/pitland.h>

static void list_tracks(const PitDisc *disc)
{
    PitTrackMode mode;
    int start, end;

    for (int number = pit_disc_get_first_track(disc);
         pit_disc_get_track(disc, number, &mode, &start, &end); number++)
        g_printerr("track %d: %s, LBA %d to %d\n", number,
                   mode == PIT_TRACK_AUDIO ? "audio" : "data", start, end - 1);
}

static gboolean copy_sector(PitReader *reader, const char *address, GError **error)
{
    guint8 sector[PIT_SECTOR_SIZE], status;
    gint64 lba = 0;

    if (!g_ascii_string_to_signed(address, 10, 0, G_MAXINT, &lba, error) ||
        !pit_reader_read(reader, (int)lba, 1, sector, NULL, &status, error))
        return FALSE;
    /* An emulator would give the game a read error here. */
    if (status == PIT_STATUS_UNCONFIRMED || status == PIT_STATUS_UNREADABLE)
        g_printerr("LBA %s is damaged\n", address);
    fwrite(sector, sizeof sector, 1, stdout);
    return TRUE;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(PitReader) reader = argc > 1 ? pit_reader_open(argv[1], &error) : NULL;

    if (reader)
        list_tracks(pit_reader_get_disc(reader));
    for (int i = 2; reader && i < argc && copy_sector(reader, argv[i], &error);)
        i++;
    for (char *text; reader && (text = pit_reader_take_warning(reader)); g_free(text))
        g_printerr("warning: %s\n", text);
    if (reader && !error)
        return fflush(stdout) != 0 || ferror(stdout);
    g_printerr("%s\n", error ? error->message : "usage: read-sectors IMAGE LBA...");
    return 1;
}
