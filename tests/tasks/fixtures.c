#include "fixtures.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/bytes.h"
#include "cd/protection.h"
#include "cd/sector.h"
#include "iso9660/layout.h"
#include "tasks.h"

const char *const file_names[FILE_COUNT] = { "A.DAT", "B.STR", "C.DAT", "D.DAT" };

static const gsize file_sizes[FILE_COUNT] = { 20000, 12UL * PIT_USER_DATA_SIZE, 17000, 300 };

enum {
    FORM2_FILE = 1,
    SPARSE_FILE = 2,
    AUDIO_SECTORS = 50,
    UNUSED_SECTORS = 6,
};

int run_task(char **output, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_auto(GStrv) words = g_strsplit(g_strstrip(line), " ", -1);
    const int log = open("log", O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0666);
    const int saved[] = { dup(STDOUT_FILENO), dup(STDERR_FILENO) };

    fflush(stdout);
    dup2(log, STDOUT_FILENO);
    dup2(log, STDERR_FILENO);
    cli_quiet = cli_json = FALSE;
    const int status = (int)cli_run_task(words);
    fflush(stdout);
    for (int i = 0; i < 2; i++) {
        dup2(saved[i], STDOUT_FILENO + i);
        close(saved[i]);
    }
    close(log);
    if (output)
        g_assert_true(g_file_get_contents("log", output, NULL, NULL));
    return status;
}

/* So that a round plays out the same on every day. */
static void fix_dates(GByteArray *iso)
{
    enum {
        VOLUME_DATES = 813,
        DATES_SIZE = 4 * 17,
        DATE_SIZE = 7
    };

    for (gsize lba = ISO_FIRST_DESCRIPTOR; lba < ISO_FIRST_DESCRIPTOR + 2; lba++) {
        guint8 *descriptor = iso->data + lba * PIT_USER_DATA_SIZE;
        guint8 *record = iso->data + pit_load_le32(descriptor + ISO_ROOT + ISO_EXTENT) *
                                         (gsize)PIT_USER_DATA_SIZE;

        memset(descriptor + VOLUME_DATES, 0, DATES_SIZE);
        memset(descriptor + ISO_ROOT + ISO_DATE, 1, DATE_SIZE);
        for (; record[0]; record += record[0])
            memset(record + ISO_DATE, 1, DATE_SIZE);
    }
}

static void make_iso(Truth *truth)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(truth->kind);
    g_autofree char *marker = g_strdup_printf("tree%d/" PIT_SAFEDISC_FILE, truth->kind);
    int status = 0;

    for (int i = 0; i < FILE_COUNT; i++) {
        g_autofree char *path = g_strdup_printf("tree%d/%s", truth->kind, file_names[i]);
        guint8 *bytes = g_malloc(file_sizes[i]);

        test_fill_random(random, bytes, file_sizes[i]);
        if (i == SPARSE_FILE)
            memset(bytes + 2060, 0, 9000);
        truth->files[i] = g_bytes_new_take(bytes, file_sizes[i]);
        test_write_bytes(path, truth->files[i]);
    }
    if (truth->kind == PROTECTED)
        test_write_file(marker, "x", 1);

    g_autofree char *command = g_strdup_printf(
        "genisoimage -quiet -no-pad -J -input-charset utf-8 -o truth.iso tree%d", truth->kind);
    g_assert_true(g_spawn_command_line_sync(command, NULL, NULL, &status, NULL));
    g_assert_cmpint(status, ==, 0);

    GByteArray *iso = g_bytes_unref_to_array(test_read_file("truth.iso"));
    fix_dates(iso);
    truth->iso = g_byte_array_free_to_bytes(iso);
}

static guint8 *append_sector(GByteArray *bytes)
{
    g_byte_array_set_size(bytes, bytes->len + PIT_SECTOR_SIZE);
    return memset(bytes->data + bytes->len - PIT_SECTOR_SIZE, 0, PIT_SECTOR_SIZE);
}

