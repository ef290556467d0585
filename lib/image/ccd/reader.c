#include "image/ccd/ccd.h"

#include <string.h>

#include "base/error.h"
#include "cd/toc.h"
#include "image/ccd/ini.h"
#include "image/cue/sheet.h"
#include "image/libcrypt.h"
#include "image/locate.h"
#include "image/sheet_text.h"

#define REQUIRED G_MININT

static PitDisc *read_toc(PitIni *ini, GError **error)
{
    static const char *const keys[] = PIT_CCD_ROW_KEYS;
    const int count = pit_ini_get_number(ini, "Disc", "TocEntries", 1, PIT_TOC_MAX_ROWS, REQUIRED);
    guint8 rows[PIT_TOC_MAX_ROWS][PIT_TOC_ROW_SIZE];

    for (int i = 0; i < count; i++) {
        g_autofree char *section = g_strdup_printf("Entry %d", i);

        for (int k = 0; k < PIT_TOC_ROW_SIZE; k++) {
            const gboolean matters =
                k <= PIT_TOC_ADR_CONTROL || k == PIT_TOC_POINT || k >= PIT_TOC_PMSF;

            rows[i][k] = (guint8)pit_ini_get_number(ini, section, keys[k], 0,
                                                    k == PIT_TOC_ADR_CONTROL ? 15 : 255,
                                                    matters ? REQUIRED : 0);
        }
        rows[i][PIT_TOC_ADR_CONTROL] |=
            (guint8)(pit_ini_get_number(ini, section, "ADR", 0, 15, 1) << 4);
    }
    return ini->error ? NULL : pit_disc_from_toc(rows[0], (gsize)count, error);
}

/* INDEX values may count from the session's start, so only their differences are used. */
static void read_track(PitIni *ini, const PitDisc *disc, PitTrack *track, const PitReader *reader)
{
    g_autofree char *section = g_strdup_printf("TRACK %d", track->number);
    const char *written_isrc = pit_ini_get(ini, section, "ISRC"),
               *flags = pit_ini_get(ini, section, "FLAGS");
    g_autofree char *isrc = g_ascii_strup(written_isrc ? written_isrc : "", -1);
    const int mode = pit_ini_get_number(ini, section, "MODE", 0, 2, 0);
    const int shift = track->index[1] - pit_ini_get_number(ini, section, "INDEX 1", -PIT_LBA_LIMIT,
                                                           PIT_LBA_LIMIT, track->index[1]);

    if (mode > 0 && track->mode != PIT_TRACK_AUDIO)
        track->mode = mode == 1 ? PIT_TRACK_MODE1 : PIT_TRACK_MODE2;
    for (int i = track->index[0] == disc->sessions[track->session].start; i <= PIT_MAX_INDEX; i++) {
        g_autofree char *key = g_strdup_printf("INDEX %d", i);

        if (pit_ini_get(ini, section, key)) {
            track->index[i] = shift + pit_ini_get_number(ini, section, key, -PIT_LBA_LIMIT,
                                                         PIT_LBA_LIMIT, REQUIRED);
            track->last_index = MAX(i, 1);
        } else if (i > 1) {
            break;
        }
    }
    if (pit_is_isrc(isrc))
        g_strlcpy(track->isrc, isrc, sizeof track->isrc);
    else if (*isrc)
        pit_reader_warn(reader, "\"%s\" is not an ISRC and is not kept", isrc);

    g_auto(GStrv) words = g_strsplit(flags ? flags : "", " ", -1);
    for (char **word = words; *word; word++)
        track->control |= pit_cue_parse_flag(*word);
}

static void read_cd_text(PitIni *ini, PitDisc *disc)
{
    const int count = pit_ini_get_number(ini, "CDText", "Entries", 0, PIT_MAX_PACKS, 0);
    guint8 packs[PIT_MAX_PACKS][PIT_PACK_SIZE] = { 0 };

    for (int i = 0; i < count; i++) {
        g_autofree char *key = g_strdup_printf("Entry %d", i);
        const char *at = pit_ini_get(ini, "CDText", key);
        int size = 0;

        for (; at && size < PIT_PACK_CRC && g_ascii_isxdigit(at[0]) && g_ascii_isxdigit(at[1]);
             at += 2 + strspn(at + 2, " \t"))
            packs[i][size++] =
                (guint8)(g_ascii_xdigit_value(at[0]) * 16 + g_ascii_xdigit_value(at[1]));
        if (size < PIT_PACK_CRC)
            pit_ini_complain(ini, "CDText", key, "16 bytes in hex");
    }
    disc->cd_text = pit_cd_text_collect(packs[0], (gsize)count, NULL);
}

