/* The table of tracks as the metadata has it: a line of text for each, or in the oldest files one
 * binary entry for all. */
#include "image/chd/tracks.h"

#include "base/bytes.h"
#include "base/error.h"

#define TRACK_TAG      "CHT2"
#define OLD_TRACK_TAG  "CHTR" /* without gaps */
#define GD_ROM_TAG     "CHGD"
#define OLD_GD_ROM_TAG "CHGT" /* with little-endian audio */
#define BINARY_TAG     "CHCD"
#define SESSION_TAG    "CHSE"
#define DVD_TAG        "DVD "

enum {
    MAX_LINE = 255,

    /* The words of a binary record. */
    RECORD_TYPE = 0,
    RECORD_SUBTYPE = 1,
    RECORD_FRAMES = 4,
    RECORD_PADDING = 5,
    RECORD_WORDS = 6,
    SUBTYPE_NONE = 2,
};

typedef struct {
    const char *name;
    PitTrackMode mode;
    PitStorage storage;
} Type;

/* In the order of their numbers in a binary record. */
static const Type types[] = {
    { "MODE1", PIT_TRACK_MODE1, PIT_STORED_MODE1 },
    { "MODE1_RAW", PIT_TRACK_MODE1, PIT_STORED_RAW },
    { "MODE2", PIT_TRACK_MODE2, PIT_STORED_MODE2 },
    { "MODE2_FORM1", PIT_TRACK_MODE2, PIT_STORED_FORM1 },
    { "MODE2_FORM2", PIT_TRACK_MODE2, PIT_STORED_FORM2 },
    { "MODE2_FORM_MIX", PIT_TRACK_MODE2, PIT_STORED_MODE2 },
    { "MODE2_RAW", PIT_TRACK_MODE2, PIT_STORED_RAW },
    { "AUDIO", PIT_TRACK_AUDIO, PIT_STORED_RAW },
};

const char *pit_chd_type_name(PitTrackMode mode, PitStorage storage)
{
    for (const Type *type = types; type < types + G_N_ELEMENTS(types); type++) {
        if (type->mode == mode && type->storage == storage)
            return type->name;
    }
    return NULL;
}

/* The overall SHA-1 covers every letter, so even what means nothing is as chdman has it. */
static char *format_line(const PitChdTrack *entry, int number, gboolean is_gd_rom)
{
    const char *type = pit_chd_type_name(entry->mode, entry->layout.storage);
    const gboolean stores_pregap = entry->pregap > 0 && !entry->layout.omits_pregap;
    g_autofree char *padding = g_strdup_printf(" PAD:%d", entry->padding);

    return g_strdup_printf(
        "TRACK:%d TYPE:%s SUBTYPE:%s FRAMES:%d%s PREGAP:%d PGTYPE:%s%s PGSUB:NONE POSTGAP:%d",
        number, type, entry->layout.has_subcode ? "RW_RAW" : "NONE", entry->frames,
        is_gd_rom ? padding : "", entry->pregap, stores_pregap ? "V" : "",
        stores_pregap ? type : "MODE1", entry->layout.omitted_postgap);
}

void pit_chd_tracks_write(const PitChdTracks *table, GArray *metadata)
{
    const gboolean is_gd_rom = table->medium == &pit_medium_gd_rom;

    if (table->medium == &pit_medium_dvd) {
        pit_chd_metadata_add(metadata, DVD_TAG, TRUE, g_bytes_new_static("", 1));
        return;
    }
    for (int i = 0; i < table->count; i++) {
        char *line = format_line(&table->tracks[i], i + 1, is_gd_rom);

        pit_chd_metadata_add(metadata, is_gd_rom ? GD_ROM_TAG : TRACK_TAG, TRUE,
                             g_bytes_new_take(line, strlen(line) + 1));
    }
}

/* "" if the line lacks it. */
static const char *get_word(char *const *words, const char *key)
{
    for (; *words; words++) {
        if (g_str_has_prefix(*words, key))
            return *words + strlen(key);
    }
    return "";
}

static gboolean get_number(char *const *words, const char *key, int least, int most, int *number)
{
    const char *text = get_word(words, key);
    gint64 value = 0;
    const gboolean ok = g_ascii_string_to_signed(*text ? text : "0", 10, least, most, &value, NULL);

    *number = (int)value;
    return ok;
}

static gboolean parse_track(PitChdTrack *entry, int number, gboolean is_gd_rom, const char *line)
{
    g_auto(GStrv) words = g_strsplit(line, " ", -1);
    const Type *type = types;
    int stated = 0;

    while (strcmp(type->name, get_word(words, "TYPE:")) != 0) {
        if (++type == types + G_N_ELEMENTS(types))
            return FALSE;
    }
    entry->mode = type->mode;
    entry->layout.storage = type->storage;
    entry->layout.has_subcode = g_str_has_prefix(get_word(words, "SUBTYPE:"), "RW");
    entry->layout.omits_pregap = *get_word(words, "PGTYPE:") != 'V';
    return get_number(words, "TRACK:", number, number, &stated) &&
           get_number(words, "FRAMES:", 1, PIT_LONGEST_DISC, &entry->frames) &&
           (!is_gd_rom || get_number(words, "PAD:", 0, entry->frames - 1, &entry->padding)) &&
           get_number(words, "PREGAP:", 0, PIT_LBA_LIMIT, &entry->pregap) &&
           get_number(words, "POSTGAP:", 0, PIT_LBA_LIMIT, &entry->layout.omitted_postgap);
}

static gboolean is(const PitChdMetadata *entry, const char *tag)
{
    return strcmp(entry->tag, tag) == 0;
}

