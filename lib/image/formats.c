#include "image/formats.h"

#include "archive/unpacker.h"
#include "base/error.h"
#include "cd/label.h"
#include "image/bare.h"
#include "image/ccd/ccd.h"
#include "image/cdi/cdi.h"
#include "image/cdrdao/cdrdao.h"
#include "image/chd/chd.h"
#include "image/cue/reader.h"
#include "image/cue/writer.h"
#include "image/foreign.h"
#include "image/gdi/gdi.h"
#include "image/iso_writer.h"
#include "image/locate.h"
#include "image/mds/mds.h"
#include "image/medium_choice.h"
#include "image/nrg/nrg.h"
#include "image/odi/odi.h"
#include "image/packed.h"
#include "image/sound_source.h"

/* Those with a magic number come first, and a TOC before a CUE, which has FILE lines too. What none
 * of them recognises goes to pit_bare_open(). The media types are shared-mime-info's, or else
 * libmirage's. */
const PitFormat pit_formats[] = {
    { "odi", "application/x-odi", pit_odi_has_magic, .open = pit_odi_open,
      .writer = &pit_odi_file_writer },
    { "chd", "application/x-mame-chd", pit_chd_has_magic, .open = pit_chd_open,
      .writer = &pit_chd_writer },
    { "mds", "application/x-mds", pit_mds_has_magic, .open = pit_mds_open, .is_sheet = TRUE,
      .writer = &pit_mds_writer },
    { "nrg", "application/x-nrg", .open = pit_nrg_open, .has_footer = pit_nrg_has_footer },
    { "cdi", "application/x-discjuggler-cd-image", .open = pit_cdi_open,
      .has_footer = pit_cdi_has_footer },
    { "ccd", "application/x-ccd", pit_ccd_is_certain, pit_ccd_recognise, pit_ccd_open,
      .is_sheet = TRUE, .writer = &pit_ccd_writer },
    { "toc", "application/x-cdrdao-toc", pit_cdrdao_is_certain, pit_cdrdao_recognise,
      pit_cdrdao_open, .is_sheet = TRUE },
    { "cue", "application/x-cue", pit_cue_is_certain, pit_cue_recognise, pit_cue_open,
      .is_sheet = TRUE, .writer = &pit_cue_writer },
    { "gdi", "application/x-gd-rom-cue", pit_gdi_is_certain, .open = pit_gdi_open, .is_sheet = TRUE,
      .writer = &pit_gdi_writer },
    { "iso", .writer = &pit_iso_writer },
    { 0 },
};

#define MEMBER(member) .offset = G_STRUCT_OFFSET(PitOpenOptions, member)

static const PitChoice media[] = {
    { "auto", "As the image says, or as its size and volume suggest" },
    { "cd", "CD" },
    { "dvd", "DVD" },
    { "gd-rom", "GD-ROM" },
    { 0 },
};

static const PitOption image_options[] = {
    { "medium", "What kind of disc an ISO or a sheet is of", PIT_OPTION_CHOICE, MEMBER(medium),
      .choices = media, .operand = "Medium" },
    { "encoding",
      "The code page of a sheet, or of the names on a disc, that is not Unicode; by default a "
      "guess",
      PIT_OPTION_TEXT, MEMBER(encoding), .operand = "NAME" },
    { "swap-audio", "Take raw audio in the other byte order than the sheet says", PIT_OPTION_FLAG,
      MEMBER(swap_audio) },
    { "salvage",
      "Open an image that is too short or fails a checksum; what is missing is unreadable",
      PIT_OPTION_FLAG, MEMBER(salvage) },
    { "outside-files", "Let a sheet name files outside its own folder", PIT_OPTION_FLAG,
      MEMBER(outside_files) },
    { "parent",
      "The parent of a CHD that is read, or a folder to look for it in. A CHD that is written "
      "holds only its differences from this file",
      PIT_OPTION_TEXT, MEMBER(parent), .operand = "CHD|FOLDER", .property = "parent-chd" },
    { 0 },
};

static const PitOpenOptions defaults = { 0 };

const PitOptionSet pit_image_options = { image_options, &defaults, sizeof defaults };

