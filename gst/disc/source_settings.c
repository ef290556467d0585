#include "disc/source_settings.h"

#include <gst/gst.h>

#include "base/error.h"
#include "base/file.h"
#include "common/properties.h"
#include "drive/reader.h"
#include "drive/refine.h"

#define FIELD(member) .offset = G_STRUCT_OFFSET(GstOdiSrcSettings, member)

static GType c2_timing_type(void)
{
    static const GEnumValue values[] = {
        { PIT_C2_TIMING_AUTO, "As the flags themselves show; until then, both", "auto" },
        { PIT_C2_TIMING_PROMPT, "With the sector they belong to", "prompt" },
        { PIT_C2_TIMING_LATE, "With the next sector", "late" },
        { 0 },
    };

    return g_enum_register_static("GstOdiSrcC2Timing", values);
}

static const GstPitProperty properties[] = {
    { "device", "A drive or an image; by default the first drive that holds a disc", G_TYPE_STRING,
      FIELD(device) },
    { "read-correction",
      "The drive's read offset correction in samples, with AccurateRip's sign; by default the "
      "value that is saved for the drive",
      G_TYPE_INT, FIELD(drive.read_correction), PIT_CORRECTION_UNSET, PIT_MAX_CORRECTION },
    { "drive-table", "A text file of drive names and their read offset corrections", G_TYPE_STRING,
      FIELD(drive_table) },
    { "c2-timing", "When the drive's C2 flags arrive", G_TYPE_ENUM, FIELD(drive.c2_timing),
      .enum_type = c2_timing_type },
    { "max-data-rereads", "Reads beyond the passes for a data sector that its EDC does not confirm",
      G_TYPE_INT, FIELD(drive.max_rereads), 0, 255 },
    { "time-limit", "Seconds after which sectors in doubt get no further read; 0 is no limit",
      G_TYPE_INT, FIELD(drive.time_limit), 0, G_MAXINT },
    { "trace", "A file to record the drive's commands and replies in, without any sector's content",
      G_TYPE_STRING, FIELD(trace) },
    { "refine", "An earlier image of the disc; only what it lacks or could not confirm is read",
      G_TYPE_STRING, FIELD(refine) },
    { "encoding", "The code page of a sheet that is not Unicode; by default a guess", G_TYPE_STRING,
      FIELD(encoding) },
    { "swap-audio", "Take raw audio in the other byte order than the sheet says", G_TYPE_BOOLEAN,
      FIELD(image.swap_audio) },
    { "salvage",
      "Open an image that is too short or fails a checksum; what is missing is unreadable",
      G_TYPE_BOOLEAN, FIELD(image.salvage) },
    { "outside-files", "Let a sheet name files outside its own folder", G_TYPE_BOOLEAN,
      FIELD(image.outside_files) },
    { NULL },
};

/* Each is three properties: for data, for audio, and one that sets both. */
static const struct {
    const char *bound, *what, *blurb;
    glong offset;
    int lowest;
} limits[] = {
    { "min", "passes", "The fewest reads of each", G_STRUCT_OFFSET(PitEffort, min_passes), 1 },
    { "max", "passes", "The most reads of each", G_STRUCT_OFFSET(PitEffort, max_passes), 1 },
    { "max", "retries", "The drive's own retry count for each",
      G_STRUCT_OFFSET(PitEffort, max_retries), 0 },
    { "min", "copies", "Fail with fewer identical reads than this of any",
      G_STRUCT_OFFSET(PitEffort, min_copies), 0 },
    { "max", "copies", "Stop at this many identical reads of each",
      G_STRUCT_OFFSET(PitEffort, max_copies), 0 },
};

enum {
    DATA,
    AUDIO,
    BOTH,
    KINDS
};

#define FIRST_LIMIT_ID G_N_ELEMENTS(properties)

static int *limit_field(GstOdiSrcSettings *settings, guint id, int kind)
{
    return G_STRUCT_MEMBER_P(&settings->drive.effort[kind],
                             limits[(id - FIRST_LIMIT_ID) / KINDS].offset);
}