static void frame_iso(Truth *truth)
{
    const gboolean has_form2 = truth->kind == MODE2_WITH_FORM2 || truth->kind == MODE2_WITHOUT_EDC;
    const gsize size = g_bytes_get_size(truth->iso);
    const guint8 *iso = g_bytes_get_data(truth->iso, NULL);
    const guint8 *stream = memmem(iso, size, g_bytes_get_data(truth->files[FORM2_FILE], NULL), 64);
    g_autoptr(GByteArray) raw_file = g_byte_array_new();

    truth->data_sectors = (int)(size / PIT_USER_DATA_SIZE);
    for (int lba = 0; lba < truth->data_sectors; lba++, iso += PIT_USER_DATA_SIZE) {
        const gboolean is_form2 =
            has_form2 && iso >= stream && iso < stream + file_sizes[FORM2_FILE];
        const PitSectorKind kind = is_form2                            ? PIT_SECTOR_FORM2
                                   : has_form2 || truth->kind == MODE2 ? PIT_SECTOR_FORM1
                                                                       : PIT_SECTOR_MODE1;
        guint8 *sector = append_sector(truth->bytes);

        pit_sector_frame(sector, lba, kind);
        /* Many discs leave the subheaders of the system area zero. */
        if (kind != PIT_SECTOR_MODE1 && lba >= 4)
            pit_sector_invent_subheader(sector, kind);
        memcpy(sector + pit_sector_user_data_offset(kind), iso, PIT_USER_DATA_SIZE);
        if (is_form2)
            memcpy(sector + PIT_SUBHEADER_END + PIT_USER_DATA_SIZE, iso, 276);
        if (!is_form2 || truth->kind == MODE2_WITH_FORM2)
            pit_sector_seal(sector, kind);
        if (is_form2)
            g_byte_array_append(raw_file, sector + PIT_HEADER_END, PIT_MODE2_SIZE);
    }
    if (has_form2) {
        g_bytes_unref(truth->files[FORM2_FILE]);
        truth->files[FORM2_FILE] = g_bytes_new(raw_file->data, raw_file->len);
    }
}

static void add_protection(Truth *truth)
{
    for (int i = 0; i < UNUSED_SECTORS; i++, truth->data_sectors++) {
        guint8 *sector = append_sector(truth->bytes);

        pit_sector_make_empty(sector, truth->data_sectors, PIT_TRACK_MODE1);
        if (i % 3 < 2)
            memset(sector + PIT_HEADER_END, 0x55, i % 3 ? 312 : PIT_MODE2_SIZE);
    }
}

static void append_index(GString *sheet, int number, int lba)
{
    g_string_append_printf(sheet, "INDEX %02d 00:%02d:%02d\n", number, lba / 75, lba % 75);
}

static Truth *make_truth(DiscKind kind)
{
    g_autoptr(GString) sheet = g_string_new(NULL);
    g_autofree char *data = g_strdup_printf("truth%d.bin", kind);
    Truth *truth = g_new0(Truth, 1);

    *truth = (Truth){ kind, g_strdup_printf("truth%d.cue", kind), .bytes = g_byte_array_new() };
    g_string_printf(sheet, "FILE \"%s\" BINARY\n", data);
    if (kind != MUSIC) {
        make_iso(truth);
        frame_iso(truth);
        g_string_append_printf(sheet, "TRACK 01 MODE%d/2352\n",
                               truth->bytes->data[PIT_MODE_OFFSET]);
        append_index(sheet, 1, 0);
    }
    if (kind == PROTECTED)
        add_protection(truth);
    if (kind == MIXED || kind == MUSIC) {
        g_autoptr(TestDisc) music = test_disc_new("audio:100", kind);

        for (int i = 0; i < AUDIO_SECTORS; i++)
            test_disc_sector(music, i, append_sector(truth->bytes));
        for (int i = 0; i < 2; i++) {
            const int start = truth->data_sectors + i * AUDIO_SECTORS / 2;

            g_string_append_printf(sheet, "TRACK %02d AUDIO\n", (kind == MIXED) + i + 1);
            if (start > 0)
                append_index(sheet, 0, start);
            append_index(sheet, 1, start > 0 ? start + 3 : 0);
        }
    }
    test_write_file(data, truth->bytes->data, truth->bytes->len);
    test_write_file(truth->sheet, sheet->str, -1);
    return truth;
}

#define ALL       ((1 << DISC_KINDS) - 1)
#define ONLY(a)   (1 << (a))
#define ALL_MODE2 (ONLY(MODE2) | ONLY(MODE2_WITH_FORM2) | ONLY(MODE2_WITHOUT_EDC))