static gboolean read_track(PitChdTracks *table, const PitChdMetadata *line, gboolean starts_session,
                           PitSource *file, GError **error)
{
    const gboolean is_gd_rom = is(line, GD_ROM_TAG) || is(line, OLD_GD_ROM_TAG);
    PitChdTrack entry = { .starts_session = starts_session };
    char text[MAX_LINE + 1] = "";

    if (!pit_source_read(file, line->offset, text, MIN(line->size, MAX_LINE), error))
        return FALSE;
    if (table->count == 0) {
        table->medium = is_gd_rom ? &pit_medium_gd_rom : &pit_medium_cd;
        table->is_little_endian = is(line, OLD_GD_ROM_TAG);
    }
    if (table->count == PIT_MAX_TRACKS || is_gd_rom != (table->medium == &pit_medium_gd_rom) ||
        !parse_track(&entry, table->count + 1, is_gd_rom, text))
        return PIT_FAIL(error, CORRUPT,
                        "%s: the entry for track %d at byte %" G_GUINT64_FORMAT " is corrupt",
                        file->name, table->count + 1, line->offset);
    pit_chd_tracks_add(table, &entry);
    return TRUE;
}

/* A session's entry stands before that of its first track. */
static gboolean read_lines(PitChdTracks *table, const GArray *metadata, PitSource *file,
                           GError **error)
{
    gboolean starts_session = FALSE;

    for (guint i = 0; i < metadata->len; i++) {
        const PitChdMetadata *line = &g_array_index(metadata, PitChdMetadata, i);

        starts_session |= is(line, SESSION_TAG) && table->count > 0;
        if (!is(line, TRACK_TAG) && !is(line, OLD_TRACK_TAG) && !is(line, GD_ROM_TAG) &&
            !is(line, OLD_GD_ROM_TAG))
            continue;
        if (!read_track(table, line, starts_session, file, error))
            return FALSE;
        starts_session = FALSE;
    }
    return TRUE;
}

static gboolean add_record(PitChdTracks *table, const guint32 *record)
{
    if (record[RECORD_TYPE] >= G_N_ELEMENTS(types) || record[RECORD_FRAMES] == 0 ||
        record[RECORD_FRAMES] > PIT_LBA_LIMIT || record[RECORD_PADDING] > PIT_LBA_LIMIT)
        return FALSE;

    const Type *type = &types[record[RECORD_TYPE]];
    PitChdTrack *entry = pit_chd_tracks_add(
        table,
        &(PitChdTrack){ type->mode,
                        { type->storage, .has_subcode = record[RECORD_SUBTYPE] < SUBTYPE_NONE },
                        .frames = (int)record[RECORD_FRAMES] });
    entry->end_frame = entry->first_frame + entry->frames + (int)record[RECORD_PADDING];
    return TRUE;
}

/* It has the byte order of the machine that wrote it. */
static gboolean read_binary(PitChdTracks *table, const PitChdMetadata *entry, PitSource *file,
                            GError **error)
{
    guint32 words[1 + PIT_MAX_TRACKS * RECORD_WORDS] = { 0 };

    if (!pit_source_read(file, entry->offset, words, MIN(entry->size, sizeof words), error))
        return FALSE;
    for (gsize i = words[0] > PIT_MAX_TRACKS ? G_N_ELEMENTS(words) : 0; i-- > 0;)
        words[i] = GUINT32_SWAP_LE_BE(words[i]);

    gboolean ok = words[0] > 0 && words[0] <= PIT_MAX_TRACKS;
    for (gsize i = 0; ok && i < words[0]; i++)
        ok = add_record(table, words + 1 + i * RECORD_WORDS);
    return ok || PIT_FAIL(error, CORRUPT,
                          "%s: the table of tracks at byte %" G_GUINT64_FORMAT " is corrupt",
                          file->name, entry->offset);
}

static gboolean read_dvd(PitChdTracks *table, const PitChdHeader *header, const char *name,
                         GError **error)
{
    const guint64 sectors = header->size / pit_medium_dvd.sector_size;

    if (sectors == 0 || sectors > PIT_LONGEST_DISC ||
        header->size % pit_medium_dvd.sector_size != 0)
        return PIT_FAIL(error, UNSUPPORTED, "%s: holds %" G_GUINT64_FORMAT " bytes, as no DVD does",
                        name, header->size);
    table->medium = &pit_medium_dvd;
    pit_chd_tracks_add(
        table,
        &(PitChdTrack){ PIT_TRACK_MODE1, { .storage = PIT_STORED_MODE1 }, .frames = (int)sectors });
    return TRUE;
}

gboolean pit_chd_tracks_read(PitChdTracks *table, const PitChdHeader *header,
                             const GArray *metadata, PitSource *file, GError **error)
{
    const PitChdMetadata *binary = pit_chd_metadata_find(metadata, BINARY_TAG);

    *table = (PitChdTracks){ .medium = &pit_medium_cd };
    if (!read_lines(table, metadata, file, error))
        return FALSE;
    if (table->count > 0)
        return TRUE;
    if (binary)
        return read_binary(table, binary, file, error);
    if (pit_chd_metadata_find(metadata, DVD_TAG))
        return read_dvd(table, header, file->name, error);
    return PIT_FAIL(error, UNSUPPORTED, "%s: this CHD holds %s, not a CD, GD-ROM or DVD",
                    file->name,
                    pit_chd_metadata_find(metadata, "GDDD")   ? "a hard disk"
                    : pit_chd_metadata_find(metadata, "AVAV") ? "a LaserDisc"
                                                              : "raw data without tracks");
}