void gst_odi_src_settings_install(GObjectClass *klass)
{
    static const char *const infixes[] = { "data-", "audio-", "" };
    static const char *const nouns[] = { "data sector", "audio sector", "sector, data or audio" };
    GstOdiSrcSettings defaults;
    guint id = FIRST_LIMIT_ID;

    gst_odi_src_settings_init(&defaults);
    gst_pit_properties_install(klass, properties, &defaults);
    for (gsize i = 0; i < G_N_ELEMENTS(limits); i++) {
        for (int kind = 0; kind < KINDS; kind++, id++) {
            g_autofree char *name =
                g_strconcat(limits[i].bound, "-", infixes[kind], limits[i].what, NULL);
            g_autofree char *blurb = g_strconcat(limits[i].blurb, " ", nouns[kind], NULL);

            g_object_class_install_property(
                klass, id,
                g_param_spec_int(name, NULL, blurb, limits[i].lowest, 255,
                                 *limit_field(&defaults, id, kind != DATA),
                                 kind == BOTH ? GST_PIT_PROPERTY_FLAGS & ~G_PARAM_READABLE
                                              : GST_PIT_PROPERTY_FLAGS));
        }
    }
}

void gst_odi_src_settings_init(GstOdiSrcSettings *settings)
{
    *settings = (GstOdiSrcSettings){ .drive = PIT_DRIVE_OPTIONS_DEFAULT };
}

void gst_odi_src_settings_clear(GstOdiSrcSettings *settings)
{
    gst_pit_properties_clear(properties, settings);
}

void gst_odi_src_settings_set(GstOdiSrcSettings *settings, guint id, const GValue *value)
{
    if (id >= FIRST_LIMIT_ID) {
        const int kind = (int)((id - FIRST_LIMIT_ID) % KINDS);

        *limit_field(settings, id, kind == AUDIO) = g_value_get_int(value);
        *limit_field(settings, id, kind != DATA) = g_value_get_int(value);
        return;
    }
    gst_pit_member_set(G_STRUCT_MEMBER_P(settings, properties[id - 1].offset), value);
}

void gst_odi_src_settings_get(GstOdiSrcSettings *settings, guint id, GValue *value)
{
    gst_pit_member_get(id >= FIRST_LIMIT_ID
                           ? limit_field(settings, id, (id - FIRST_LIMIT_ID) % KINDS != DATA)
                           : G_STRUCT_MEMBER_P(settings, properties[id - 1].offset),
                       value);
}

static PitTrace *open_trace(const GstOdiSrcSettings *settings, const PitReader *earlier,
                            GError **error)
{
    const char *const inputs[] = { settings->device ? settings->device : "", settings->drive_table,
                                   NULL };

    if (!pit_check_not_an_input(settings->trace, inputs, error) ||
        (earlier && !pit_check_not_an_input(settings->trace,
                                            (const char *const *)earlier->paths->pdata, error)))
        return NULL;
    return pit_trace_open(settings->trace, error);
}

static PitReader *open_drive(const GstOdiSrcSettings *settings, const char *device,
                             const PitOpenOptions *image_options, GError **error)
{
    PitDriveOptions options = settings->drive;
    g_autoptr(PitReader) earlier = NULL;
    g_autoptr(PitTrace) trace = NULL;

    if ((settings->refine && !(earlier = pit_image_open(settings->refine, image_options, error))) ||
        (settings->trace && !(trace = open_trace(settings, earlier, error))))
        return NULL;
    options.drive_table = settings->drive_table;
    options.trace = trace;

    PitReader *reader = pit_drive_open(device, &options, error);
    if (reader && earlier)
        reader = pit_refine_open(reader, g_steal_pointer(&earlier), error);
    /* So that no image takes its place. */
    if (reader && trace)
        g_ptr_array_add(reader->paths, g_strdup(settings->trace));
    return reader;
}

gboolean gst_odi_src_settings_name_drive(const GstOdiSrcSettings *settings)
{
    return !settings->device || !*settings->device || pit_is_device(settings->device);
}

PitReader *gst_odi_src_settings_open(const GstOdiSrcSettings *settings, GError **error)
{
    const char *device = settings->device && *settings->device ? settings->device : NULL;
    PitOpenOptions image_options = settings->image;

    image_options.encoding = settings->encoding;
    if (gst_odi_src_settings_name_drive(settings))
        return open_drive(settings, device, &image_options, error);
    if (settings->refine) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "%s: only a drive can refine an image",
                    device);
        return NULL;
    }
    PitReader *image = pit_image_open(device, &image_options, error);
    if (image && settings->trace)
        pit_reader_warn(image, "is no drive, so there is nothing to trace");
    return image;
}