static gboolean describe(PitIni *ini, PitReader *reader, GError **error)
{
    const char *catalog = pit_ini_get(ini, "Disc", "CATALOG");
    PitDisc *disc = read_toc(ini, error);

    if (disc) {
        pit_disc_unref(reader->disc);
        reader->disc = disc;
        for (int i = 0; i < disc->n_tracks; i++)
            read_track(ini, disc, &disc->tracks[i], reader);
        read_cd_text(ini, disc);
        if (catalog && pit_is_catalog(catalog))
            g_strlcpy(disc->catalog, catalog, sizeof disc->catalog);
        else if (catalog && *catalog)
            pit_reader_warn(reader, "\"%s\" is not a 13-digit catalogue number and is not kept",
                            catalog);
    }
    if (!ini->error)
        return disc && pit_disc_finish(disc, error);
    g_propagate_error(error, g_steal_pointer(&ini->error));
    return FALSE;
}

static gboolean add_track(PitFragmentReader *image, PitFragment fragment, GError **error)
{
    const guint64 position = fragment.offset / PIT_SECTOR_SIZE;
    const guint64 stored =
        fragment.subchannel_source ? fragment.subchannel_source->size / PIT_SUBCHANNEL_SIZE : 0;
    PitFragment rest = fragment;

    fragment.count = (int)MIN((guint64)fragment.count, stored - MIN(stored, position));
    fragment.subchannel_offset = position * PIT_SUBCHANNEL_SIZE;
    rest.lba += fragment.count;
    rest.count -= fragment.count;
    rest.offset += (guint64)fragment.count * PIT_SECTOR_SIZE;
    rest.subchannel_source = NULL;
    if (stored > 0 && rest.count > 0 && stored >= position)
        pit_reader_warn(&image->reader,
                        "%s ends at LBA %d; the subchannel is generated from there on",
                        fragment.subchannel_source->name, rest.lba);
    return pit_fragment_reader_add_checked(image, &fragment, error) &&
           pit_fragment_reader_add_checked(image, &rest, error);
}

static gboolean lay_out(const PitImageFile *file, PitFragmentReader *image, gboolean scrambled,
                        GError **error)
{
    const PitDisc *disc = image->reader.disc;
    g_autoptr(PitSource) data = pit_open_companion(file, ".img", &image->reader, error);
    g_autoptr(GError) no_subchannel = NULL;
    int position = 0;

    if (!data)
        return FALSE;
    g_autoptr(PitSource) subchannel =
        pit_open_companion(file, ".sub", &image->reader, &no_subchannel);
    if (no_subchannel && no_subchannel->code != PIT_ERROR_NOT_FOUND) {
        g_propagate_error(error, g_steal_pointer(&no_subchannel));
        return FALSE;
    }
    const gboolean holds_gaps = data->size >= (guint64)pit_disc_lead_out(disc) * PIT_SECTOR_SIZE;
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const PitFragment fragment = {
            .lba = track->index[0],
            .count = track->end - track->index[0],
            .mode = track->mode,
            .big_endian = track->mode == PIT_TRACK_AUDIO && file->options->swap_audio,
            .scrambled = scrambled,
            .source = data,
            .offset = (guint64)(holds_gaps ? track->index[0] : position) * PIT_SECTOR_SIZE,
            .subchannel_source = subchannel,
        };

        if (!add_track(image, fragment, error))
            return FALSE;
        position += fragment.count;
    }
    return TRUE;
}

gboolean pit_ccd_recognise(const guint8 *head, gsize size)
{
    return pit_sheet_text_matches(head, size, "^[ \t]*\\[[ \t]*CloneCD[ \t]*\\]");
}

gboolean pit_ccd_is_certain(const guint8 *head, gsize size)
{
    return pit_sheet_text_matches(head, size, "\\A(\\s*+;.*+)*+\\s*+\\[[ \t]*CloneCD[ \t]*\\]");
}

PitReader *pit_ccd_open(const PitImageFile *file, GError **error)
{
    PitFragmentReader *image = pit_fragment_reader_new("ccd", file);
    g_autoptr(PitReader) reader = &image->reader;
    g_auto(PitSheetText) text = { 0 };
    g_auto(PitIni) ini = { 0 };

    if (!pit_sheet_text_read(&text, file, reader, error))
        return NULL;
    pit_ini_parse(&ini, text.lines, reader);

    const gboolean scrambled = pit_ini_get_number(&ini, "Disc", "DataTracksScrambled", 0, 1, 0);
    if (!describe(&ini, reader, error) || !lay_out(file, image, scrambled, error)) {
        g_prefix_error(error, "%s: ", reader->name);
        return NULL;
    }
    return pit_fragment_reader_finish(image, error) && pit_reader_detect_modes(reader, error) &&
                   pit_reader_detect_pregaps(reader, error) &&
                   pit_libcrypt_apply_if_wanting(file, image, error)
               ? g_steal_pointer(&reader)
               : NULL;
}