const PitMedium *pit_wanted_medium(const PitOpenOptions *options)
{
    return pit_medium_find(media[options->medium].name);
}

/* A FLAC or an archive may have a sheet near its start, and is none itself. */
static gboolean may_be_text(PitSource *source)
{
    return !pit_is_sound_file(source) && pit_find_packing(source) == PIT_NO_ARCHIVE &&
           pit_check_not_foreign(source, NULL);
}

static gboolean is_of(const PitFormat *format, PitSource *source, const guint8 *head, gsize size)
{
    guint8 tail[PIT_IMAGE_TAIL_SIZE];

    if (format->has_footer)
        return source->size >= sizeof tail && !source->is_sequential &&
               pit_source_read(source, source->size - sizeof tail, tail, sizeof tail, NULL) &&
               format->has_footer(tail, source->size);
    return format->recognise ? format->recognise(head, size) && may_be_text(source)
                             : format->matches(head, size);
}

static gboolean recognise(PitSource *source, const PitFormat **found, GError **error)
{
    const gsize size = MIN(source->size, PIT_IMAGE_HEAD_SIZE);
    guint8 head[PIT_IMAGE_HEAD_SIZE];

    *found = NULL;
    if (!pit_source_read(source, 0, head, size, error))
        return FALSE;
    for (const PitFormat *format = pit_formats; format->extension && !*found; format++) {
        if (format->open && is_of(format, source, head, size))
            *found = format;
    }
    g_debug("%s: by its content, the format is %s", source->name,
            *found ? (*found)->extension : "none that has a header");
    return TRUE;
}

gboolean pit_has_image_header(PitSource *source)
{
    const PitFormat *format = NULL;

    return recognise(source, &format, NULL) && format;
}

static PitReader *open_as_sheet(const char *path, PitImageFile *data, GError **error)
{
    g_autoptr(PitSource) source = pit_open_file(path, data->options, error);
    const PitFormat *format = NULL;

    if (!source || !recognise(source, &format, error))
        return NULL;
    if (format && format->is_sheet)
        return format->open(&(PitImageFile){ path, source, data->options, .data = data }, error);
    g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: not a sheet", source->name);
    return NULL;
}

/* Whoever names a BIN, IMG or MDF means the disc that its sheet describes. `*refusal` tells of a
 * sheet that does not open; of several, one that describes the file. */
static PitReader *open_by_sheet(PitImageFile *data, GError **refusal)
{
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        g_autofree char *path = format->is_sheet ? pit_locate_sheet(data, format->extension) : NULL;
        g_autoptr(GError) error = NULL;
        PitImageFile tried = { data->path, data->source, data->options, .data = NULL };
        g_autoptr(PitReader) reader = path ? open_as_sheet(path, &tried, &error) : NULL;

        if (reader && tried.is_described) {
            g_ptr_array_add(reader->paths, g_strdup(path));
            pit_reader_warn(reader, "this sheet describes %s, so it is used", data->source->name);
            return g_steal_pointer(&reader);
        }
        if (error && !data->is_described) {
            g_clear_error(refusal);
            *refusal = g_steal_pointer(&error);
            data->is_described = tried.is_described;
        }
    }
    return NULL;
}

static PitReader *open_data_file(PitImageFile *file, GError **error)
{
    g_autoptr(GError) refusal = NULL;
    PitReader *reader = open_by_sheet(file, &refusal);

    if (reader)
        return reader;
    /* A sheet that could not be read may well describe it. */
    if (file->is_described || g_error_matches(refusal, PIT_ERROR, PIT_ERROR_IO)) {
        g_propagate_prefixed_error(error, g_steal_pointer(&refusal),
                                   "%s has a sheet, which does not open: ", file->source->name);
        return NULL;
    }
    if (pit_find_packing(file->source) != PIT_NO_ARCHIVE) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "%s: is an archive inside another; unpack the outer one first",
                    file->source->name);
        return NULL;
    }
    reader = pit_check_not_foreign(file->source, error) ? pit_bare_open(file, error) : NULL;
    if (reader && refusal)
        pit_reader_warn(reader, "it is opened without the sheet beside it: %s", refusal->message);
    return reader;
}