#define MAKE_GDI            "cue @ #/i;rm #/i.cue;sh printf '1\\n1 0 4 2352 i.bin 0\\n' >#/i.gdi"
#define PYTHON              "/usr/bin/python3 $PITLAND_SOURCE/tests/support/"
#define MAKE_OLD(version)   "cue @ #/i;sh cd # && " PYTHON "make_old_chd.py " version " '<' i.bin 999"
#define MAKE_CSO(kind)      "iso @ #/i;sh " PYTHON "make_cso.py #/i.iso #/i.cso " kind " 2048 0"
#define CONTAIN(kind, name) "sh " PYTHON "make_container.py " kind " @ #/" name " headless"
#define EMBED(how)                                                                                 \
    "cue @ #/i --audio-file-format=flac;sh metaflac " how "#/i.cue #/i.flac;rm #/i.cue"
#define MAKE_CHILD "chd @ #/p;chd @ #/i --parent #/p.chd"

/* In `tasks`, @ stands for the true disc and # for the fixture's folder. */
static const struct {
    const char *format, *tasks, *image, *victim;
    int kinds;
    Evidence evidence;
    gsize stride, omitted;
    gboolean states_length;
} recipes[] = {
    { "cue", "cue @ #/i", "i.cue", "i.bin", ALL, BY_SECTOR, 2352, 0, FALSE },
    { "bin", "cue @ #/i;rm #/i.cue", "i.bin", "i.bin", ONLY(MODE1) | ALL_MODE2, BY_SECTOR, 2352, 0,
      FALSE },
    { "2336", "cue @ #/i --trim-data-tracks", "i.cue", "i.bin", ALL_MODE2, BY_SECTOR, 2336, 16,
      FALSE },
    { "ccd", "ccd @ #/i", "i.ccd", "i.img", ALL, BY_SECTOR, 2352, 0, TRUE },
    { "mds", "mds @ #/i", "i.mds", "i.mdf", ALL, BY_SECTOR, 2448, 0, TRUE },
    { "iso", "iso @ #/i", "i.iso", "i.iso", ONLY(MODE1), BY_LENGTH, 2048, 0, FALSE },
    { "ecm", "cue @ #/i;ecm #/i.bin;rm #/i.bin", "i.cue", "i.bin.ecm", ALL, BY_CHECKSUM, 2352, 0,
      TRUE },
    { "iso.ecm", "iso @ #/i;ecm #/i.iso", "i.iso.ecm", "i.iso.ecm", ONLY(MODE1), BY_CHECKSUM, 2048,
      0, TRUE },
    { "odi", "odi @ #/i", "i.odi", "i.odi", ALL, BY_CHECKSUM, 2448, 0, TRUE },
    { "plain-odi", "odi @ #/i --compress=false", "i.odi", "i.odi", ALL, BY_CHECKSUM, 2448, 0,
      TRUE },
    { "chd", "chd @ #/i", "i.chd", "i.chd", ALL, BY_CHECKSUM, 2448, 0, TRUE },
    { "iso-chd", "iso @ #/i;chd #/i.iso #/i", "i.chd", "i.chd", ONLY(MODE1), BY_CHECKSUM, 2448, 0,
      TRUE },
    { "dvd-chd", "iso @ #/i;chd #/i.iso #/i --medium=dvd", "i.chd", "i.chd", ONLY(MODE1),
      BY_CHECKSUM, 2048, 0, TRUE },
    { "child", MAKE_CHILD, "i.chd", "i.chd", ONLY(MIXED), BY_CHECKSUM, 2448, 0, TRUE },
    { "parent", MAKE_CHILD, "i.chd", "p.chd", ONLY(MIXED), BY_CHECKSUM, 2448, 0, TRUE },
    { "chd-3", MAKE_OLD("3"), "child.chd", "child.chd", ONLY(MODE1), BY_CHECKSUM, 2448, 0, TRUE },
    { "chd-4", MAKE_OLD("4"), "parent.chd", "parent.chd", ONLY(MODE1), BY_CHECKSUM, 2448, 0, TRUE },
    { "gdi", MAKE_GDI, "i.gdi", "i.bin", ONLY(MODE1), BY_SECTOR, 2352, 0, FALSE },
    { "gd-chd", MAKE_GDI ";chd #/i.gdi #/i", "i.chd", "i.chd", ONLY(MODE1), BY_CHECKSUM, 2448, 0,
      TRUE },
    { "cso", MAKE_CSO("cso2"), "i.cso", "i.cso", ONLY(MODE1), BY_LENGTH, 2048, 0, TRUE },
    { "zso", MAKE_CSO("zso"), "i.cso", "i.cso", ONLY(MODE1), BY_LENGTH, 2048, 0, TRUE },
    { "flac", "cue @ #/i --audio-file-format=flac", "i.cue", "i.flac", ONLY(MUSIC), BY_CHECKSUM,
      2352, 0, TRUE },
    { "lone-track", "cue @ #/i --audio-file-format=flac", "i.cue", "i (Track 2).flac", ONLY(MIXED),
      BY_CHECKSUM, 2352, 0, TRUE },
    { "nrg", CONTAIN("nrg2", "i.nrg"), "i.nrg", "i.nrg", ALL, BY_SECTOR, 2352, 0, TRUE },
    { "nrg-tao", CONTAIN("tao1", "i.nrg") " cooked", "i.nrg", "i.nrg", ALL_MODE2, BY_SECTOR, 2336,
      16, TRUE },
    { "cdi", CONTAIN("cdi35", "i.cdi"), "i.cdi", "i.cdi", ALL, BY_SECTOR, 2352, 0, TRUE },
    { "toc", CONTAIN("toc", "i.toc"), "i.toc", "i.raw", ALL, BY_SECTOR, 2352, 0, TRUE },
    { "flac-block", EMBED("--import-cuesheet-from="), "i.flac", "i.flac", ONLY(MUSIC), BY_CHECKSUM,
      2352, 0, TRUE },
    { "flac-comment", EMBED("--set-tag-from-file=CUESHEET="), "i.flac", "i.flac", ONLY(MUSIC),
      BY_CHECKSUM, 2352, 0, TRUE },
    { "wav", "cue @ #/i --audio-file-format=wav", "i.cue", "i.wav", ONLY(MUSIC), BY_LENGTH, 2352, 0,
      TRUE },
};

