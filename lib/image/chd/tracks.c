#include "image/chd/tracks.h"

#include <string.h>

#include "base/error.h"

#define TRACK_TAG     "CHT2"
#define OLD_TRACK_TAG "CHTR" /* without gaps */
#define ALIGNMENT     4
#define MAX_LINE      255

typedef struct {
    const char *name;
    PitTrackMode mode;
    PitStorage storage;
} Type;

static const Type types[] = {
    { "AUDIO", PIT_TRACK_AUDIO, PIT_STORED_RAW },
    { "MODE1_RAW", PIT_TRACK_MODE1, PIT_STORED_RAW },
    { "MODE2_RAW", PIT_TRACK_MODE2, PIT_STORED_RAW },
    { "MODE1", PIT_TRACK_MODE1, PIT_STORED_MODE1 },
    { "MODE2", PIT_TRACK_MODE2, PIT_STORED_MODE2 },
    { "MODE2_FORM_MIX", PIT_TRACK_MODE2, PIT_STORED_MODE2 },
    { "MODE2_FORM1", PIT_TRACK_MODE2, PIT_STORED_FORM1 },
    { "MODE2_FORM2", PIT_TRACK_MODE2, PIT_STORED_FORM2 },
};

static const Type *find_type(PitTrackMode mode, PitStorage storage)
{
    for (const Type *type = types; type < types + G_N_ELEMENTS(types); type++) {
        if (type->mode == mode && type->storage == storage)
            return type;
    }
    return NULL;
}

int pit_chd_track_end(const PitChdTrack *entry)
{
    return entry->first_frame + (entry->frames + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

int pit_chd_frame_of(const PitChdTrack *entry, const PitTrack *track, int lba)
{
    const int place = lba - pit_chd_first_stored(entry, track);

    return place >= 0 && place < entry->frames ? entry->first_frame + place : -1;
}

static PitChdTrack plan_track(const PitTrack *track, PitTrackLayout layout)
{
    PitChdTrack entry = { .mode = track->mode == PIT_TRACK_MODE0 ? PIT_TRACK_MODE1 : track->mode,
                          .pregap = track->index[1] - track->index[0] };

    if (find_type(entry.mode, layout.storage) && layout.omitted_postgap >= 0 &&
        layout.omitted_postgap < track->end - track->index[1])
        entry.layout = layout;
    entry.frames = track->end - entry.layout.omitted_postgap - pit_chd_first_stored(&entry, track);
    return entry;
}

void pit_chd_tracks_plan(PitChdTracks *table, const PitDisc *disc, const GArray *layouts)
{
    const gboolean has_layouts = layouts && (int)layouts->len == disc->n_tracks;

    table->count = disc->n_tracks;
    for (int i = 0; i < table->count; i++) {
        table->tracks[i] =
            plan_track(&disc->tracks[i], has_layouts ? g_array_index(layouts, PitTrackLayout, i)
                                                     : (PitTrackLayout){ 0 });
        table->tracks[i].first_frame = i > 0 ? pit_chd_track_end(&table->tracks[i - 1]) : 0;
    }
}

gboolean pit_chd_tracks_describe(const PitChdTracks *table, const PitDisc *disc)
{
    for (int i = 0; i < MIN(table->count, disc->n_tracks); i++) {
        const PitChdTrack *entry = &table->tracks[i];
        const PitChdTrack planned = plan_track(&disc->tracks[i], entry->layout);

        if (planned.mode != entry->mode || planned.pregap != entry->pregap ||
            planned.frames != entry->frames ||
            planned.layout.omitted_postgap != entry->layout.omitted_postgap)
            return FALSE;
    }
    return table->count == disc->n_tracks;
}

/* The overall SHA-1 covers every letter, so even what means nothing is as chdman has it. */
void pit_chd_tracks_write(const PitChdTracks *table, GArray *metadata)
{
    for (int i = 0; i < table->count; i++) {
        const PitChdTrack *entry = &table->tracks[i];
        const char *type = find_type(entry->mode, entry->layout.storage)->name;
        const gboolean stores_pregap = entry->pregap > 0 && !entry->layout.omits_pregap;
        char *line = g_strdup_printf(
            "TRACK:%d TYPE:%s SUBTYPE:%s FRAMES:%d PREGAP:%d PGTYPE:%s%s PGSUB:NONE POSTGAP:%d",
            i + 1, type, entry->layout.has_subcode ? "RW_RAW" : "NONE", entry->frames,
            entry->pregap, stores_pregap ? "V" : "", stores_pregap ? type : "MODE1",
            entry->layout.omitted_postgap);

        pit_chd_metadata_add(metadata, TRACK_TAG, TRUE, g_bytes_new_take(line, strlen(line) + 1));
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

static gboolean get_number(char *const *words, const char *key, int least, int *number)
{
    const char *text = get_word(words, key);
    gint64 value = 0;
    const gboolean ok =
        g_ascii_string_to_signed(*text ? text : "0", 10, least, PIT_LBA_LIMIT, &value, NULL);

    *number = (int)value;
    return ok;
}

static gboolean parse_track(PitChdTrack *entry, int number, const char *line)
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
    return get_number(words, "TRACK:", 1, &stated) && stated == number &&
           get_number(words, "FRAMES:", 1, &entry->frames) &&
           get_number(words, "PREGAP:", 0, &entry->pregap) &&
           get_number(words, "POSTGAP:", 0, &entry->layout.omitted_postgap);
}

static gboolean read_track(PitChdTracks *table, const PitChdMetadata *line, PitSource *file,
                           GError **error)
{
    PitChdTrack entry = { 0 };
    char text[MAX_LINE + 1] = "";

    if (!pit_source_read(file, line->offset, text, MIN(line->size, MAX_LINE), error))
        return FALSE;
    if (table->count == PIT_MAX_TRACKS || !parse_track(&entry, table->count + 1, text))
        return PIT_FAIL(error, CORRUPT,
                        "%s: the entry for track %d at byte %" G_GUINT64_FORMAT " is corrupt",
                        file->name, table->count + 1, line->offset);
    if (table->count > 0)
        entry.first_frame = pit_chd_track_end(&table->tracks[table->count - 1]);
    table->tracks[table->count++] = entry;
    return TRUE;
}

static const char *name_content(const GArray *metadata)
{
    static const char *const contents[][2] = {
        { "CHGD", "a GD-ROM, not a CD" },
        { "CHGT", "a GD-ROM, not a CD" },
        { "GDDD", "a hard disk, not a CD" },
        { "DVD ", "a DVD, not a CD" },
        { "AVAV", "a LaserDisc, not a CD" },
        { "CHCD", "the binary track table of old CHDs; \"chdman copy\" upgrades it" },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(contents); i++) {
        if (pit_chd_metadata_find(metadata, contents[i][0]))
            return contents[i][1];
    }
    return "raw data without tracks, not a CD";
}

gboolean pit_chd_tracks_read(PitChdTracks *table, const GArray *metadata, PitSource *file,
                             GError **error)
{
    table->count = 0;
    for (guint i = 0; i < metadata->len; i++) {
        const PitChdMetadata *line = &g_array_index(metadata, PitChdMetadata, i);

        if ((strcmp(line->tag, TRACK_TAG) == 0 || strcmp(line->tag, OLD_TRACK_TAG) == 0) &&
            !read_track(table, line, file, error))
            return FALSE;
    }
    return table->count > 0 || PIT_FAIL(error, UNSUPPORTED, "%s: this CHD holds %s", file->name,
                                        name_content(metadata));
}