/* A glance at a track's file, to describe the disc, does not make a task answer for it. */
static void forget_glances(PitReader *reader, const PitSource *named)
{
    for (guint i = 0; i < reader->watched->len; i++) {
        PitSource *other = reader->watched->pdata[i];

        other->was_read = other == named;
    }
}

static PitReader *open_unpacked(const char *path, const PitOpenOptions *options, GError **error)
{
    g_autoptr(PitSource) source = pit_open_unpacked(path, options, error);
    PitImageFile file = { path, source, options, .data = NULL };
    const PitFormat *format = NULL;

    if (!source || !recognise(source, &format, error))
        return NULL;

    g_autoptr(PitReader) reader =
        format ? format->open(&file, error) : open_data_file(&file, error);
    if (!reader || !pit_check_medium(reader, options, error))
        return NULL;
    g_ptr_array_add(reader->paths, g_strdup(path));
    reader->is_sequential |= source->is_sequential;
    pit_reader_check_labels(reader);
    forget_glances(reader, source);
    pit_reader_watch(reader, source);
    return g_steal_pointer(&reader);
}

PitReader *pit_image_open(const char *path, const PitOpenOptions *options, GError **error)
{
    g_autofree char *packed = options->files ? NULL : pit_archive_find(path);

    if (!packed)
        return open_unpacked(path, options, error);

    g_autoptr(PitArchive) archive = pit_archive_open(packed, options->cancel, error);
    return archive ? pit_image_open_packed(archive, path, options, error) : NULL;
}

PitReader *pit_image_open_source(PitSource *source, const char *path, const PitOpenOptions *options,
                                 GError **error)
{
    const PitImageFile file = { path ? path : source->name, source, options, .is_stream = !path };
    const PitFormat *format = NULL;

    if (!recognise(source, &format, error))
        return NULL;
    if (!format) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNKNOWN_FORMAT, "%s: %s", source->name,
                    source->size ? "not an ODI image, a CHD or a sheet" : "the file is empty");
        return NULL;
    }
    if (format->is_sheet && file.is_stream) {
        g_set_error(error, PIT_ERROR, PIT_ERROR_UNSUPPORTED,
                    "%s: a sheet must be a local file, since its data lies beside it",
                    source->name);
        return NULL;
    }
    PitReader *reader = format->open(&file, error);
    if (reader)
        forget_glances(reader, source);
    return reader;
}

PitReader *pit_reader_open(const char *path, GError **error)
{
    PitReader *reader = pit_image_open(path, &defaults, error);

    if (reader)
        pit_reader_anchor_paths(reader);
    return reader;
}

const PitWriterClass *pit_find_writer(const char *path, const char *name, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    for (const PitFormat *format = pit_formats; format->extension; format++) {
        if (!format->writer)
            continue;
        if (name ? g_ascii_strcasecmp(name, format->extension) == 0
                 : pit_has_extension(path, format->extension))
            return format->writer;
        g_string_append_printf(known, " %s%s", name ? "" : ".", format->extension);
    }
    g_set_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT, "%s: the %s one of%s", path,
                name ? "format must be" : "name must end in", known->str);
    return NULL;
}

static gboolean holds(const PitWriterClass *writer, const PitMedium *medium)
{
    return writer->holds ? writer->holds(medium) : medium == &pit_medium_cd;
}

gboolean pit_check_format_holds(const PitWriterClass *writer, const PitDisc *disc, const char *path,
                                GError **error)
{
    if (holds(writer, disc->medium))
        return TRUE;

    g_autoptr(GString) able = g_string_new(NULL);
    for (const PitFormat *format = pit_formats; format->extension; format++) {
        if (format->writer && holds(format->writer, disc->medium))
            g_string_append_printf(able, "%s%s", able->len ? ", " : "", format->writer->name);
    }
    const gboolean fits_cd = holds(writer, &pit_medium_cd) && disc->medium == &pit_medium_dvd &&
                             pit_disc_lead_out(disc) <= pit_medium_cd.lba_limit;
    return PIT_FAIL(error, UNSUPPORTED, "%s: %s cannot hold a %s; these can: %s%s", path,
                    writer->name, disc->medium->name, able->str,
                    fits_cd ? ". The medium option can take it as a CD" : "");
}