static int run_shell(const char *line)
{
    int status = -1;

    g_spawn_sync(NULL, (char *[]){ "/bin/sh", "-c", (char *)line, NULL }, NULL, 0, NULL, NULL, NULL,
                 NULL, &status, NULL);
    return status;
}

static void run_recipe(const char *tasks, const Truth *truth, const char *folder)
{
    g_autoptr(GString) text = g_string_new(tasks);

    g_string_replace(text, "@", truth->sheet, 0);
    g_string_replace(text, "#", folder, 0);

    g_auto(GStrv) lines = g_strsplit(text->str, ";", -1);
    for (char **line = lines; *line; line++) {
        g_autofree char *output = NULL;

        if (g_str_has_prefix(*line, "rm ")   ? unlink(*line + 3)
            : g_str_has_prefix(*line, "sh ") ? run_shell(*line + 3)
                                             : run_task(&output, "%s", *line))
            g_error("%s: %s", *line, output);
    }
}

const GPtrArray *get_fixtures(void)
{
    static GPtrArray *fixtures;

    for (int kind = fixtures ? DISC_KINDS : 0; kind < DISC_KINDS; kind++) {
        const Truth *truth = make_truth(kind);

        fixtures = fixtures ? fixtures : g_ptr_array_new();
        for (gsize i = 0; i < G_N_ELEMENTS(recipes); i++) {
            g_autofree char *folder = g_strdup_printf("%s-%d", recipes[i].format, kind);

            if (!(recipes[i].kinds & ONLY(kind)))
                continue;
            run_recipe(recipes[i].tasks, truth, folder);

            Fixture fixture = { recipes[i].format,
                                truth,
                                g_build_filename(folder, recipes[i].image, NULL),
                                g_build_filename(folder, recipes[i].victim, NULL),
                                NULL,
                                recipes[i].evidence,
                                recipes[i].stride,
                                recipes[i].omitted,
                                recipes[i].states_length,
                                NULL };
            g_autoptr(PitReader) reader = test_open(fixture.image);
            fixture.medium = reader->disc->medium;
            fixture.pristine = test_read_file(fixture.victim);
            g_ptr_array_add(fixtures, g_memdup2(&fixture, sizeof fixture));
        }
    }
    return fixtures;
}
