#include "disc/sink_settings.h"

#include "common/properties.h"

#define FIELD(member) .offset = G_STRUCT_OFFSET(GstDiscSinkSettings, member)

static GType audio_format_type(void)
{
    static const GEnumValue values[] = {
        { PIT_AUDIO_BIN, "Raw sectors", "bin" },
        { PIT_AUDIO_WAV, "WAV", "wav" },
        { PIT_AUDIO_FLAC, "FLAC", "flac" },
        { 0 },
    };

    return g_enum_register_static("GstDiscSinkAudioFormat", values);
}

static const GstPitProperty properties[] = {
    { "location",
      "The image to write: a .cue, .iso, .mds, .ccd or .chd; its other files go beside it",
      G_TYPE_STRING, FIELD(location) },
    { "format", "cue, iso, mds, ccd or chd, where the location does not end so", G_TYPE_STRING,
      FIELD(format) },
    { "overwrite", "Replace files that exist, unless they are the source's", G_TYPE_BOOLEAN,
      FIELD(options.replace) },
    { "track-numbers", "For CUE and ISO, the tracks to write, such as 1,3:5,7:", G_TYPE_STRING,
      FIELD(track_numbers) },
    { "merge-tracks",
      "For CUE, one file for all tracks; false gives one each, named as Redump does",
      G_TYPE_BOOLEAN, FIELD(options.merge_tracks) },
    { "trim-data-tracks", "For CUE, store data sectors without what can be generated again",
      G_TYPE_BOOLEAN, FIELD(options.trim_data_tracks) },
    { "audio-file-format", "For CUE, how audio is stored", G_TYPE_ENUM, FIELD(options.audio_format),
      .enum_type = audio_format_type },
    { "byte-order-mark",
      "For CUE, start the sheet with one, which EAC and ImgBurn need to read UTF-8", G_TYPE_BOOLEAN,
      FIELD(options.byte_order_mark) },
    { "save-data-subchannels", "For MDS, store the subchannel of data tracks", G_TYPE_BOOLEAN,
      FIELD(options.save_subchannels[FALSE]) },
    { "save-audio-subchannels", "For MDS, store the subchannel of audio tracks", G_TYPE_BOOLEAN,
      FIELD(options.save_subchannels[TRUE]) },
    { "codecs", "For CHD, a list of cdlz, cdzl, cdfl and cdzs; by default the first three",
      G_TYPE_STRING, FIELD(codecs) },
    { "subcode",
      "For CHD, store the subchannel where other programs find it, though some then refuse the "
      "file",
      G_TYPE_BOOLEAN, FIELD(options.subcode) },
    { NULL },
};

#define SAVE_SUBCHANNELS_ID G_N_ELEMENTS(properties)

void gst_disc_sink_settings_install(GObjectClass *klass)
{
    GstDiscSinkSettings defaults;

    gst_disc_sink_settings_init(&defaults);
    gst_pit_properties_install(klass, properties, &defaults);
    g_object_class_install_property(
        klass, SAVE_SUBCHANNELS_ID,
        g_param_spec_boolean("save-subchannels", NULL,
                             "For MDS, store the subchannel of both kinds of track", TRUE,
                             GST_PIT_PROPERTY_FLAGS & ~G_PARAM_READABLE));
}

void gst_disc_sink_settings_init(GstDiscSinkSettings *settings)
{
    *settings = (GstDiscSinkSettings){
        .options = { .replace = TRUE, .merge_tracks = TRUE, .save_subchannels = { TRUE, TRUE } }
    };
}

void gst_disc_sink_settings_clear(GstDiscSinkSettings *settings)
{
    gst_pit_properties_clear(properties, settings);
}

void gst_disc_sink_settings_set(GstDiscSinkSettings *settings, guint id, const GValue *value)
{
    gboolean *save = settings->options.save_subchannels;

    if (id == SAVE_SUBCHANNELS_ID)
        save[FALSE] = save[TRUE] = g_value_get_boolean(value);
    else
        gst_pit_member_set(G_STRUCT_MEMBER_P(settings, properties[id - 1].offset), value);
}

void gst_disc_sink_settings_get(const GstDiscSinkSettings *settings, guint id, GValue *value)
{
    gst_pit_member_get(G_STRUCT_MEMBER_P(settings, properties[id - 1].offset), value);
}
